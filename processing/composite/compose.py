"""The composite, block by block. docs/method/processing.md describes each step."""

from collections import defaultdict
from collections.abc import Container, Iterable, Sequence

import numpy as np

from processing.composite import filters
from processing.composite.gates import Contribution
from processing.composite.mean import weighted_mean
from processing.records.mesh import BLOCK_CELLS, BlockId, Box, Cells

# The filters look this far, so a block is computed with a margin and shows no seam. The two margins make
# one tile, so neighbouring blocks share their tiles.
MARGIN = filters.MEDIAN_CELLS + filters.FILL_CELLS


def compose(sweeps: Iterable[Contribution], only: Container[BlockId] | None = None) -> dict[BlockId, Cells]:
    """The blocks that the sweeps reach."""
    reaching: dict[BlockId, list[Contribution]] = defaultdict(list)
    for sweep in sweeps:
        for block_id in sweep.box.blocks(MARGIN):
            if only is None or block_id in only:
                reaching[block_id].append(sweep)
    blocks = {key: compose_block(key, reaching[key]) for key in sorted(reaching)}
    return {
        key: block
        for key, block in blocks.items()
        if block.flags.any() or not np.isnan(block.rate_mm_h).all()
    }


def compose_block(block_id: BlockId, sweeps: Sequence[Contribution]) -> Cells:
    side = BLOCK_CELLS + 2 * MARGIN
    box = Box(block_id.row * BLOCK_CELLS - MARGIN, block_id.column * BLOCK_CELLS - MARGIN, side, side)
    block = Cells.missing()
    if (mean := weighted_mean(box, sweeps)) is None:
        return block
    part, rate_mm_h, flags, doubtful = mean
    filters.doubt_dry(rate_mm_h, doubtful)
    rate_mm_h = filters.median(rate_mm_h)
    filters.doubt_dry(rate_mm_h, doubtful)
    rate_mm_h = filters.close_gaps(rate_mm_h, flags)

    inner = np.s_[MARGIN:-MARGIN, MARGIN:-MARGIN]
    south, west = part.row - box.row, part.column - box.column
    place = np.s_[south : south + part.rows - 2 * MARGIN, west : west + part.columns - 2 * MARGIN]
    block.rate_mm_h[place], block.flags[place] = rate_mm_h[inner], flags[inner]
    return block
