"""Cells drawn on the base map, with a dot for each radar and no words."""

from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np
from PIL import Image, ImageColor, ImageDraw

from processing.records.mesh import Box, Grid
from processing.records.sweep import Doubles
from publishing.pictures import basemap, legend
from publishing.pictures.legend import Legend
from publishing.pictures.shaded import ShadedGrid
from publishing.pictures.view import View

JAPAN_DEG = (123.0, 24.0, 146.0, 46.0)
PAPER, INK = "#FFFFFF", "#1D2733"
LAND, SEA, COAST, BORDER = "#F4EFDF", "#FFFFFF", "#3F4A56", "#7A6F80"
MISSING_LAND = "#BEBEBF"
_SMOOTHING = 2  # lines are drawn this much larger and then reduced
_COVERS = _SMOOTHING**2

Radars = Sequence[tuple[str, float, float]]  # name, latitude, longitude


def view_of(box: Box | None, radars: Radars) -> View:
    """Without a box, it shows where the radars are."""
    if box:
        return View.around(*box.edges_deg)
    if not radars:
        return View.around(*JAPAN_DEG)
    _, lats, lons = zip(*radars, strict=True)
    return View.around(min(lons) - 1, min(lats) - 1, max(lons) + 1, max(lats) + 1)


class Chart:
    """The base map of one view, for any number of pictures."""

    def __init__(self, view: View, radars: Radars) -> None:
        self._view, self._radars = view, radars
        rings = [view.pixels(ring) for ring in basemap.lines("land", view.edges_deg)]
        borders = [view.pixels(line) for line in basemap.lines("borders", view.edges_deg)]
        coasts = [view.pixels(line) for line in basemap.lines("coasts", view.edges_deg)]
        self._strokes = {BORDER: self._stroke(borders), COAST: self._stroke(coasts)}
        border, coast = (np.rint(np.asarray(each) / 255 * _COVERS) for each in self._strokes.values())
        line = np.where(coast > 0, _COVERS + coast, border)
        # What a pixel's shade is added to, to give its place in the palette.
        self._backdrop = ((2 * line + np.asarray(self._fill(rings))) * len(legend.SHADES)).astype(np.uint8)

    def in_palette(self, grid: Grid, colours: Legend = Legend.XRAIN) -> Image.Image:
        """Without the radars. The palette has room for more colours."""
        picture = Image.fromarray(ShadedGrid.of(grid).pixels(self._view) + self._backdrop)
        picture.putpalette(_palette(colours))
        return picture

    def of_rain(self, grid: Grid, colours: Legend = Legend.XRAIN) -> Image.Image:
        picture = self.in_palette(grid, colours).convert("RGB")
        self._mark_radars(picture)
        return picture

    def draw_on(self, picture: Image.Image) -> None:
        """Borders, coasts and radars."""
        for colour, stroke in self._strokes.items():
            picture.paste(colour, mask=stroke)
        self._mark_radars(picture)

    def _mark_radars(self, picture: Image.Image) -> None:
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


@cache
def _palette(colours: Legend) -> bytes:
    """By line and how much of the pixel it covers, then by sea and land, then by shade."""
    rain = [shade.colour for shade in colours.rain]
    under = [SEA, legend.SHADES[legend.MISSING].colour, *rain, LAND, MISSING_LAND, *rain]
    under_rgb = np.array([ImageColor.getrgb(colour) for colour in under])
    lines = [(COAST, 0), *((line, cover) for line in (BORDER, COAST) for cover in range(1, _COVERS + 1))]
    mixed = [under_rgb + (ImageColor.getrgb(line) - under_rgb) * cover / _COVERS for line, cover in lines]
    return np.rint(mixed).astype(np.uint8).tobytes()


@lru_cache(maxsize=32)  # 3 MB each
def chart_of(view: View, radars: tuple[tuple[str, float, float], ...]) -> Chart:
    return Chart(view, radars)
