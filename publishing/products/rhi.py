"""An RHI scan."""

from collections.abc import Sequence

from constants.language import joined
from processing.volume import rhi
from processing.volume.volume import Volume
from publishing.pictures.ppi import degrees
from publishing.products.made import Made
from publishing.products.options import Options
from publishing.products.section import of_reflectivity


def make(volumes: Sequence[Volume], options: Options) -> Made:
    (volume,) = volumes
    wanted_deg = volume.header.angle_deg if options["azimuth_deg"] is None else options["azimuth_deg"]
    layer = min(volume.layers, key=lambda each: abs((each.header.angle_deg - wanted_deg + 180) % 360 - 180))
    found = rhi.section(layer.source(), volume.values)
    return of_reflectivity(volume, found, joined(" ", ["RHI", degrees(layer.header.angle_deg, 1)]))
