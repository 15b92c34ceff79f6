"""One picture of a whole grid that explains itself: map, time, legend and radars."""

from datetime import UTC, datetime
from itertools import pairwise

from PIL import Image, ImageDraw

from constants import clock
from constants.language import gettext as _
from processing.records.mesh import Grid
from publishing.pictures import legend
from publishing.pictures.chart import INK, LAND, MISSING_LAND, PAPER, SEA, Radars, chart_of, view_of
from publishing.pictures.legend import Legend
from publishing.pictures.lettering import font, writable, write
from publishing.pictures.png import as_png
from publishing.pictures.shaded import ShadedGrid
from publishing.pictures.view import View

LEFT, TOP, RIGHT, BOTTOM = 66, 68, 132, 52  # margins round the map, in pixels

FAINT_INK, ALERT = "#566270", "#B3261E"
_LONGEST_NAME = 24
_MOST_NAMES = 16


def render(
    grid: Grid,
    time: datetime,
    *,
    simulated: bool,
    radars: Radars,
    colours: Legend = Legend.XRAIN,
    view: View | None = None,
    is_forecast: bool = False,
) -> bytes:
    """A PNG of a view, or else of the area that the grid covers, or else of where the radars are."""
    grid = ShadedGrid.of(grid)  # give one for any scale but the rate's
    box = grid.box
    view = view or view_of(box, radars)
    picture = Image.new("RGB", (LEFT + view.width + RIGHT, TOP + view.height + BOTTOM), PAPER)
    chart = chart_of(view, tuple(radars)).of_rain(grid, colours)
    if len(radars) <= _MOST_NAMES:
        _name_radars(ImageDraw.Draw(chart), view, radars)
    picture.paste(chart, (LEFT, TOP))
    pen = ImageDraw.Draw(picture)
    _draw_axes(pen, view)
    _draw_legend(pen, LEFT + view.width + 20, colours, grid.scale)
    title = _("FORECAST: %(title)s", title=_(grid.scale.title)) if is_forecast else _(grid.scale.title)
    _draw_captions(pen, view, title, time, simulated)
    if box is None:
        middle = LEFT + view.width / 2, TOP + 40
        write(pen, middle, _("Every cell is missing"), INK, 22, "mm", halo=3)
    return as_png(picture)


def _name_radars(pen: ImageDraw.ImageDraw, view: View, radars: Radars) -> None:
    for name, lat_deg, lon_deg in radars:
        x, y = view.place(lat_deg, lon_deg)
        write(pen, (x + 9, y), writable(name[:_LONGEST_NAME]), INK, 13, "lm", halo=2)


def _draw_axes(pen: ImageDraw.ImageDraw, view: View) -> None:
    right, bottom = LEFT + view.width, TOP + view.height
    pen.rectangle((LEFT - 1, TOP - 1, right, bottom), outline=FAINT_INK)
    for y, label in view.lat_ticks():
        pen.line((LEFT - 5, TOP + y, LEFT - 1, TOP + y), FAINT_INK)
        pen.text((LEFT - 8, TOP + y), label, FAINT_INK, font(13), "rm")
    for x, label in view.lon_ticks():
        pen.line((LEFT + x, bottom, LEFT + x, bottom + 4), FAINT_INK)
        pen.text((LEFT + x, bottom + 9), label, FAINT_INK, font(13), "mt")


def _draw_legend(pen: ImageDraw.ImageDraw, x: int, colours: Legend, scale: legend.Scale) -> None:
    steps = [f"{step:g}" for step in scale.steps]
    between = (f"{low} - {high}" for low, high in pairwise(steps))
    labels = [_("under %(step)s", step=steps[0]), *between, _("%(step)s or more", step=steps[-1])]
    rows = [(shade.colour, shade.colour, label) for shade, label in zip(colours.rain, labels, strict=True)]
    rows = [
        *rows[::-1],
        (LAND, SEA, _(scale.zero)),
        (MISSING_LAND, legend.SHADES[legend.MISSING].colour, _("missing")),
    ]
    pen.text((x, TOP), scale.unit, INK, font(15), "lt")
    for row, (on_land, at_sea, label) in enumerate(rows):
        y = TOP + 24 + 26 * row + (12 if row >= len(labels) else 0)
        pen.rectangle((x, y, x + 24, y + 22), at_sea, FAINT_INK)
        pen.rectangle((x + 1, y + 1, x + 12, y + 21), on_land)
        write(pen, (x + 32, y + 11), label, INK, 13, "lm")
    y += 48
    pen.circle((x + 12, y), 5, INK, PAPER, 2)
    write(pen, (x + 32, y), _("radar"), INK, 13, "lm")


def _draw_captions(pen: ImageDraw.ImageDraw, view: View, title: str, time: datetime, simulated: bool) -> None:
    right, foot = LEFT + view.width, TOP + view.height + BOTTOM - 8
    room = view.width + (-170 if simulated else RIGHT - 8)
    write(pen, (LEFT, 34), f"{title}, {clock.shown(time)}", INK, 22, "ls", within=room)
    pen.text((LEFT, 56), f"{time.astimezone(UTC):%Y-%m-%d %H:%M} UTC", FAINT_INK, font(15), "ls")
    write(pen, (LEFT, foot), _("Very light rain can read as dry."), FAINT_INK, 12, "ls")
    write(pen, (right, foot), _("Amagumo. Map: OpenStreetMap, Natural Earth."), FAINT_INK, 12, "rs")
    if simulated:
        pen.rounded_rectangle((right - 160, 18, right, 56), 4, ALERT)
        write(pen, (right - 80, 37), _("SIMULATED"), PAPER, 22, "mm", within=152)
