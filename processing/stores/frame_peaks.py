"""A frame's peaks: for zoomed-out tiles, the heaviest rain in each pixel, so that no tile decodes a nation.

A *grade* is dry, missing, or a rate rounded down to one digit. It serves any legend of round steps.
Grade 0 is dry and 1 is missing. From 2 up they stand for the counts 1, 2, ... 9, 10, 20, ... 60,000.

In a frame's file they follow the description. A u32 gives the number of Web Mercator tiles, and each has
three u8 (zoom, x, y) and a u32 length. The tiles follow in that order, each as zlib of 256 x 256 grades,
north row first. A pixel has the highest grade of the cells centred in it. An absent tile is missing.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from processing.records.map_tiles import TILE_PIXELS, Tile, tiles_over
from processing.records.mesh import BlockId
from processing.records.raster import MISSING
from processing.records.sweep import Bytes
from processing.stores.frame_chunks import MISSING_COUNT, STEPS_PER_MM_H, Counts

MAX_ZOOM = 7  # a tile of the next zoom has few enough cells to be drawn from them

_STEPS = [
    digit * 10**power for power in range(5) for digit in range(1, 10) if digit * 10**power < MISSING_COUNT
]
RATES_MM_H = np.array([0, np.nan, *_STEPS], np.float32) / np.float32(STEPS_PER_MM_H)  # by grade
_GRADES = np.repeat(
    np.array([0, *range(MISSING + 1, len(RATES_MM_H)), MISSING], np.uint8),
    np.diff([0, *_STEPS, MISSING_COUNT, MISSING_COUNT + 1]),
)


def grades_of(counts: Counts) -> Bytes:
    return _GRADES.take(counts)


def all_missing() -> Bytes:
    return np.full((TILE_PIXELS, TILE_PIXELS), MISSING, np.uint8)


def pyramid(grades: Mapping[BlockId, Bytes]) -> Iterator[tuple[Tile, Bytes]]:
    """Each tile up to `MAX_ZOOM` that has a pixel that is not missing."""
    touched: dict[Tile, list[BlockId]] = {}
    for block in grades:
        for tile in tiles_over(block, MAX_ZOOM):
            touched.setdefault(tile, []).append(block)
    level = {tile: tile.draw(blocks, grades.__getitem__) for tile, blocks in touched.items()}
    while level := {tile: pixels for tile, pixels in level.items() if (pixels != MISSING).any()}:
        yield from level.items()
        level = _zoomed_out(level)


def _zoomed_out(level: Mapping[Tile, Bytes]) -> dict[Tile, Bytes]:
    half, above = TILE_PIXELS // 2, dict[Tile, Bytes]()
    for tile, pixels in level.items():
        if tile.zoom:
            parent = above.setdefault(Tile(tile.zoom - 1, tile.x // 2, tile.y // 2), all_missing())
            rows, top, left = np.maximum(pixels[::2], pixels[1::2]), tile.y % 2 * half, tile.x % 2 * half
            parent[top : top + half, left : left + half] = np.maximum(rows[:, ::2], rows[:, 1::2])
    return above
