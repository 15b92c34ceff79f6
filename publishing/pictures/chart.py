"""Cells drawn on the base map, with a dot for each radar and no words."""

import io
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np
from PIL import Image, ImageChops, ImageDraw

from processing.mesh import BlockId, Box, Grid
from processing.raster import ShadesOfBlock, rasterise
from processing.sweep import Bytes, Doubles
from publishing.pictures import basemap, legend
from publishing.pictures.legend import Legend
from publishing.pictures.view import View

JAPAN_DEG = (123.0, 24.0, 146.0, 46.0)
PAPER, INK = "#FFFFFF", "#1D2733"
LAND, SEA, COAST, BORDER = "#F4EFDF", "#FFFFFF", "#3F4A56", "#7A6F80"
MISSING_LAND = "#BEBEBF"
_SMOOTHING = 2  # lines are drawn this much larger and then reduced

Radars = Sequence[tuple[str, float, float]]  # name, latitude, longitude


def view_of(box: Box | None, radars: Radars) -> View:
    """Without a box, it shows where the radars are."""
    if box:
        return View.around(*box.edges_deg)
    if not radars:
        return View.around(*JAPAN_DEG)
    _, lats, lons = zip(*radars, strict=True)
    return View.around(min(lons) - 1, min(lats) - 1, max(lons) + 1, max(lats) + 1)


def as_png(picture: Image.Image) -> bytes:
    png = io.BytesIO()
    picture.save(png, "PNG", compress_level=2)
    return png.getvalue()


class Chart:
    """The base map of one view, for any number of pictures."""

    def __init__(self, view: View, radars: Radars) -> None:
        self._view, self._radars = view, radars
        rings = [view.pixels(ring) for ring in basemap.lines("land", view.edges_deg)]
        borders = [view.pixels(line) for line in basemap.lines("borders", view.edges_deg)]
        self._land = self._fill(rings)
        self._strokes = {BORDER: self._stroke(borders), COAST: self._stroke(rings)}

    def of_rain(self, grid: Grid, colours: Legend = Legend.XRAIN) -> Image.Image:
        shades = self.shades(grid, lambda block: legend.shades_of(grid[block].rate_mm_h))
        picture = legend.paint(shades, colours).convert("RGB")
        picture.paste(SEA, mask=Image.fromarray(shades == legend.DRY))
        for shade, colour in ((legend.DRY, LAND), (legend.MISSING, MISSING_LAND)):
            picture.paste(colour, mask=ImageChops.logical_and(self._land, Image.fromarray(shades == shade)))
        self.draw_on(picture)
        return picture

    def shades(self, blocks: Iterable[BlockId], shades_of: ShadesOfBlock) -> Bytes:
        west, south, east, north = self._view.edges_deg
        lat_deg = np.linspace(south, north, 2 * self._view.height + 1)
        return rasterise(blocks, shades_of, lat_deg, np.linspace(west, east, 2 * self._view.width + 1))

    def draw_on(self, picture: Image.Image) -> None:
        """Borders, coasts and radars."""
        for colour, stroke in self._strokes.items():
            picture.paste(colour, mask=stroke)
        pen = ImageDraw.Draw(picture)
        for _, lat_deg, lon_deg in self._radars:
            pen.circle(self._view.place(lat_deg, lon_deg), 5, INK, PAPER, 2)

    def _fill(self, rings: Sequence[Doubles]) -> Image.Image:
        land = Image.new("1", (self._view.width, self._view.height))
        pen = ImageDraw.Draw(land)
        for ring in rings:
            # Outer rings run clockwise on the picture, and a hole follows the ring that it is in.
            (x, y), (next_x, next_y) = ring[:-1].T, ring[1:].T
            if len(ring) > 2:
                pen.polygon(ring.ravel().tolist(), fill=int((x * next_y - y * next_x).sum() > 0))
        return land

    def _stroke(self, lines: Sequence[Doubles]) -> Image.Image:
        stroke = Image.new("L", (self._view.width * _SMOOTHING, self._view.height * _SMOOTHING))
        pen = ImageDraw.Draw(stroke)
        for line in lines:
            pen.line((line * _SMOOTHING).ravel().tolist(), 255, _SMOOTHING)
        return stroke.reduce(_SMOOTHING)


@lru_cache(maxsize=32)  # 2 MB each
def chart_of(view: View, radars: tuple[tuple[str, float, float], ...]) -> Chart:
    return Chart(view, radars)
