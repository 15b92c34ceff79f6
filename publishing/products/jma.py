"""JMA's grids, and the picture that its monitors showed."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from constants.language import gettext
from processing.formats.field_netcdf import Variable
from processing.records.sweep import NO_ECHO, Floats
from processing.volume import jma
from processing.volume.echo_top import STEPS_KM
from processing.volume.volume import Volume
from publishing.pictures import plan_view, volume_scales
from publishing.products import variables
from publishing.products.echo_top import AT_LEAST
from publishing.products.made import Made
from publishing.products.options import Options

_FINE, _COARSE, _BLOCKS = variables.PLANE, ("y_5km", "x_5km"), ("y_50km", "x_50km")
_RATE = {"standard_name": "rainfall_rate", "units": "mm h-1", "comment": "0 is no echo; NaN is missing"}
_MAPPED = {"grid_mapping": "crs"}


def make(volumes: Sequence[Volume], _options: Options) -> Made:
    (volume,), scale = volumes, volume_scales.JMA_DISPLAY
    grids = jma.grids(volume)
    block_levels = _levels(_BLOCKS, grids.block_top_m / np.float32(1000), STEPS_KM, "km")
    is_open = jma.highest(grids.top_at_least.astype(np.float32), jma.COARSE.cells // jma.BLOCKS.cells) > 0
    figures = {
        (jma.BLOCKS.axis_m[column], jma.BLOCKS.axis_m[row]): f"{block_levels.values[row, column]}"
        + "+" * int(is_open[row, column])
        for row, column in np.argwhere(np.isfinite(grids.block_top_m))
    }
    shades = volume_scales.shades_of(grids.fine_mm_h, scale)
    return Made(
        {
            **variables.of_plane(jma.FINE, volume.header.radar),
            **variables.axes(jma.COARSE, _COARSE),
            **variables.axes(jma.BLOCKS, _BLOCKS),
            "rain_rate": _rate(_FINE, grids.fine_mm_h),
            "display_level": _levels(_FINE, grids.fine_mm_h, jma.DISPLAY_STEPS_MM_H, "mm_h"),
            "rain_rate_5km": _rate(_COARSE, grids.coarse_mm_h),
            "transmission_level": _levels(_COARSE, grids.coarse_mm_h, jma.TRANSMISSION_STEPS_MM_H, "mm_h"),
            **variables.measured("echo_top", _COARSE, grids.coarse_top_m, units="m", **_MAPPED),
            "at_least": variables.coded(_COARSE, grids.top_at_least, AT_LEAST, **_MAPPED),
            "echo_top_level": _levels(_COARSE, grids.coarse_top_m / np.float32(1000), STEPS_KM, "km"),
            "echo_top_level_50km": block_levels,
        },
        partial(plan_view.render, volume, jma.FINE, shades, scale, gettext("JMA's grids"), figures=figures),
        grids.notes,
    )


def _rate(dims: tuple[str, str], rate_mm_h: Floats) -> Variable:
    return Variable(dims, np.where(rate_mm_h == NO_ECHO, np.float32(0), rate_mm_h), _RATE | _MAPPED)


def _levels(dims: tuple[str, str], values: Floats, steps: Sequence[int], unit: str) -> Variable:
    meanings = ["no echo", f"under {steps[0]} {unit}", *(f"from {step} {unit}" for step in steps)]
    return variables.coded(dims, jma.levels(values, steps), meanings, _FillValue=jma.MISSING_LEVEL, **_MAPPED)
