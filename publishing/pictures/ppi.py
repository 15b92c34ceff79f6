"""One field of one sweep seen from above, with range rings, north, its time and its legend."""

import math
from functools import lru_cache
from typing import Protocol

import numpy as np
from PIL import Image, ImageDraw

from constants import clock
from constants.language import gettext as _
from processing.composite.plane import box_in_reach
from processing.primary.rays import ray_spacing_deg
from processing.records import beam
from processing.records.rain_sweep import RainSweep
from processing.records.sweep import Bytes, Doubles, Header
from publishing.pictures import basemap
from publishing.pictures.chart import BORDER, COAST, INK, PAPER
from publishing.pictures.legend import MISSING
from publishing.pictures.lettering import font, width_of, write
from publishing.pictures.overview import ALERT, FAINT_INK
from publishing.pictures.png import as_png
from publishing.pictures.polar_fields import Field, Scale, scale_of, shades_of

SIDE, TOP, BOTTOM = 640, 40, 84  # pixels
WIDTH, HEIGHT = SIDE, TOP + SIDE + BOTTOM
RADIUS = 296  # of the last gate, if the beam were level

_MIDDLE = SIDE / 2
_RAY_REACH = 0.75  # of the usual spacing; further from every ray is missing
_RING_STEPS_KM = (0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500)
_MOST_RINGS = 6
_SMOOTHING = 2
_STATES_A_ROW = 5


class Rays(Protocol):
    @property
    def header(self) -> Header: ...
    @property
    def azimuth_deg(self) -> Doubles: ...


def render(sweep: RainSweep, field: Field, site: str) -> bytes:
    return draw(sweep, shades_of(sweep, field), scale_of(field), *captions(sweep.header, site))


def captions(header: Header, site: str) -> tuple[str, str]:
    """What, and when."""
    return f"{site[:24]}, {degrees(header.angle_deg)}", clock.shown(header.end, "%Y-%m-%d %H:%M:%S")


def degrees(angle_deg: float, decimals: int = 2) -> str:
    return _("%(angle)s deg", angle=f"{angle_deg:.{decimals}f}")


def draw(sweep: Rays, shades: Bytes, scale: Scale, what: str, when: str) -> bytes:
    disc = painted(from_above(sweep, shades, keep_peaks=scale.keeps_peaks), scale)
    return as_png(framed(disc, sweep.header, pixel_m(sweep.header), scale, what, when))


def painted(shades: Bytes, scale: Scale) -> Image.Image:
    picture = Image.fromarray(shades)
    picture.putpalette(bytes.fromhex("".join(colour[1:] for colour in scale.colours)))
    return picture


def framed(
    disc: Image.Image, header: Header, pixel_m: float, scale: Scale, what: str, when: str
) -> Image.Image:
    """A square about the radar, with coasts, rings, captions and legend."""
    picture = Image.new("RGB", (WIDTH, HEIGHT), PAPER)
    picture.paste(disc, (0, TOP))
    overlay = _overlay(header.radar.lat_deg, header.radar.lon_deg, pixel_m)
    picture.paste(overlay, (0, TOP), overlay)
    pen = ImageDraw.Draw(picture)
    draw_captions(pen, header, what, when, mark_at=(8, TOP + 8))
    draw_legend(pen, scale, TOP + SIDE)
    return picture


def pixel_m(header: Header) -> float:
    """By slant range, so that every elevation of a radar is drawn to one scale."""
    return max(header.range_m[-1] + header.gate_m / 2, header.gate_m) / RADIUS


def from_above(sweep: Rays, shades: Bytes, *, keep_peaks: bool) -> Bytes:
    """North is up. Beyond the gates, and in a sector with no rays, is missing."""
    offsets = np.arange(SIDE) + 0.5 - _MIDDLE
    east, north = offsets[None, :], -offsets[:, None]
    ring = np.hypot(east, north).astype(np.intp)
    by_ring = _by_ring(sweep.header, shades, int(ring.max()) + 1, keep_peaks)
    ray, away_deg = _nearest_rays(sweep.azimuth_deg, np.degrees(np.arctan2(east, north)) % 360)
    seen = away_deg <= _RAY_REACH * ray_spacing_deg(sweep.azimuth_deg)
    return np.where(seen, by_ring[ray, ring], np.uint8(MISSING))


def _by_ring(header: Header, shades: Bytes, rings: int, keep_peaks: bool) -> Bytes:
    """Each ray in steps of a pixel along the ground."""
    ground = beam.ground_m(header) / pixel_m(header)
    centres = np.arange(rings) + 0.5
    gate = np.searchsorted((ground[1:] + ground[:-1]) / 2, centres)
    by_ring = shades[:, gate]
    by_ring[:, np.abs(ground[gate] - centres) > header.gate_m / pixel_m(header) / 2 + 0.01] = MISSING
    if keep_peaks:
        ahead = ground >= 0
        np.maximum.at(by_ring.T, ground[ahead].astype(np.intp), shades.T[ahead])
    return by_ring


def _nearest_rays(azimuth_deg: Doubles, bearing_deg: Doubles) -> tuple[np.ndarray, Doubles]:
    around_deg = np.concatenate([azimuth_deg[-1:] - 360, azimuth_deg, azimuth_deg[:1] + 360])
    place = np.searchsorted((around_deg[1:] + around_deg[:-1]) / 2, bearing_deg)
    return (place - 1) % azimuth_deg.size, np.abs(around_deg[place] - bearing_deg)


@lru_cache(maxsize=8)
def _overlay(lat_deg: float, lon_deg: float, pixel_m: float) -> Image.Image:
    fine = Image.new("RGBA", (SIDE * _SMOOTHING, SIDE * _SMOOTHING))
    pen, middle = ImageDraw.Draw(fine), _MIDDLE * _SMOOTHING
    edges_deg = box_in_reach(lat_deg, lon_deg, SIDE * pixel_m * 0.75).edges_deg
    borders, coasts = basemap.lines("borders", edges_deg), basemap.lines("coasts", edges_deg)
    for lines, colour in (borders, BORDER), (coasts, COAST):
        for line in lines:
            east_m, north_m = beam.east_north_m((lat_deg, lon_deg), line[:, 0], line[:, 1])
            points = middle + np.stack([east_m, -north_m], axis=1) / pixel_m * _SMOOTHING
            pen.line(points.ravel().tolist(), colour, _SMOOTHING)
    rings = _rings(pixel_m)
    for radius in rings.values():
        pen.circle((middle, middle), radius * _SMOOTHING, outline=FAINT_INK)
    reach = RADIUS * _SMOOTHING
    pen.line((middle - reach, middle, middle + reach, middle), FAINT_INK)
    pen.line((middle, middle - reach, middle, middle + reach), FAINT_INK)
    overlay = fine.reduce(_SMOOTHING)
    pen = ImageDraw.Draw(overlay)
    pen.text((_MIDDLE, 12), "N", INK, font(20), "mm")
    for range_km, radius in rings.items():
        place = (_MIDDLE + radius / math.sqrt(2),) * 2
        pen.text(place, f"{range_km:g} km", INK, font(16), "mm", stroke_width=2, stroke_fill=PAPER)
    return overlay


def _rings(pixel_m: float) -> dict[float, float]:
    """Each ring's radius in pixels, by its range in km."""
    reach_km = RADIUS * pixel_m / 1000
    step_km = next((step for step in _RING_STEPS_KM if reach_km / step < _MOST_RINGS + 1), reach_km)
    ranges_km = [step_km * count for count in range(1, int(reach_km / step_km + 0.01) + 1)]
    return {range_km: range_km * 1000 / pixel_m for range_km in ranges_km}


def draw_captions(
    pen: ImageDraw.ImageDraw, header: Header, what: str, when: str, mark_at: tuple[int, int]
) -> None:
    write(pen, (8, TOP / 2), what, INK, 20, "lm", within=WIDTH - 28 - width_of(when, 20))
    write(pen, (WIDTH - 8, TOP / 2), when, INK, 20, "rm")
    if header.simulated:
        left, top = mark_at
        pen.rounded_rectangle((left, top, left + 134, top + 34), 4, ALERT)
        write(pen, (left + 67, top + 17), _("SIMULATED"), PAPER, 20, "mm", within=128)


def draw_legend(pen: ImageDraw.ImageDraw, scale: Scale, below: int) -> None:
    top = below + 34
    write(pen, (8, top - 16), _(scale.title), INK, 18, "lm", within=WIDTH - 16)
    if len(scale.states) > _STATES_A_ROW:
        _draw_key(pen, scale, top)
        return
    left = 8.0
    for name, colour in scale.states.items():
        width = max(width_of(_(name), 17), 44)
        pen.rectangle((left, top, left + width, top + 20), colour, FAINT_INK)
        write(pen, (left + width / 2, top + 34), _(name), INK, 17, "mm")
        left += width + 12
    edges = np.linspace(left, WIDTH - 8, len(scale.classes) + 1).tolist()
    for place, colour in enumerate(scale.classes):
        pen.rectangle((edges[place], top, edges[place + 1], top + 20), colour, FAINT_INK)
    for edge, step in zip(edges[1:-1], scale.steps, strict=True):
        pen.text((edge, top + 34), f"{step:g}", INK, font(17), "mm")


def _draw_key(pen: ImageDraw.ImageDraw, scale: Scale, top: int) -> None:
    """For a scale of names alone."""
    for place, (name, colour) in enumerate(scale.states.items()):
        row, column = divmod(place, _STATES_A_ROW)
        left, middle = 8 + column * (WIDTH - 8) / _STATES_A_ROW, top + 9 + 24 * row
        pen.rectangle((left, middle - 8, left + 16, middle + 8), colour, FAINT_INK)
        write(pen, (left + 22, middle), _(name), INK, 16, "lm", within=(WIDTH - 8) / _STATES_A_ROW - 26)
