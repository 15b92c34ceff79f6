"""The echo top."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from constants.language import gettext
from processing.volume import echo_top, geometry
from processing.volume.volume import Volume
from publishing.pictures import plan_view, volume_scales
from publishing.products import variables
from publishing.products.made import Made
from publishing.products.options import Options
from publishing.products.variables import ON_PLANE, PLANE

AT_LEAST = ("no", "may reach higher")


def make(volumes: Sequence[Volume], _options: Options) -> Made:
    (volume,), scale = volumes, volume_scales.ECHO_TOP
    plane, least_dbz = volume.plane, volume.values["volume_echo_top_minimum"]
    found = echo_top.find(
        [layer.header for layer in volume.layers],
        [geometry.over(layer.rain, layer.zh_dbz, plane.columns) for layer in volume.layers],
        plane.columns.ground_m,
        least_dbz,
    )
    name = f"greatest height above the sea with {least_dbz:g} dBZ"
    what = gettext("top of %(least)s dBZ", least=f"{least_dbz:g}")
    shades = volume_scales.shades_of(found.top_m / np.float32(1000), scale)
    return Made(
        variables.of_plane(plane, volume.header.radar)
        | variables.measured("echo_top", PLANE, found.top_m, long_name=name, units="m", **ON_PLANE)
        | {"at_least": variables.coded(PLANE, found.at_least, AT_LEAST, **ON_PLANE)},
        partial(plan_view.render, volume, plane, shades, scale, what, hatched=found.at_least),
    )
