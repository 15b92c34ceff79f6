"""Rays in one order, however the antenna turned."""

import math
from dataclasses import replace

import numpy as np

from constants.errors import BadInput
from constants.language import gettext as _
from processing.records.sweep import Doubles, Sweep

# Rays further apart than this are taken to have a gap between them, not to be that wide.
WIDEST_RAY_DEG = 5.0
_SAME_RAY = 0.25  # of the usual spacing


def ray_spacing_deg(azimuth_deg: Doubles) -> float:
    """The usual angle between neighbouring rays. Repeats and missing sectors do not count."""
    steps_deg = (rising_deg := np.sort(azimuth_deg))[1:] - rising_deg[:-1]
    steps_deg = np.sort(steps_deg[(steps_deg > 0) & (steps_deg <= WIDEST_RAY_DEG)])
    if not steps_deg.size:
        return 1.0
    # A second turn of the antenna puts a tiny step beside each real one.
    return _quantile(steps_deg[steps_deg > _SAME_RAY * _quantile(steps_deg, 0.75)], 0.5)


def _quantile(rising: Doubles, share: float) -> float:
    """NumPy's own takes ten times as long, and each sweep needs several."""
    place = share * (rising.size - 1)
    low, high, part = float(rising[math.floor(place)]), float(rising[math.ceil(place)]), place % 1
    return (1 - part) * low + part * high


def in_order(sweep: Sweep) -> Sweep:
    """The sweep with each direction once, clockwise from north, and its shapes checked for the kernels.

    It may share its arrays with the original.
    """
    shape = (sweep.azimuth_deg.size, sweep.header.gates)
    for moment, values in sweep.moments.items():
        if values.shape != shape:
            message = _("%(moment)s has shape %(shape)s, but the sweep has %(expected)s")
            raise BadInput(message % {"moment": moment, "shape": values.shape, "expected": shape})
    azimuth_deg = sweep.azimuth_deg % 360
    order = np.argsort(azimuth_deg, kind="stable")[: np.isfinite(azimuth_deg).sum()]
    if not order.size:
        raise BadInput(_("no ray has an azimuth"))
    step_deg = azimuth_deg[order] - np.concatenate([azimuth_deg[order[-1:]] - 360, azimuth_deg[order[:-1]]])
    order = order[step_deg > _SAME_RAY * ray_spacing_deg(azimuth_deg[order])]
    rows = slice(None) if np.array_equal(order, np.arange(shape[0])) else order
    return Sweep(
        replace(sweep.header, rays=order.size),
        azimuth_deg[order],
        sweep.elevation_deg[order],
        {moment: np.ascontiguousarray(values[rows], np.float32) for moment, values in sweep.moments.items()},
    )
