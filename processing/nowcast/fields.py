"""Smoothing, halving and sampling of fields: float32 arrays of rows and columns, in which NaN is missing."""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

from processing.kernels import inlined, kernel
from processing.kernels.lanes import WIDTH, load, spread, store
from processing.records.sweep import Floats

_FAINT = np.float32(1e-6)
_SPAN_CELLS = 32
_STRIDE = 4 * WIDTH  # cells that a filter works on at once

# Rows of (row, first column, column after the last). The first column is even.
Spans = NDArray[np.intp]


def spans_of(wanted: NDArray[np.bool_]) -> Spans:
    """Stretches of rows that hold every wanted cell, and few others. Most of a country's box is sea."""
    padded = np.pad(wanted, ((0, 0), (0, -wanted.shape[1] % _SPAN_CELLS)))
    used = padded.reshape(len(wanted), -1, _SPAN_CELLS).any(axis=2)
    rows, edges = np.nonzero(np.diff(used, prepend=False, append=False))
    return np.column_stack([rows[::2], np.minimum(edges.reshape(-1, 2) * _SPAN_CELLS, wanted.shape[1])])


def blurred(field: Floats, sigma_cells: float) -> Floats:
    """A Gaussian filter of a field with no missing cell. Beyond the edges it is 0."""
    return _convolve(field, _gaussian(sigma_cells))


class Smoother:
    """Gaussian means over the known cells alone, so that a shadow does not dry its surroundings."""

    def __init__(self, known: np.ndarray) -> None:
        self._known = known
        self._shares: dict[float, Floats] = {}

    def __call__(self, field: Floats, *sigmas_cells: float) -> list[Floats]:
        """One field for each width. It is 0 where no known cell is near."""
        filled = np.where(self._known, field, np.float32(0))
        return [blurred(filled, sigma) / self.share(sigma) for sigma in sigmas_cells]

    def share(self, sigma_cells: float) -> Floats:
        """How much of each window is known."""
        if sigma_cells not in self._shares:
            self._shares[sigma_cells] = blurred(self._known.astype(np.float32), sigma_cells) + _FAINT
        return self._shares[sigma_cells]


@cache
def _gaussian(sigma_cells: float) -> Floats:
    reach = math.ceil(2.5 * sigma_cells)
    taps = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma_cells) ** 2)
    return (taps / taps.sum()).astype(np.float32)


@kernel
def _convolve(field: Floats, taps: Floats) -> Floats:
    """Strip by strip. Where all that a strip can see is 0, so is it."""
    (rows, columns), reach = field.shape, taps.size // 2
    strips, strips_reached = -(-columns // _STRIDE), -(-reach // _STRIDE)
    width = strips * _STRIDE
    # The rows that are in reach, in a ring that is held twice over, so that they always follow one another.
    ring, last_used = np.zeros((2 * taps.size, width), np.float32), np.full(strips, -taps.size)
    padded, line = np.zeros(width + 2 * reach, np.float32), np.empty(width, np.float32)
    result = np.empty_like(field)
    for newest in range(rows + reach):
        slot, row = newest % taps.size, newest - reach
        for strip in range(strips):
            at = strip * _STRIDE
            cells = field[newest, at : at + _STRIDE] if newest < rows else line[:0]
            if _has_any(cells):
                last_used[strip] = newest
            if newest - last_used[strip] <= taps.size:
                _copy(ring[slot, at : at + _STRIDE], cells)
                _copy(ring[slot + taps.size, at : at + _STRIDE], cells)
                _weighted(padded, reach + at, ring, (slot + 1) * width + at, width, taps)
        for strip in range(strips if row >= 0 else 0):
            at, near = strip * _STRIDE, last_used[max(strip - strips_reached, 0) : strip + strips_reached + 1]
            is_used = newest - near.max() < taps.size
            if is_used:
                _weighted(line, at, padded, at, 1, taps)
            _copy(result[row, at : at + _STRIDE], line[at : at + _STRIDE * is_used])
    return result


@inlined
def _has_any(cells: Floats) -> bool:
    found = False
    for column in range(cells.size):
        found |= cells[column] != 0
    return found


@inlined
def _copy(into: Floats, cells: Floats) -> None:
    """What `cells` leaves over is 0."""
    for column in range(min(into.size, cells.size)):
        into[column] = cells[column]
    into[cells.size :] = 0


@inlined
def _weighted(into: Floats, to: int, cells: Floats, at: int, apart: int, taps: Floats) -> None:
    """One strip's sums, of cells that lie `apart` from one tap to the next."""
    a = b = c = d = spread(np.float32(0))
    for tap in range(taps.size):
        first, weight = at + tap * apart, taps[tap]
        a, b = a + load(cells, first) * weight, b + load(cells, first + WIDTH) * weight
        c, d = c + load(cells, first + 2 * WIDTH) * weight, d + load(cells, first + 3 * WIDTH) * weight
    store(into, to, a)
    store(into, to + WIDTH, b)
    store(into, to + 2 * WIDTH, c)
    store(into, to + 3 * WIDTH, d)


@kernel
def halved(field: Floats) -> Floats:
    """Every second row and column, and one beyond the last if need be, as a 1-2-1 mean of the known cells."""
    rows, columns = field.shape
    result = np.empty((rows // 2 + 1, columns // 2 + 1), np.float32)
    totals, weights = np.empty(columns + 3, np.float32), np.empty(columns + 3, np.float32)
    for row in range(result.shape[0]):
        totals[:], weights[:] = 0, 0
        for other in range(max(2 * row - 1, 0), min(2 * row + 2, rows)):
            weight = np.float32(2 if other == 2 * row else 1)
            for column in range(columns):
                value = field[other, column]
                totals[column + 1] += weight * value if value == value else np.float32(0)
                weights[column + 1] += weight if value == value else np.float32(0)
        for column in range(result.shape[1]):
            at = 2 * column
            total = totals[at] + totals[at + 1] + totals[at + 1] + totals[at + 2]
            result[row, column] = total / (weights[at] + weights[at + 1] + weights[at + 1] + weights[at + 2])
    return result


@inlined
def between(field: Floats, row: np.float32, column: np.float32) -> np.float32:
    """Bilinear, and beyond the edges as at the edges. The field has at least two rows and two columns."""
    south, north_share = straddle(row, field.shape[0])
    west, east_share = straddle(column, field.shape[1])
    return mix(field, south, west, north_share, east_share)


@inlined
def straddle(at: np.float32, size: int) -> tuple[np.uint32, np.float32]:
    """The cell before a position, and the share of the one after."""
    within = clipped(at, 0, size - 1)
    before = np.floor(clipped(within, 0, size - 2))
    return np.uint32(np.int32(before)), within - before


@inlined
def clipped(value: np.float32, low: float, high: float) -> np.float32:
    """NaN becomes `low`."""
    raised = value if value > np.float32(low) else np.float32(low)
    return raised if raised < np.float32(high) else np.float32(high)


@inlined
def mix(
    field: Floats, south: np.uint32, west: np.uint32, north_share: np.float32, east_share: np.float32
) -> np.float32:
    north, east = south + np.uint32(1), west + np.uint32(1)
    low = field[south, west] + east_share * (field[south, east] - field[south, west])
    high = field[north, west] + east_share * (field[north, east] - field[north, west])
    return low + north_share * (high - low)


@kernel
def enlarged(field: Floats, factor: int, rows: int, columns: int) -> Floats:
    """Bilinear, on a grid `factor` times as fine with the same first cell."""
    scale = np.float32(1 / factor)
    wests, shares = np.empty(columns, np.uint32), np.empty(columns, np.float32)
    for column in range(columns):
        wests[column], shares[column] = straddle(np.float32(column) * scale, field.shape[1])
    wide = np.empty((field.shape[0], columns), np.float32)
    for row in range(field.shape[0]):
        for column in range(columns):
            west, east = field[row, wests[column]], field[row, wests[column] + np.uint32(1)]
            wide[row, column] = west + shares[column] * (east - west)
    result = np.empty((rows, columns), np.float32)
    for row in range(rows):
        south, share = straddle(np.float32(row) * scale, field.shape[0])
        low, high = wide[south], wide[south + 1]
        for column in range(columns):
            result[row, column] = low[column] + share * (high[column] - low[column])
    return result


@kernel
def doubled(field: Floats, rows: int, columns: int) -> Floats:
    """As `enlarged` by 2 but faster, back to the shape that was `halved`."""
    result = np.empty((rows, columns), np.float32)
    for row in range(rows):
        double_span(result[row], field, row, 0)
    return result


@inlined
def double_span(wide: Floats, field: Floats, row: int, first: int) -> None:
    """Fill `wide` with the cells that `doubled` has from an even column on."""
    low, high, half = field[row // 2, first // 2 :], field[(row + 1) // 2, first // 2 :], np.float32(0.5)
    for column in range(wide.size // 2):
        west, east = half * (low[column] + high[column]), half * (low[column + 1] + high[column + 1])
        wide[2 * column], wide[2 * column + 1] = west, half * (west + east)
    if wide.size % 2:
        wide[-1] = half * (low[wide.size // 2] + high[wide.size // 2])


def enlarged_shift(shift: Floats, factor: int, shape: tuple[int, ...]) -> Floats:
    """A shift is two fields: northward and eastward."""
    return np.stack([enlarged(part, factor, shape[0], shape[1]) for part in shift])


@kernel
def moved(field: Floats, shift: Floats, times: float, beyond: float, spans: Spans) -> Floats:
    """Each cell of the spans takes what lay `times` its shift behind it. All else is `beyond`."""
    rows, columns = field.shape
    result = np.full_like(field, beyond)
    for row, first, stop in spans:
        north, east, line = shift[0, row], shift[1, row], result[row]
        for column in range(np.uint32(first), np.uint32(stop)):
            from_row = np.float32(row) - np.float32(times) * north[column]
            from_column = np.float32(column) - np.float32(times) * east[column]
            if (from_row >= 0) & (from_row <= rows - 1) & (from_column >= 0) & (from_column <= columns - 1):
                line[column] = between(field, from_row, from_column)
    return result


def filled(field: Floats) -> Floats:
    """With 0 where it is missing."""
    return np.where(np.isnan(field), np.float32(0), field)


def level_of(rate_mm_h: Floats) -> Floats:
    """The scale that the model works on: logarithmic in heavy rain, linear in drizzle, and 0 when dry."""
    level = 2 * rate_mm_h
    level += 1
    return np.log(level, out=level)
