"""An overview that is cropped to a basin or another place, with its outline drawn."""

import io
from collections.abc import Sequence
from datetime import datetime

import numpy as np
from PIL import Image, ImageDraw

from processing.records.mesh import Box, Grid
from processing.sums.basins import Runs, box_of_runs
from publishing.pictures import overview
from publishing.pictures.chart import INK, PAPER, chart_of
from publishing.pictures.legend import Scale
from publishing.pictures.lettering import font
from publishing.pictures.png import as_png
from publishing.pictures.shaded import ShadedGrid
from publishing.pictures.view import View

Outline = list[list[list[list[float]]]]  # a MultiPolygon's coordinates
_SMALLEST_PIXELS, _HATCH_PIXELS = 8, 24


def of(thinned: Outline, runs: Runs) -> Outline:
    """A basin's. Thinning leaves nothing of a speck."""
    west, south, east, north = box_of_runs(runs).edges_deg
    return thinned or [[[[west, south], [east, south], [east, north], [west, north], [west, south]]]]


def view_around(outline: Outline, margin_deg: float = 0.0) -> View:
    points = np.concatenate([polygon[0] for polygon in outline])
    return View.around(
        *(points.min(axis=0) - margin_deg).tolist(), *(points.max(axis=0) + margin_deg).tolist()
    )


def box_of(view: View) -> Box:
    return Box.of_centres(*view.edges_deg)


def picture(
    grid: Grid, scale: Scale, time: datetime, view: View, outline: Outline, *, simulated: bool
) -> Image.Image:
    png = overview.render(ShadedGrid(grid, scale), time, simulated=simulated, radars=[], view=view)
    _draw(drawn := Image.open(io.BytesIO(png)), view, outline, (overview.LEFT, overview.TOP))
    return drawn


def chart(
    grid: Grid,
    at_least: Grid,
    scale: Scale,
    view: View,
    outline: Outline,
    numbered_deg: Sequence[tuple[float, float]],
) -> Image.Image:
    """With no words. The points, each a latitude and a longitude, are numbered from 1.

    A missing cell has the colour of what is known to have fallen, hatched with that of missing.
    """
    whole, known = (chart_of(view, ()).of_rain(ShadedGrid(each, scale)) for each in (grid, at_least))
    stripes = np.indices((view.height, view.width)).sum(axis=0) % _HATCH_PIXELS < _HATCH_PIXELS // 3
    _draw(drawn := Image.composite(whole, known, Image.fromarray(stripes)), view, outline, (0, 0))
    pen = ImageDraw.Draw(drawn)
    for number, point in enumerate(numbered_deg, 1):
        pen.circle(view.place(*point), 17, PAPER, INK, 2)
        pen.text(view.place(*point), str(number), INK, font(22), "mm")
    return drawn


def _draw(drawn: Image.Image, view: View, outline: Outline, corner: tuple[int, int]) -> None:
    pen = ImageDraw.Draw(drawn)
    for polygon in outline:
        for ring in polygon:
            pixels = view.pixels(np.array(ring)[:, ::-1]) + corner
            for colour, width in (PAPER, 5), (INK, 3):
                if len(outline) == len(polygon) == 1 and np.ptp(pixels, axis=0).max() < _SMALLEST_PIXELS:
                    pen.circle(
                        pixels.mean(axis=0).tolist(), _SMALLEST_PIXELS + width // 2, None, colour, width
                    )
                else:
                    pen.line(pixels.ravel().tolist(), colour, width, "curve")


def render(
    grid: Grid, scale: Scale, time: datetime, view: View, outline: Outline, *, simulated: bool
) -> bytes:
    return as_png(picture(grid, scale, time, view, outline, simulated=simulated))
