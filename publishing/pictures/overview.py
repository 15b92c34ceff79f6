"""One picture of a whole grid that explains itself: map, time, legend and radars."""

import io
import unicodedata
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, timezone
from functools import cache
from itertools import pairwise

import numpy as np
from PIL import Image, ImageChops, ImageDraw, ImageFont

from processing.mesh import Grid, covered_box
from publishing.pictures import basemap, legend
from publishing.pictures.raster import rasterise
from publishing.pictures.view import View

JST = timezone(timedelta(hours=9))
JAPAN_DEG = (123.0, 24.0, 146.0, 46.0)
LEFT, TOP, RIGHT, BOTTOM = 66, 68, 132, 52  # margins round the map, in pixels

PAPER, INK, FAINT_INK, ALERT = "#FFFFFF", "#1D2733", "#566270", "#B3261E"
LAND, SEA, COAST, BORDER = "#F4EFDF", "#FFFFFF", "#3F4A56", "#7A6F80"
MISSING_LAND = "#BEBEBF"
_LONGEST_NAME = 24
_MOST_NAMES = 16
_SMOOTHING = 2  # lines are drawn this much larger and then reduced

Radars = Sequence[tuple[str, float, float]]  # name, latitude, longitude


def render(grid: Grid, time: datetime, *, simulated: bool, radars: Radars) -> bytes:
    """A PNG of the area that the grid covers. With no cell covered, it shows where the radars are."""
    box = covered_box(grid)
    view = View.around(*(box.edges_deg if box else _around(radars)))
    picture = Image.new("RGB", (LEFT + view.width + RIGHT, TOP + view.height + BOTTOM), PAPER)
    chart = _chart(grid, view)
    _mark_radars(ImageDraw.Draw(chart), view, radars)
    picture.paste(chart, (LEFT, TOP))
    pen = ImageDraw.Draw(picture)
    _draw_axes(pen, view)
    _draw_legend(pen, LEFT + view.width + 20)
    _draw_captions(pen, view, time, simulated)
    if box is None:
        middle = LEFT + view.width / 2, TOP + 40
        pen.text(middle, "Every cell is missing", INK, _font(22), "mm", stroke_width=3, stroke_fill=PAPER)
    png = io.BytesIO()
    picture.save(png, "PNG", compress_level=2)
    return png.getvalue()


def _around(radars: Radars) -> tuple[float, float, float, float]:
    if not radars:
        return JAPAN_DEG
    _, lats, lons = zip(*radars, strict=True)
    return min(lons) - 1, min(lats) - 1, max(lons) + 1, max(lats) + 1


def _chart(grid: Grid, view: View) -> Image.Image:
    west, south, east, north = view.edges_deg
    shades = rasterise(
        grid,
        lambda block: legend.shades_of(grid[block].rate_mm_h),
        np.linspace(south, north, 2 * view.height + 1),
        np.linspace(west, east, 2 * view.width + 1),
    )
    rings = [view.pixels(ring) for ring in basemap.lines("land", view.edges_deg)]
    borders = [view.pixels(line) for line in basemap.lines("borders", view.edges_deg)]
    land = Image.new("1", (view.width, view.height))
    pen = ImageDraw.Draw(land)
    for ring in rings:
        # Outer rings run clockwise on the picture, and a hole follows the ring that it is in.
        (x, y), (next_x, next_y) = ring[:-1].T, ring[1:].T
        if len(ring) > 2:
            pen.polygon(ring.ravel().tolist(), fill=int((x * next_y - y * next_x).sum() > 0))
    chart = legend.paint(shades).convert("RGB")
    chart.paste(SEA, mask=Image.fromarray(shades == legend.DRY))
    for shade, colour in ((legend.DRY, LAND), (legend.MISSING, MISSING_LAND)):
        chart.paste(colour, mask=ImageChops.logical_and(land, Image.fromarray(shades == shade)))
    for lines, colour in ((borders, BORDER), (rings, COAST)):
        stroke = Image.new("L", (view.width * _SMOOTHING, view.height * _SMOOTHING))
        pen = ImageDraw.Draw(stroke)
        for line in lines:
            pen.line((line * _SMOOTHING).ravel().tolist(), 255, _SMOOTHING)
        chart.paste(colour, mask=stroke.reduce(_SMOOTHING))
    return chart


def _mark_radars(pen: ImageDraw.ImageDraw, view: View, radars: Radars) -> None:
    for name, lat_deg, lon_deg in radars:
        x, y = view.place(lat_deg, lon_deg)
        pen.circle((x, y), 5, INK, PAPER, 2)
        if len(radars) <= _MOST_NAMES:
            pen.text((x + 9, y), _latin(name), INK, _font(13), "lm", stroke_width=2, stroke_fill=PAPER)


def _draw_axes(pen: ImageDraw.ImageDraw, view: View) -> None:
    right, bottom = LEFT + view.width, TOP + view.height
    pen.rectangle((LEFT - 1, TOP - 1, right, bottom), outline=FAINT_INK)
    for y, label in view.lat_ticks():
        pen.line((LEFT - 5, TOP + y, LEFT - 1, TOP + y), FAINT_INK)
        pen.text((LEFT - 8, TOP + y), label, FAINT_INK, _font(13), "rm")
    for x, label in view.lon_ticks():
        pen.line((LEFT + x, bottom, LEFT + x, bottom + 4), FAINT_INK)
        pen.text((LEFT + x, bottom + 9), label, FAINT_INK, _font(13), "mt")


def _draw_legend(pen: ImageDraw.ImageDraw, x: int) -> None:
    steps = [f"{shade.from_mm_h:g}" for shade in legend.RAIN[1:]]
    between = (f"{low} - {high}" for low, high in pairwise(steps))
    labels = [f"under {steps[0]}", *between, f"{steps[-1]} or more"]
    rows = [(shade.colour, shade.colour, label) for shade, label in zip(legend.RAIN, labels, strict=True)]
    rows = [*rows[::-1], (LAND, SEA, "dry"), (MISSING_LAND, legend.SHADES[legend.MISSING].colour, "missing")]
    pen.text((x, TOP), "mm/h", INK, _font(15), "lt")
    for row, (on_land, at_sea, label) in enumerate(rows):
        y = TOP + 24 + 26 * row + (12 if row >= len(labels) else 0)
        pen.rectangle((x, y, x + 24, y + 22), at_sea, FAINT_INK)
        pen.rectangle((x + 1, y + 1, x + 12, y + 21), on_land)
        pen.text((x + 32, y + 11), label, INK, _font(13), "lm")
    y += 48
    pen.circle((x + 12, y), 5, INK, PAPER, 2)
    pen.text((x + 32, y), "radar", INK, _font(13), "lm")


def _draw_captions(pen: ImageDraw.ImageDraw, view: View, time: datetime, simulated: bool) -> None:
    right, foot = LEFT + view.width, TOP + view.height + BOTTOM - 8
    pen.text((LEFT, 34), f"Rain rate, {time.astimezone(JST):%Y-%m-%d %H:%M} JST", INK, _font(22), "ls")
    pen.text((LEFT, 56), f"{time.astimezone(UTC):%Y-%m-%d %H:%M} UTC", FAINT_INK, _font(15), "ls")
    pen.text((LEFT, foot), "Very light rain can read as dry.", FAINT_INK, _font(12), "ls")
    pen.text((right, foot), "Amagumo. Base map: Natural Earth.", FAINT_INK, _font(12), "rs")
    if simulated:
        pen.rounded_rectangle((right - 160, 18, right, 56), 4, ALERT)
        pen.text((right - 80, 37), "SIMULATED", PAPER, _font(22), "mm")


def _latin(name: str) -> str:
    """As much of a name as Pillow's own font can draw."""
    letters = unicodedata.normalize("NFKD", name[:_LONGEST_NAME])
    return "".join(letter for letter in letters if " " <= letter <= "~")


@cache
def _font(size: int) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    return ImageFont.load_default(size)
