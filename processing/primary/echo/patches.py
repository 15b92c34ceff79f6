"""Patches of rain, and the fringe of echo that belongs to them."""

import math

import numpy as np
from numpy.typing import NDArray

from processing.kernels import kernel
from processing.primary.echo.segments import Segments
from processing.primary.echo.verdicts import FALSE, HEAVY, LIKELY, SURE
from processing.records.sweep import Bytes, Doubles

# A patch is rain if this share of its area is sure, or this many of its segments, or if this much is heavy.
_SURE_SHARE, _SURE_SEGMENTS, _HEAVY_KM2 = 0.25, 300, 20.0
_FRINGE_PER_SIDE = 3.0  # a small patch has a small fringe: this many times the root of its sure area
# By verdict: how much of the fringe's width each kilometre uses up.
_COSTS = (math.inf, 3.0, 2.0, 1.0, 0.0, 0.0, 0.0)


@kernel
def find_rain(verdicts: Bytes, segments: Segments, fringe_km: float) -> NDArray[np.bool_]:
    left_km = _patches(verdicts, segments, fringe_km)
    _spread(left_km, verdicts, segments)
    return left_km >= 0


@kernel
def _patches(verdicts: Bytes, segments: Segments, fringe_km: float) -> Doubles:
    """The width of its fringe at each segment of a patch of rain, and -1 elsewhere.

    A patch is a set of segments that are likely or better, joined side to side.
    """
    rays, count = verdicts.shape
    left_km, seen = np.full((rays, count), -1.0), verdicts < LIKELY
    members = np.empty((rays * count, 2), np.int32)
    for first_ray in range(rays):
        for first in range(count):
            if seen[first_ray, first] or verdicts[first_ray, first] < SURE:
                continue
            seen[first_ray, first], members[0, 0], members[0, 1] = True, first_ray, first
            done, found, sure, km2, sure_km2, heavy_km2 = 0, 1, 0, 0.0, 0.0, 0.0
            while done < found:
                ray, i = np.intp(members[done, 0]), np.intp(members[done, 1])
                area_km2, is_sure = segments.length_km * segments.width_km[i], verdicts[ray, i] >= SURE
                done, sure, km2 = done + 1, sure + is_sure, km2 + area_km2
                sure_km2 += area_km2 * is_sure
                heavy_km2 += area_km2 * (verdicts[ray, i] == HEAVY)
                before, after = ray - 1 if ray else rays - 1, ray + 1 if ray + 1 < rays else 0
                for other, j in ((before, i), (after, i), (ray, i - 1), (ray, i + 1)):
                    if 0 <= j < count and not seen[other, j]:
                        seen[other, j], members[found, 0], members[found, 1] = True, other, j
                        found += 1
            if sure_km2 >= _SURE_SHARE * km2 or sure >= _SURE_SEGMENTS or heavy_km2 >= _HEAVY_KM2:
                width_km = min(fringe_km, _FRINGE_PER_SIDE * math.sqrt(sure_km2))
                for member in range(found):
                    left_km[members[member, 0], members[member, 1]] = width_km
    return left_km


@kernel
def _spread(left_km: Doubles, verdicts: Bytes, segments: Segments) -> None:
    """Give each segment the most that any path from a patch leaves. The result does not depend on order."""
    rays, count = verdicts.shape
    waiting, queue = np.zeros((rays, count), np.bool_), np.empty((rays * count, 2), np.int32)
    across_km, head, length = np.full(count + 2, np.inf), 0, 0  # the least of three rays, by segment
    for ray in range(rays):
        before, after = (ray - 1) % rays, (ray + 1) % rays
        for i in range(count):
            across_km[i + 1] = min(left_km[before, i], left_km[ray, i], left_km[after, i])
        for i in range(count):
            own_km = left_km[ray, i]
            if own_km >= 0 and min(across_km[i], across_km[i + 1], across_km[i + 2]) < own_km:
                waiting[ray, i], queue[length, 0], queue[length, 1] = True, ray, i
                length += 1
    diagonal_km = np.hypot(segments.width_km, segments.length_km)
    while length:
        ray, i = int(queue[head, 0]), int(queue[head, 1])
        waiting[ray, i], head, length = False, (head + 1) % len(queue), length - 1
        for turn in (-1, 0, 1):
            other = (ray + turn) % rays
            for j in range(max(i - 1, 0), min(i + 2, count)):
                if verdicts[other, j] == FALSE:
                    continue
                step_km = (
                    segments.length_km if not turn else segments.width_km[j] if j == i else diagonal_km[j]
                )
                after_km = left_km[ray, i] - _COSTS[verdicts[other, j]] * step_km
                if after_km >= 0 and after_km > left_km[other, j]:
                    left_km[other, j] = after_km
                    if not waiting[other, j]:
                        tail = (head + length) % len(queue)
                        waiting[other, j], queue[tail, 0], queue[tail, 1] = True, other, j
                        length += 1
