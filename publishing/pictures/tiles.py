"""A stored frame's tiles as PNG."""

import io

from processing.formats import frame_peaks
from processing.formats.frame_file import FrameFile
from processing.map_tiles import Tile
from publishing.pictures.legend import Legend, paint, shades_of

_SHADES = shades_of(frame_peaks.RATES_MM_H)  # by grade


def render(frame: FrameFile, tile: Tile, colours: Legend = Legend.XRAIN) -> bytes:
    png = io.BytesIO()
    paint(_SHADES.take(frame.grades(tile)), colours).save(png, "PNG", compress_level=3)
    return png.getvalue()
