"""The composite, block by block. docs/method/processing.md describes each step."""

from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from typing import TypeVar

import numpy as np

from processing.composite import filters
from processing.composite.gates import Contribution
from processing.composite.mean import weighted_mean
from processing.records.mesh import BLOCK_CELLS, BLOCKS_AROUND, BlockId, Box, Cells

# The filters look this far, so a block is computed with a margin and shows no seam. The two margins make
# one tile, so neighbouring blocks share their tiles.
MARGIN = filters.MEDIAN_CELLS + filters.FILL_CELLS

Item = TypeVar("Item")


def compose(sweeps: Iterable[Contribution], only: Container[BlockId] | None = None) -> dict[BlockId, Cells]:
    """The blocks that the sweeps reach."""
    reaching = by_block((sweep, sweep.box) for sweep in sweeps)
    wanted = (key for key in sorted(reaching) if only is None or key in only)
    return {key: block for key in wanted if (block := compose_block(key, reaching[key]))}


def by_block(reaches: Iterable[tuple[Item, Box]]) -> dict[BlockId, list[Item]]:
    """What may bear on each block. Blocks that lie near each other come near each other."""
    reaching = defaultdict(list)
    for item, box in reaches:
        for block_id in box.blocks(MARGIN):
            reaching[block_id].append(item)
    return {block_id: reaching[block_id] for block_id in sorted(reaching, key=_along_a_curve)}


def _along_a_curve(block_id: BlockId) -> int:
    """Z-order: the binary digits of row and column, taken in turn."""
    row, column = (int(f"{number % BLOCKS_AROUND:b}", 4) for number in block_id)
    return 2 * row + column


def compose_block(block_id: BlockId, sweeps: Sequence[Contribution]) -> Cells | None:
    """None if no cell has a value or a flag."""
    side = BLOCK_CELLS + 2 * MARGIN
    box = Box(block_id.row * BLOCK_CELLS - MARGIN, block_id.column * BLOCK_CELLS - MARGIN, side, side)
    if (mean := weighted_mean(box, sweeps)) is None:
        return None
    part, rate_mm_h, flags, doubtful = mean
    filters.doubt_dry(rate_mm_h, doubtful)
    rate_mm_h = filters.median(rate_mm_h)
    filters.doubt_dry(rate_mm_h, doubtful)
    filters.close_gaps(rate_mm_h, flags)

    inner = np.s_[MARGIN:-MARGIN, MARGIN:-MARGIN]
    south, west = part.row - box.row, part.column - box.column
    place = np.s_[south : south + part.rows - 2 * MARGIN, west : west + part.columns - 2 * MARGIN]
    block = Cells.missing()
    block.rate_mm_h[place], block.flags[place] = rate_mm_h[inner], flags[inner]
    return block if block.flags.max() or not np.isnan(block.rate_mm_h).all() else None
