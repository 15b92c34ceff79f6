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
    for row in range(rows - 2):
        for i in range(columns - 2):
            here, (middle, is_whole) = rate_mm_h[row + 1, i + 1], _median_of_nine(rate_mm_h, row, i)
            result[row + 1, i + 1] = middle if is_whole else here
            lacks_neighbours[row + 1, i + 1] = (here == here) & ~is_whole
    for row in range(rows):
        result[row, 0], result[row, -1] = rate_mm_h[row, 0], rate_mm_h[row, -1]
    for i in range(columns):
        result[0, i], result[-1, i] = rate_mm_h[0, i], rate_mm_h[-1, i]
    return result, lacks_neighbours


@kernel
def _put_medians_of_some(result: Floats, rate_mm_h: Floats, cells: NDArray[np.intp]) -> None:
    """Missing cells count as +inf and -inf by turns, so that pairs of them cancel.

    If one is left over, the two ways to begin give the two middle values.
    """
    filled = np.empty((3, 6), np.float32)  # both ways, side by side
    for cell in cells:
        (row, column), filler = divmod(cell, rate_mm_h.shape[1]), np.float32(np.inf)
        for y in range(3):
            for x in range(3):
                value = rate_mm_h[row + y - 1, column + x - 1]
                filler = filler if value == value else -filler
                filled[y, x] = value if value == value else filler
                filled[y, x + 3] = value if value == value else -filler
        result[row, column] = (_median_of_nine(filled, 0, 0)[0] + _median_of_nine(filled, 0, 3)[0]) / 2


@inlined
def _median_of_nine(values: Floats, row: int, column: int) -> tuple[float, np.bool_]:
    """From its first row and column, and whether none is missing. It is the median of three of them."""
    a, b, c = _sorted(values, row, column), _sorted(values, row + 1, column), _sorted(values, row + 2, column)
    middle = _median3(_max3(a[0], b[0], c[0]), _median3(a[1], b[1], c[1]), _min3(a[2], b[2], c[2]))
    return middle, ~np.isnan(a[3] + b[3] + c[3])


@inlined
def _sorted(values: Floats, row: int, column: int) -> tuple[float, float, float, float]:
    """Three in a row, and then their sum."""
    a, b, c = values[row, column], values[row, column + 1], values[row, column + 2]
    return _min3(a, b, c), _median3(a, b, c), _max3(a, b, c), a + b + c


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
    lesser, greater = a if a < b else b, a if a > b else b
    upper = greater if greater < c else c
    return lesser if lesser > upper else upper


def close_gaps(rate_mm_h: Floats, flags: Bytes) -> None:
    """Fill each missing cell that has values in all four corners of its 7 x 7 square.

    Such a cell lies amid them, so the edge of coverage never grows.
    """
    gaps = np.flatnonzero(_gaps(rate_mm_h, flags))
    rate_mm_h.put(gaps, _gaussian_means(rate_mm_h, gaps))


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
    means = np.empty(gaps.size, np.float32)
    for number, gap in enumerate(gaps):
        row, column = gap // rate_mm_h.shape[1], gap % rate_mm_h.shape[1]
        total = weight = 0.0
        for y in range(2 * FILL_CELLS + 1):
            for x in range(2 * FILL_CELLS + 1):
                value = rate_mm_h[row + y - FILL_CELLS, column + x - FILL_CELLS]
                if not math.isnan(value):
                    total += _GAUSSIAN[y, x] * value
                    weight += _GAUSSIAN[y, x]
        means[number] = total / weight
    return means
