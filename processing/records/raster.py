"""Cells to pixels, for any picture whose axes follow latitude and longitude.

A pixel stands for the cells whose centres it holds, or else for the cell that holds its own centre. It
takes their highest *shade*: any scale that rises from dry through missing to the heaviest rain.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from processing.records.mesh import BLOCK_CELLS, BLOCKS_AROUND, COLUMNS_PER_DEG, ROWS_PER_DEG, BlockId
from processing.records.sweep import Bytes, Doubles

DRY, MISSING = 0, 1

Indices = NDArray[np.int64]
ShadesOfBlock = Callable[[BlockId], Bytes]


@dataclass(frozen=True)
class _Spans:
    """The cells that each pixel along an axis stands for: from `first` up to, but without, `stop`."""

    first: Indices
    stop: Indices

    @classmethod
    def at(cls, marks: Doubles) -> "_Spans":
        next_centre = np.ceil(marks[::2] - 0.5).astype(np.int64)
        first = np.minimum(next_centre[:-1], np.floor(marks[1::2]).astype(np.int64))
        return cls(first, np.maximum(np.append(first[1:], next_centre[-1]), first + 1))

    @cached_property
    def blocks(self) -> range:
        return range(self.first[0] // BLOCK_CELLS, (self.stop[-1] - 1) // BLOCK_CELLS + 1)

    def blocks_of_pixels(self) -> Indices:
        """Counted from the first of `blocks`."""
        start = self.blocks.start
        return _listed(self.first // BLOCK_CELLS - start, (self.stop - 1) // BLOCK_CELLS - start)

    def within(self, block: int) -> tuple[slice, Indices]:
        """The pixels that reach a block, and their cells counted from its edge."""
        edge = block * BLOCK_CELLS
        pixels = slice(self.stop.searchsorted(edge, "right"), self.first.searchsorted(edge + BLOCK_CELLS))
        first, stop = self.first[pixels] - edge, self.stop[pixels] - edge
        return pixels, _listed(np.maximum(first, 0), np.minimum(stop, BLOCK_CELLS) - 1)


def rasterise(
    blocks: Iterable[BlockId], shades_of: ShadesOfBlock, lat_deg: Doubles, lon_deg: Doubles
) -> Bytes:
    """The shade of each pixel, north row first. `shades_of` is asked only for blocks that are in sight.

    An axis of n pixels is given as 2n + 1 rising values: edge, centre, edge, and so on.
    """
    rows, columns = _Spans.at(lat_deg * ROWS_PER_DEG), _Spans.at(lon_deg * COLUMNS_PER_DEG)
    in_sight = [
        (block, column)
        for block in blocks
        if block.row in rows.blocks
        for column in (block.column - BLOCKS_AROUND, block.column, block.column + BLOCKS_AROUND)
        if column in columns.blocks
    ]
    absent = np.full((len(rows.blocks), len(columns.blocks)), MISSING, np.uint8)
    for block, column in in_sight:
        absent[block.row - rows.blocks.start, column - columns.blocks.start] = DRY
    pixels = _highest(absent, rows.blocks_of_pixels(), columns.blocks_of_pixels())
    down, across = cache(rows.within), cache(columns.within)
    for block, column in in_sight:
        (ys, cell_rows), (xs, cell_columns) = down(block.row), across(column)
        np.maximum(pixels[ys, xs], _highest(shades_of(block), cell_rows, cell_columns), out=pixels[ys, xs])
    return np.ascontiguousarray(pixels[::-1])


def _listed(first: Indices, last: Indices) -> Indices:
    """A column for each span, with its numbers. A short span repeats its last."""
    return np.minimum(first + np.arange((last - first).max() + 1)[:, None], last)


def _highest(shades: Bytes, rows: Indices, columns: Indices) -> Bytes:
    """Whole rows at a time, which is several times as fast as `reduceat`."""
    return np.ascontiguousarray(shades[rows].max(axis=0).T)[columns].max(axis=0).T
