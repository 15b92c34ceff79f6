"""A broad map for a phone on a poor connection: no margins, and few bytes."""

import io
from datetime import datetime

from PIL import ImageDraw

from constants import clock
from constants.language import gettext as _
from processing.records.mesh import Grid
from publishing.pictures.chart import INK, PAPER, chart_of
from publishing.pictures.lettering import font, write
from publishing.pictures.overview import ALERT
from publishing.pictures.view import View

STRIP_PIXELS = 36


def render(grid: Grid, time: datetime, view: View, *, simulated: bool) -> bytes:
    """Its time is in a strip below the map, since people save such a picture and pass it on."""
    picture = chart_of(view, ()).in_palette(grid).crop((0, 0, view.width, view.height + STRIP_PIXELS))
    pen, y = ImageDraw.Draw(picture), view.height + STRIP_PIXELS / 2
    pen.rectangle((0, view.height, *picture.size), ALERT if simulated else INK)
    pen.fontmode = "1"  # a palette cannot smooth letters
    pen.text((10, y), clock.shown(time), PAPER, font(24), "lm")
    write(pen, (view.width - 10, y), _("SIMULATED") if simulated else "Amagumo", PAPER, 24, "rm")
    png = io.BytesIO()
    picture.save(png, "PNG", compress_level=6)
    return png.getvalue()
