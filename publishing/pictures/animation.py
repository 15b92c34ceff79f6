"""A GIF that runs from measured rain on into a forecast."""

import io
from collections.abc import Container, Iterable, Sequence
from dataclasses import replace
from datetime import datetime

from PIL import Image, ImageDraw, ImageOps

from constants import clock
from constants.language import gettext as _
from constants.language import gettext_noop
from processing.records.mesh import Grid
from publishing.pictures import legend, overview
from publishing.pictures.chart import PAPER
from publishing.pictures.lettering import write
from publishing.pictures.overview import FAINT_INK, LEFT
from publishing.pictures.shaded import ShadedGrid
from publishing.pictures.view import View

FORECAST_INK = "#6B2FA0"
_BANNER, _BORDER = 40, 6
_FRAME_MS, _PAUSE_MS = 400, 1500


def render(frames: Iterable[tuple[datetime, Grid]], start: datetime, view: View, *, simulated: bool) -> bytes:
    """Frames after `start` are the forecast. It pauses at the start and at the end."""
    pictures = {time: _picture(grid, time, start, view, simulated) for time, grid in frames}
    pauses = {number for number, time in enumerate(pictures) if time in (start, max(pictures))}
    return as_gif(list(pictures.values()), pauses)


def as_gif(pictures: Sequence[Image.Image], pauses: Container[int]) -> bytes:
    first, *rest = pictures
    durations = [_PAUSE_MS if number in pauses else _FRAME_MS for number in range(len(pictures))]
    first.save(gif := io.BytesIO(), "GIF", save_all=True, append_images=rest, duration=durations, loop=0)
    return gif.getvalue()


def in_few_colours(picture: Image.Image) -> Image.Image:
    return picture.quantize(method=Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)


def _picture(grid: Grid, time: datetime, start: datetime, view: View, simulated: bool) -> Image.Image:
    title, banner, ink = legend.RATE.title, _("Measured"), FAINT_INK
    if time > start:
        lead_min = (time - start).total_seconds() / 60
        title, ink = gettext_noop("Forecast"), FORECAST_INK
        banner = _(
            "FORECAST  +%(lead)d min from %(time)s", lead=round(lead_min), time=clock.shown(start, "%H:%M")
        )
    shaded = ShadedGrid(grid, replace(legend.RATE, title=title))
    plain = Image.open(io.BytesIO(overview.render(shaded, time, simulated=simulated, radars=[], view=view)))
    picture = ImageOps.expand(plain, (_BORDER, _BANNER, _BORDER, _BORDER), ink)
    write(ImageDraw.Draw(picture), (_BORDER + LEFT, _BANNER / 2), banner, PAPER, 22, "lm")
    return in_few_colours(picture)
