"""A grid that keeps what has been worked out of it, for the many pictures of one frame."""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from processing.records.mesh import BlockId, Box, Cells, Grid, Used, box_of_used, used_of
from processing.records.raster import ShadesOfBlock, rasterise
from processing.records.sweep import Bytes
from publishing.pictures import legend
from publishing.pictures.view import View


class ShadedGrid(Mapping[BlockId, Cells]):
    """It asks the grid for a block once for all pictures, and keeps no cells, so it may be given a file."""

    def __init__(self, grid: Grid, scale: legend.Scale = legend.RATE) -> None:
        self._grid, self.scale = grid, scale
        self._of_block: dict[BlockId, Bytes] = {}
        self._used: dict[BlockId, Used] = {}
        self._of_view: dict[View, Bytes] = {}

    @classmethod
    def of(cls, grid: Grid) -> "ShadedGrid":
        return grid if isinstance(grid, cls) else cls(grid)

    def __getitem__(self, block_id: BlockId) -> Cells:
        return self._grid[block_id]

    def __contains__(self, block_id: object) -> bool:
        return block_id in self._grid

    def __iter__(self) -> Iterator[BlockId]:
        return iter(self._grid)

    def __len__(self) -> int:
        return len(self._grid)

    @cached_property
    def box(self) -> Box | None:
        for block_id in self._grid:
            self._shades(block_id)
        return box_of_used(self._used)

    def pixels(self, view: View) -> Bytes:
        if view not in self._of_view:
            self._of_view[view] = pixels_of(view, self._grid, self._shades)
        return self._of_view[view]

    def _shades(self, block_id: BlockId) -> Bytes:
        if block_id not in self._of_block:
            cells = self._grid[block_id]
            self._of_block[block_id] = legend.shades_of(cells.rate_mm_h, self.scale)
            self._used[block_id] = used_of(cells)
        return self._of_block[block_id]


def pixels_of(view: View, blocks: Mapping[BlockId, object], shades_of: ShadesOfBlock) -> Bytes:
    west, south, east, north = view.edges_deg
    lat_deg = np.linspace(south, north, 2 * view.height + 1)
    return rasterise(blocks, shades_of, lat_deg, np.linspace(west, east, 2 * view.width + 1))
