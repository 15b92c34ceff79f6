"""Tiles as PNG."""

import io
import zlib

import numpy as np
import shapely
from PIL import Image

from processing.records.map_tiles import TILE_PIXELS, Tile
from processing.records.mesh import BLOCK_CELLS, BlockId, Grid
from processing.records.raster import MISSING
from processing.records.sweep import Bytes
from processing.stores import frame_peaks
from processing.stores.frame_file import FrameFile
from processing.stores.sum_file import SumFile
from processing.sums import heavy_rain
from publishing.pictures.legend import Legend, Scale, paint, shades_of

_SHADES = shades_of(frame_peaks.RATES_MM_H)  # by grade
# Clear, and then dark and white stripes, which show on any colour of rain.
_ALARM_PALETTE = bytes.fromhex("000000 1D0A0A FFFFFF")
_STRIPES = np.array([1, 1, 2, 0, 0, 0, 0, 0], np.uint8)[np.add.outer(*[np.arange(TILE_PIXELS)] * 2) % 8]


def render(frame: FrameFile, tile: Tile, colours: Legend = Legend.XRAIN) -> bytes:
    return _png(paint(_SHADES.take(frame.grades(tile)), colours))


def of_grid(grid: Grid, scale: Scale, tile: Tile, colours: Legend) -> bytes:
    return _png(paint(tile.draw(grid, lambda block: shades_of(grid[block].rate_mm_h, scale)), colours))


def of_alarm(
    stored: SumFile, window_min: int, threshold_mm: float, tile: Tile, area: shapely.Geometry | None = None
) -> bytes:
    """Hatching over the cells that exceed the threshold, with a rim, so that a single pixel shows too."""

    def shades(block_id: BlockId) -> Bytes:
        cells = heavy_rain.exceeding(stored.block(block_id), window_min, threshold_mm)
        if cells is not None and area is not None:
            cells &= heavy_rain.within(area, block_id)
        return (
            np.zeros((BLOCK_CELLS, BLOCK_CELLS), np.uint8) if cells is None else cells * np.uint8(MISSING + 1)
        )

    marked = tile.draw(stored.blocks, shades) > MISSING
    around = np.pad(marked, 1, "edge")
    inner = around[:-2, 1:-1] & around[2:, 1:-1] & around[1:-1, :-2] & around[1:-1, 2:]
    picture = Image.fromarray(np.where(inner, _STRIPES, np.uint8(1)) * marked)
    picture.putpalette(_ALARM_PALETTE)
    picture.info["transparency"] = 0
    return _png(picture)


def _png(picture: Image.Image) -> bytes:
    """Looking only for runs is the quickest way, and rain has few other repeats."""
    png = io.BytesIO()
    picture.save(png, "PNG", compress_type=zlib.Z_RLE)
    return png.getvalue()
