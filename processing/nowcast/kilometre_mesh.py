"""The third-level mesh of JIS X 0410, of about 1 km. Each of its cells is 4 by 4 of the quarter mesh."""

from collections.abc import Callable, Collection, Iterator, Mapping

import numpy as np

from processing.kernels import kernel
from processing.records.mesh import BLOCK_CELLS, BlockId, Box, CellFlag, Cells, Grid
from processing.records.sweep import Bytes, Doubles, Floats
from processing.stores import frame_chunks
from processing.stores.frame_chunks import CHUNK_CELLS, CHUNKS, MISSING_COUNT, STEPS_PER_MM_H
from processing.stores.frame_file import FrameFile

FINE = 4
SIDE = BLOCK_CELLS // FINE  # of a block

# A block that is absent is missing.
Blocks = Mapping[BlockId, Floats]


def coarsened(grid: Grid) -> dict[BlockId, Floats]:
    """The mean of each cell's known parts, if half are known. A block with no such cell is left out."""
    if isinstance(grid, Refined):
        blocks = ((block_id, grid.coarse(block_id)) for block_id in grid)
    else:
        blocks = ((block_id, _means(np.ascontiguousarray(grid[block_id].rate_mm_h))) for block_id in grid)
    return {block_id: block for block_id, block in blocks if not np.isnan(block).all()}


def of_frame(frame: FrameFile) -> "Refined":
    """A whole stored frame's means, for which no chunk that is all dry or all missing is unpacked."""

    def coarse(block_id: BlockId) -> Floats:
        is_dry, numbers, runs = frame.runs_by_chunk(block_id)
        chunks, side = frame_chunks.SIDE, CHUNK_CELLS // FINE
        means = np.full((CHUNKS, side, side), np.nan, np.float32)
        means[is_dry] = 0
        rate_mm_h = _rates_mm_h(runs, MISSING_COUNT, STEPS_PER_MM_H)
        means[numbers] = _means(rate_mm_h.reshape(-1, CHUNK_CELLS)).reshape(-1, side, side)
        return means.reshape(chunks, chunks, side, side).swapaxes(1, 2).reshape(SIDE, SIDE)

    return Refined(frame.keys(), coarse)


@kernel
def _rates_mm_h(runs: Bytes, missing: int, steps_per_mm_h: int) -> Floats:
    """By chunk and cell, from the layout of docs/formats/stored-formats.md."""
    chunks, _, cells = runs.shape
    rate_mm_h, counts = np.empty((chunks, cells), np.float32), np.empty(cells, np.uint16)
    for chunk in range(chunks):
        low, high, rates, running = runs[chunk, 0], runs[chunk, 1], rate_mm_h[chunk], np.int64(0)
        for cell in range(cells):
            counts[cell] = np.int64(low[cell]) | np.int64(high[cell]) << 8
        for cell in range(cells):
            running += counts[cell]
            counts[cell] = running
        for cell in range(cells):
            rate = np.float32(counts[cell]) / np.float32(steps_per_mm_h)
            rates[cell] = np.float32(np.nan) if counts[cell] == missing else rate
    return rate_mm_h


@kernel
def _means(rate_mm_h: Floats) -> Floats:
    rows, columns = rate_mm_h.shape[0] // FINE, rate_mm_h.shape[1] // FINE
    means = np.empty((rows, columns), np.float32)
    totals, counts = np.empty(columns * FINE, np.float32), np.empty(columns * FINE, np.float32)
    for row in range(rows):
        totals[:], counts[:] = 0, 0
        for part in range(row * FINE, (row + 1) * FINE):
            for column in range(columns * FINE):
                rate = rate_mm_h[part, column]
                is_known = (rate >= 0) & (rate < np.inf)
                totals[column] += rate if is_known else np.float32(0)
                counts[column] += np.float32(is_known)
        for column in range(columns):
            total = count = np.float32(0)
            for part in range(column * FINE, (column + 1) * FINE):
                total, count = total + totals[part], count + counts[part]
            means[row, column] = total / count if 2 * count >= FINE * FINE else np.nan
    return means


class Refined(Mapping[BlockId, Cells]):
    """Blocks of the 1 km mesh as a `Grid`, for whatever takes one. Each is made when it is asked for."""

    def __init__(self, block_ids: Collection[BlockId], coarse: Callable[[BlockId], Floats]) -> None:
        self._block_ids, self.coarse = block_ids, coarse

    def __getitem__(self, block_id: BlockId) -> Cells:
        values = self.coarse(block_id).repeat(FINE, axis=1).repeat(FINE, axis=0)
        return Cells(values, ~np.isnan(values) * np.uint8(CellFlag.VALID))

    def __contains__(self, block_id: object) -> bool:
        return block_id in self._block_ids

    def __iter__(self) -> Iterator[BlockId]:
        return iter(self._block_ids)

    def __len__(self) -> int:
        return len(self._block_ids)


def regions(block_ids: Collection[BlockId]) -> Iterator[set[BlockId]]:
    """The groups of blocks that touch, even at a corner."""
    left = set(block_ids)
    while left:
        region, edge = set(), {min(left)}
        while edge:
            region |= edge
            left -= edge
            around = (
                (row + up, column + east) for row, column in edge for up in (-1, 0, 1) for east in (-1, 0, 1)
            )
            edge = {BlockId.wrapped(*each) for each in around} & left
        yield region


def place_of(block_id: BlockId, box: Box) -> tuple[slice, slice]:
    """A block's rows and columns in the array of a box of whole blocks."""
    row, column = (each // FINE for each in box.offset_of(block_id))
    return slice(row, row + SIDE), slice(column, column + SIDE)


def joined(blocks: Blocks, box: Box) -> Floats:
    """One array for a box of whole blocks, which holds them all."""
    whole = np.full((box.rows // FINE, box.columns // FINE), np.nan, np.float32)
    for block_id, block in blocks.items():
        whole[place_of(block_id, box)] = block
    return whole


def centres_deg(box: Box) -> tuple[Doubles, Doubles]:
    """The latitudes and the longitudes of that array."""
    return box.lat_deg.reshape(-1, FINE).mean(axis=1), box.lon_deg.reshape(-1, FINE).mean(axis=1)
