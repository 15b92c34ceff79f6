"""A wind field on the base map: its speed in colour, and its direction as arrows."""

from dataclasses import replace

import numpy as np
from PIL import Image, ImageDraw

from constants.language import gettext_noop
from processing.records.sweep import Bytes, Header
from processing.volume.doppler.wind_field import COLUMNS_PER_DEG, ROWS_PER_DEG, WindField
from publishing.pictures import legend, ppi
from publishing.pictures.chart import INK, PAPER, Radars, chart_of
from publishing.pictures.lettering import write
from publishing.pictures.png import as_png
from publishing.pictures.polar_fields import Scale
from publishing.pictures.view import View

# All pale enough for the arrows to show.
SCALE = Scale(
    gettext_noop("Wind aloft, m/s. Arrows point where it blows to"),
    {gettext_noop("unknown"): legend.SHADES[legend.MISSING].colour},
    ("#FFFFE0", "#E3F2B0", "#A9DEA8", "#78CCC4", "#7FB2E5", "#B49BE0", "#E584B8"),
    (5, 10, 15, 20, 25, 30),
)
_ARROW_PIXELS = 20
_MARGIN_DEG = 0.1


def render(wind: WindField, radars: Radars, header: Header, what: str, when: str) -> bytes:
    """`header` says whether it is simulated."""
    view = _view(wind, radars)
    chart = ppi.painted(_shades(wind, view), SCALE).convert("RGB")
    chart_of(view, tuple(radars)).draw_on(chart)
    _draw_arrows(ImageDraw.Draw(chart), wind, view)
    picture = Image.new("RGB", (ppi.WIDTH, ppi.TOP + view.height + ppi.BOTTOM), PAPER)
    picture.paste(chart, (0, ppi.TOP))
    pen = ImageDraw.Draw(picture)
    for name, lat_deg, lon_deg in radars:
        x, y = view.place(lat_deg, lon_deg)
        write(pen, (x + 9, y + ppi.TOP), name[:24], INK, 15, "lm", halo=2)
    ppi.draw_captions(pen, header, what, when, mark_at=(8, ppi.TOP + 8))
    ppi.draw_legend(pen, SCALE, ppi.TOP + view.height)
    return as_png(picture)


def _view(wind: WindField, radars: Radars) -> View:
    _, lats_deg, lons_deg = zip(*radars, strict=True)
    lat_deg, lon_deg = np.append(wind.lat_deg, lats_deg), np.append(wind.lon_deg, lons_deg)
    edges_deg = np.array([lon_deg.min(), lat_deg.min(), lon_deg.max(), lat_deg.max()])
    view = View.around(*(edges_deg + _MARGIN_DEG * np.array([-1, -1, 1, 1])).tolist())
    return replace(view, width=ppi.WIDTH, height=round(view.height * ppi.WIDTH / view.width))


def _shades(wind: WindField, view: View) -> Bytes:
    west, south, east, north = view.edges_deg
    rows = np.floor(np.linspace(north, south, 2 * view.height + 1)[1::2] * ROWS_PER_DEG).astype(np.intp)
    columns = np.floor(np.linspace(west, east, 2 * view.width + 1)[1::2] * COLUMNS_PER_DEG).astype(np.intp)
    cells = np.zeros((rows[0] - rows[-1] + 1, columns[-1] - columns[0] + 1), np.uint8)
    classes = np.digitize(wind.speed_m_s, SCALE.steps)
    cells[wind.cells["row"] - rows[-1], wind.cells["column"] - columns[0]] = len(SCALE.states) + classes
    return cells[np.ix_(rows - rows[-1], columns - columns[0])]


def _draw_arrows(pen: ImageDraw.ImageDraw, wind: WindField, view: View) -> None:
    _, south, _, north = view.edges_deg
    cell_pixels = view.height / ((north - south) * ROWS_PER_DEG)
    few = wind.thinned(int(np.ceil(1.3 * _ARROW_PIXELS / cell_pixels)))
    # Places on the picture as complex numbers, which a product turns.
    middles = view.pixels(np.stack([few.lat_deg, few.lon_deg], axis=1)) @ np.array([1, 1j])
    headings = np.exp(1j * np.angle(few.cells["east_m_s"] - 1j * few.cells["north_m_s"]))
    shape = _ARROW_PIXELS * np.array([-0.5, 0.3, 0.5, 0.12 + 0.19j, 0.12 - 0.19j])
    for points in middles[:, None] + headings[:, None] * shape:
        places = [(point.real, point.imag) for point in points]
        pen.line(places[:2], INK, 2)
        pen.polygon(places[2:], INK)
