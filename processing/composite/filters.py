"""What is done to the weighted means: the median, the closing of small gaps, and doubting a dry cell."""

import math

import numpy as np
from numpy.typing import NDArray

from processing.kernels import inlined, kernel
from processing.records.mesh import CellFlag
from processing.records.sweep import Bytes, Floats

MEDIAN_CELLS = 1  # to each side
FILL_CELLS = 3
FILL_SIGMA_CELLS = 1.5

_EXTINCTION = int(CellFlag.EXTINCTION)
_OFFSETS = np.arange(-FILL_CELLS, FILL_CELLS + 1)
_GAUSSIAN = np.exp(-(_OFFSETS[:, None] ** 2 + _OFFSETS**2) / (2 * FILL_SIGMA_CELLS**2))


def doubt_dry(rate_mm_h: Floats, doubtful: NDArray[np.bool_]) -> None:
    """A cell that only extinct radars saw cannot be called dry."""
    if doubtful.any():
        rate_mm_h[doubtful & (rate_mm_h == 0)] = np.nan


def median(rate_mm_h: Floats) -> Floats:
    """The 3 x 3 median over the cells that have a value. The outermost cells are left as they are."""
    result, lacks_neighbours = _medians_of_nine(rate_mm_h)
    _put_medians_of_some(result, rate_mm_h, np.flatnonzero(lacks_neighbours))
    return result


@kernel
def _medians_of_nine(rate_mm_h: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    rows, columns = rate_mm_h.shape
    result, lacks_neighbours = np.empty_like(rate_mm_h), np.zeros(rate_mm_h.shape, np.bool_)
    low, middle, high, total = np.empty((4, columns), np.float32)
    for row in range(rows):
        here, out = rate_mm_h[row], result[row]
        if row in (0, rows - 1):
            out[:] = here
            continue
        south, north, lacking = rate_mm_h[row - 1], rate_mm_h[row + 1], lacks_neighbours[row]
        for i in range(columns):
            a, b, c = south[i], here[i], north[i]
            low[i], middle[i], high[i], total[i] = (
                _min3(a, b, c),
                _median3(a, b, c),
                _max3(a, b, c),
                a + b + c,
            )
        # With each column sorted, the median of nine is the median of three of them.
        for i in range(columns - 2):
            of_nine = _median3(
                _max3(low[i], low[i + 1], low[i + 2]),
                _median3(middle[i], middle[i + 1], middle[i + 2]),
                _min3(high[i], high[i + 1], high[i + 2]),
            )
            out[i + 1] = here[i + 1] if math.isnan(here[i + 1]) else of_nine
        for i in range(columns - 2):
            lacking[i + 1] = math.isnan(total[i] + total[i + 1] + total[i + 2]) & (here[i + 1] == here[i + 1])
        out[0], out[-1] = here[0], here[-1]
    return result, lacks_neighbours


@kernel
def _put_medians_of_some(result: Floats, rate_mm_h: Floats, cells: NDArray[np.intp]) -> None:
    scratch = np.empty(9, np.float32)
    for cell in cells:
        row, column = divmod(cell, rate_mm_h.shape[1])
        result[row, column] = _median_of_some(rate_mm_h, row, column, scratch)


@inlined
def _min3(a: float, b: float, c: float) -> float:
    lesser = a if a < b else b
    return lesser if lesser < c else c


@inlined
def _max3(a: float, b: float, c: float) -> float:
    greater = a if a > b else b
    return greater if greater > c else c


@inlined
def _median3(a: float, b: float, c: float) -> float:
    lesser, greater = (a, b) if a < b else (b, a)
    upper = greater if greater < c else c
    return lesser if lesser > upper else upper


@inlined
def _median_of_some(rate_mm_h: Floats, row: int, column: int, ordered: Floats) -> float:
    count = 0
    for y in range(row - 1, row + 2):
        for x in range(column - 1, column + 2):
            if not math.isnan(rate_mm_h[y, x]):
                place = count
                while place > 0 and ordered[place - 1] > rate_mm_h[y, x]:
                    ordered[place] = ordered[place - 1]
                    place -= 1
                ordered[place] = rate_mm_h[y, x]
                count += 1
    return (ordered[(count - 1) // 2] + ordered[count // 2]) / 2


def close_gaps(rate_mm_h: Floats, flags: Bytes) -> Floats:
    """Fill each missing cell that has values in all four corners of its 7 x 7 square.

    Such a cell lies amid them, so the edge of coverage never grows.
    """
    return _gaussian_means(rate_mm_h, np.flatnonzero(_gaps(rate_mm_h, flags)))


@kernel
def _gaps(rate_mm_h: Floats, flags: Bytes) -> NDArray[np.bool_]:
    rows, columns = rate_mm_h.shape
    valued = np.empty((rows, columns), np.bool_)
    in_corner, gaps = np.zeros_like(valued), np.zeros_like(valued)  # by a corner's south-west cell; by cell
    for row in range(rows):
        for i in range(columns):
            valued[row, i] = rate_mm_h[row, i] == rate_mm_h[row, i]
    in_rows = np.empty(columns, np.bool_)
    for row in range(rows - 2):
        for i in range(columns):
            in_rows[i] = valued[row, i] | valued[row + 1, i] | valued[row + 2, i]
        for i in range(columns - 2):
            in_corner[row, i] = in_rows[i] | in_rows[i + 1] | in_rows[i + 2]
    for row in range(rows - 2 * FILL_CELLS):
        south, north, middle = in_corner[row], in_corner[row + FILL_CELLS + 1], row + FILL_CELLS
        for i in range(columns - 2 * FILL_CELLS):
            amid = south[i] & south[i + FILL_CELLS + 1] & north[i] & north[i + FILL_CELLS + 1]
            is_open = ~valued[middle, i + FILL_CELLS] & (flags[middle, i + FILL_CELLS] & _EXTINCTION == 0)
            gaps[middle, i + FILL_CELLS] = amid & is_open
    return gaps


@kernel
def _gaussian_means(rate_mm_h: Floats, gaps: NDArray[np.intp]) -> Floats:
    result = rate_mm_h.copy()
    for gap in gaps:
        row, column = gap // rate_mm_h.shape[1], gap % rate_mm_h.shape[1]
        total = weight = 0.0
        for y in range(2 * FILL_CELLS + 1):
            for x in range(2 * FILL_CELLS + 1):
                value = rate_mm_h[row + y - FILL_CELLS, column + x - FILL_CELLS]
                if not math.isnan(value):
                    total += _GAUSSIAN[y, x] * value
                    weight += _GAUSSIAN[y, x]
        result[row, column] = total / weight
    return result
