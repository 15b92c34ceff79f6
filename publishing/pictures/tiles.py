"""Web Mercator tiles, numbered as in OpenStreetMap's XYZ scheme."""

import io
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from constants.errors import BadInput
from processing.mesh import BlockId
from publishing.pictures.legend import Legend, paint
from publishing.pictures.raster import ShadesOfBlock, rasterise

TILE_PIXELS = 256
MAX_ZOOM = 18


@dataclass(frozen=True)
class Tile:
    zoom: int
    x: int
    y: int

    def __post_init__(self) -> None:
        if not 0 <= self.zoom <= MAX_ZOOM:
            raise BadInput(f"zoom: {self.zoom} is not from 0 to {MAX_ZOOM}")
        last = 2**self.zoom - 1
        for name, number in (("x", self.x), ("y", self.y)):
            if not 0 <= number <= last:
                raise BadInput(f"{name}: {number} is not from 0 to {last}, as zoom {self.zoom} needs")


def render(
    tile: Tile, blocks: Iterable[BlockId], shades_of: ShadesOfBlock, colours: Legend = Legend.XRAIN
) -> bytes:
    """A tile as a palette PNG."""
    marks = np.linspace(0, 1, 2 * TILE_PIXELS + 1)
    east, south = (tile.x + marks) / 2**tile.zoom, (tile.y + marks[::-1]) / 2**tile.zoom
    lat_deg = np.degrees(np.arctan(np.sinh(np.pi * (1 - 2 * south))))
    png = io.BytesIO()
    paint(rasterise(blocks, shades_of, lat_deg, 360 * east - 180), colours).save(png, "PNG", compress_level=3)
    return png.getvalue()
