"""A broad map for a phone on a poor connection: no margins, and few bytes."""

import io
from datetime import datetime

from PIL import Image, ImageDraw

from processing.mesh import Grid
from publishing.pictures.chart import INK, PAPER, chart_of
from publishing.pictures.overview import ALERT, JST, font
from publishing.pictures.view import View

STRIP_PIXELS = 36


def render(grid: Grid, time: datetime, view: View, *, simulated: bool) -> bytes:
    """Its time is in a strip below the map, since people save such a picture and pass it on."""
    picture = Image.new("RGB", (view.width, view.height + STRIP_PIXELS), ALERT if simulated else INK)
    picture.paste(chart_of(view, ()).of_rain(grid))
    pen, y = ImageDraw.Draw(picture), view.height + STRIP_PIXELS / 2
    pen.fontmode = "1"  # smooth letters would crowd the colours of rain out of the palette
    pen.text((10, y), f"{time.astimezone(JST):%Y-%m-%d %H:%M} JST", PAPER, font(24), "lm")
    pen.text((view.width - 10, y), "SIMULATED" if simulated else "Amagumo", PAPER, font(24), "rm")
    png = io.BytesIO()
    # Shades and smoothed lines make under 256 colours, so each is kept exactly.
    picture.quantize(256, dither=Image.Dither.NONE).save(png, "PNG", compress_level=9)
    return png.getvalue()
