"""JMA's simple CAPPI, at the radar's own resolution."""

from collections.abc import Sequence

from constants.language import gettext
from processing.volume import geometry, simple_cappi
from processing.volume.volume import Volume
from publishing.products.cappi import of_reflectivity
from publishing.products.made import Made
from publishing.products.options import Options


def make(volumes: Sequence[Volume], _options: Options) -> Made:
    (volume,) = volumes
    columns = volume.plane.columns
    layers, notes = simple_cappi.cleaned_layers(volume)
    zh_dbz = simple_cappi.combine(
        [layer.header for layer, _ in layers],
        [geometry.over(layer.rain, field, columns) for layer, field in layers],
        columns.ground_m,
    )
    return of_reflectivity(volume, zh_dbz, simple_cappi.HEIGHT_M / 1000, gettext("Simple CAPPI"), notes)
