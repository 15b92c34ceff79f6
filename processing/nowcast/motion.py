"""How the rain moves: Lucas and Kanade's (1981) optical flow, from coarse to fine, over several frames.

Lengths are in cells of the rain's grid, which are about 1 km.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from processing.kernels import kernel
from processing.nowcast.fields import Smoother, between, blurred, enlarged_shift, halved, moved, spans_of
from processing.records.sweep import Floats

SPACING = 8  # of the vectors
PASSES = (16, 8, 4, 4, 4, 2)  # the spacing of the fields that each pass compares
PATTERN_SIGMA = 1.2  # smooths single cells out of the fields with a spacing of 4
# Newest first. They are equal in twos, so that the jumps between alternating elevations cancel.
PAIR_WEIGHTS = (1.0, 1.0, 0.5, 0.5)
OUTLIER_LEVEL = 2.0  # a change or an edge this large counts half
# The windows that a vector is fitted in. The wide one and the whole field matter where the near one is dry.
NEAR_SIGMA, WIDE_SIGMA, WIDE_WEIGHT, WHOLE_WEIGHT = 1.0, 4.0, 0.05, 0.01
DAMPING = 1e-3  # holds a vector back along a straight band, whose motion that way cannot be seen
LEAST_TEXTURE = 0.5  # about what one shower of 1 mm/h and 5 km gives
# Motion holds for a dry place only with this much moving texture about it. Clutter stands still in any wind.
DISTRICT_SIGMA, DISTRICT_TEXTURE, STILL_CELLS_MIN = 16.0, 50.0, 0.1
HANDOVER_MIN = 30.0  # how soon the motion of the pattern takes over from that of its cells


@dataclass(frozen=True)
class Motion:
    """Northward and eastward, in cells a minute, at every `SPACING`th cell."""

    of_cells: Floats
    of_pattern: Floats  # differs where new cells keep forming on one side
    is_measured: bool  # if not, there was nothing to follow
    is_guessed: NDArray[np.bool_]  # where little was seen to move within some 200 km

    def shifts(self, leads_min: Sequence[float]) -> Iterator[Floats]:
        """For each lead, how far the rain that is then at a place has come."""
        shift, last_min = np.zeros_like(self.of_cells), 0.0
        for lead_min in leads_min:
            share = np.float32(np.exp(-(lead_min + last_min) / 2 / HANDOVER_MIN))
            velocity = self.of_pattern + share * (self.of_cells - self.of_pattern)
            shift, last_min = _further_back(shift, velocity * np.float32(lead_min - last_min)), lead_min
            yield shift


def motion_of(levels: Sequence[Floats], ages_min: Sequence[float]) -> Motion:
    """From frames at every second cell, newest first."""
    pyramid = {2: list(levels)}
    pyramid[4] = [_pattern_of(halved(level)) for level in levels]
    for spacing in 8, 16:
        pyramid[spacing] = [halved(level) for level in pyramid[spacing // 2]]
    velocity = np.zeros((2, *pyramid[SPACING][0].shape), np.float32)
    found = {}
    for spacing in PASSES:
        sums = _normal_equations(pyramid[spacing], ages_min, spacing, velocity)
        found[spacing] = velocity = _solved(sums, velocity, max(1, spacing / 4))
    texture = sums[0] + sums[2]
    moving = texture * (np.hypot(*velocity) > STILL_CELLS_MIN)
    is_guessed = blurred(moving, DISTRICT_SIGMA) * (2 * np.pi * DISTRICT_SIGMA**2) < DISTRICT_TEXTURE
    if texture.sum() < LEAST_TEXTURE:
        return Motion(np.zeros_like(velocity), np.zeros_like(velocity), False, is_guessed)
    return Motion(velocity, found[4], True, is_guessed)


def _pattern_of(level: Floats) -> Floats:
    """Missing beside an edge, where a mean is one-sided and so lags behind the rain."""
    smooth = Smoother(~np.isnan(level))
    return np.where(smooth.share(PATTERN_SIGMA) > 0.9, smooth(level, PATTERN_SIGMA)[0], np.float32(np.nan))


def _normal_equations(
    levels: Sequence[Floats], ages_min: Sequence[float], spacing: int, velocity: Floats
) -> Floats:
    """About each vector, the sums yy, xy, xx, y and x for what `velocity` leaves unexplained."""
    if spacing > SPACING:
        guess = np.pad(velocity, ((0, 0), (0, 1), (0, 1)), "edge")[:, ::2, ::2].copy()
    else:
        guess = enlarged_shift(velocity, SPACING // spacing, levels[0].shape)
    sums = np.zeros((5, velocity.shape[1] + 1, velocity.shape[2] + 1), np.float32)
    for newer in range(len(levels) - 1):
        times = (ages_min[newer + 1] - ages_min[newer]) / spacing
        expected = moved(levels[newer + 1], guess, times, np.nan, spans_of(~np.isnan(levels[newer])))
        _add_pair(sums, levels[newer], expected, times, PAIR_WEIGHTS[newer], spacing / SPACING)
    return sums[:, :-1, :-1].copy()


@kernel
def _add_pair(
    sums: Floats, seen: Floats, expected: Floats, times: float, weight: float, scale: float
) -> None:
    """A cell beside a missing one adds nothing, so the edge of the data is not taken for still rain."""
    both = seen + expected
    for row in range(1, seen.shape[0] - 1):
        to_row = np.uint32(row * scale + 0.5)
        for column in range(1, seen.shape[1] - 1):
            north = np.float32(0.25) * (both[row + 1, column] - both[row - 1, column])
            east = np.float32(0.25) * (both[row, column + 1] - both[row, column - 1])
            change = seen[row, column] - expected[row, column]
            size = change * change + north * north + east * east
            if size > 0:
                trust = np.float32(weight) / (np.float32(1) + size * np.float32(OUTLIER_LEVEL**-2))
                to_column, pull = np.uint32(column * scale + 0.5), trust * change * np.float32(1 / times)
                sums[0, to_row, to_column] += trust * north * north
                sums[1, to_row, to_column] += trust * north * east
                sums[2, to_row, to_column] += trust * east * east
                sums[3, to_row, to_column] -= pull * north
                sums[4, to_row, to_column] -= pull * east


def _solved(sums: Floats, velocity: Floats, widening: float) -> Floats:
    """The windows pool equations for the velocity, not for its correction, so dry places are filled in."""
    north, east = velocity
    sums[3] += sums[0] * north + sums[1] * east
    sums[4] += sums[1] * north + sums[2] * east
    yy, xy, xx, y, x = (
        blurred(each, NEAR_SIGMA * widening)
        + WIDE_WEIGHT * blurred(each, WIDE_SIGMA * widening).astype(float)
        + WHOLE_WEIGHT * each.mean()
        for each in sums
    )
    damping = DAMPING * (yy + xx) + 1e-12
    yy, xx, y, x = yy + damping, xx + damping, y + damping * north, x + damping * east
    return (np.stack([xx * y - xy * x, yy * x - xy * y]) / (yy * xx - xy * xy)).astype(np.float32)


@kernel
def _further_back(shift: Floats, step: Floats) -> Floats:
    """By the midpoint rule."""
    result = np.empty_like(shift)
    north, east, half = step[0], step[1], np.float32(0.5)
    for row in range(shift.shape[1]):
        for column in range(shift.shape[2]):
            at_row = np.float32(row - (shift[0, row, column] + half * north[row, column]) / SPACING)
            at_column = np.float32(column - (shift[1, row, column] + half * east[row, column]) / SPACING)
            result[0, row, column] = shift[0, row, column] + between(north, at_row, at_column)
            result[1, row, column] = shift[1, row, column] + between(east, at_row, at_column)
    return result
