"""The composite, block by block. docs/processing.md describes each step."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from processing.composite import filters
from processing.composite.gates import Contribution
from processing.composite.gather import gather
from processing.composite.plane import tile_corners_m
from processing.mesh import BLOCK_CELLS, BlockId, Box, CellFlag, Cells, Grid
from processing.sweep import Bytes, Floats

# The filters look this far, so a block is computed with a margin and shows no seam. The two margins make
# one tile, so neighbouring blocks share their tiles.
_MARGIN = filters.MEDIAN_CELLS + filters.FILL_CELLS
_VALID, _EXTINCTION = np.uint8(CellFlag.VALID), np.uint8(CellFlag.EXTINCTION)


def compose(sweeps: Iterable[Contribution], clutter_map: Grid | None = None) -> dict[BlockId, Cells]:
    """The blocks that the sweeps reach."""
    reaching: dict[BlockId, list[Contribution]] = defaultdict(list)
    for sweep in sweeps:
        for block_id in sweep.box.blocks(_MARGIN):
            reaching[block_id].append(sweep)
    clutter_map = clutter_map or {}
    blocks = {key: compose_block(key, reaching[key], clutter_map.get(key)) for key in sorted(reaching)}
    return {
        key: block
        for key, block in blocks.items()
        if block.flags.any() or not np.isnan(block.rate_mm_h).all()
    }


def compose_block(block_id: BlockId, sweeps: Sequence[Contribution], clutter: Cells | None) -> Cells:
    side = BLOCK_CELLS + 2 * _MARGIN
    box = Box(block_id.row * BLOCK_CELLS - _MARGIN, block_id.column * BLOCK_CELLS - _MARGIN, side, side)
    sums, flags, doubtful = _gather_all(box, sweeps)

    rate_mm_h = filters.weighted_mean(sums, flags)
    filters.doubt_dry(rate_mm_h, doubtful)
    rate_mm_h = filters.median(rate_mm_h)
    filters.doubt_dry(rate_mm_h, doubtful)
    rate_mm_h = filters.close_gaps(rate_mm_h, flags)

    inner = np.s_[_MARGIN:-_MARGIN, _MARGIN:-_MARGIN]
    block = Cells(rate_mm_h[inner].copy(), flags[inner].copy())
    if clutter is not None:
        np.maximum(block.rate_mm_h - np.nan_to_num(clutter.rate_mm_h), 0, out=block.rate_mm_h)
        filters.doubt_dry(block.rate_mm_h, doubtful[inner])
    return block


def _gather_all(box: Box, sweeps: Sequence[Contribution]) -> tuple[Floats, Bytes, NDArray[np.bool_]]:
    """The sums, the flags, and the cells where every radar that saw them is extinct."""
    shape = box.rows, box.columns
    sums, flags, seen_clearly = (
        np.zeros((3, *shape), np.float32),
        np.zeros(shape, np.uint8),
        np.zeros(shape, bool),
    )
    in_order = sorted(sweeps, key=lambda sweep: (sweep.site, sweep.header.start, sweep.header.angle_deg))
    for _, of_site in groupby(in_order, key=lambda sweep: sweep.site):
        site_flags = np.zeros(shape, np.uint8)
        for sweep in of_site:
            corners_m = tile_corners_m(sweep.header.radar.lat_deg, sweep.header.radar.lon_deg, box)
            gather(sums, site_flags, corners_m, sweep.gates)
        flags |= site_flags
        seen_clearly |= site_flags & (_VALID | _EXTINCTION) == _VALID
    return sums, flags, (flags & _EXTINCTION != 0) & ~seen_clearly
