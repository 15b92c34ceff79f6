"""A volume's product seen from above, in the frame of a PPI."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from constants import clock
from processing.records.sweep import Bytes, Header, Scan
from processing.volume.geometry import Plane
from processing.volume.volume import Volume
from publishing.pictures import ppi
from publishing.pictures.chart import INK, PAPER
from publishing.pictures.legend import MISSING
from publishing.pictures.lettering import font
from publishing.pictures.png import as_png
from publishing.pictures.polar_fields import Scale

_HATCH_PIXELS = 6


def render(
    volume: Volume,
    plane: Plane,
    shades: Bytes,
    scale: Scale,
    what: str,
    *,
    hatched: NDArray[np.bool_] | None = None,
    figures: Mapping[tuple[float, float], str] | None = None,
) -> bytes:
    """`figures` are written at their metres east and north of the radar."""
    pixel_m = plane.cells * plane.cell_m / 2 / ppi.RADIUS
    disc = ppi.painted(_pixels(shades, MISSING), scale).convert("RGB")
    if hatched is not None:
        stripes = np.add(*np.indices((ppi.SIDE, ppi.SIDE))) % _HATCH_PIXELS == 0
        disc.paste(INK, mask=Image.fromarray(stripes & _pixels(hatched, False)))
    picture = ppi.framed(disc, volume.header, pixel_m, scale, *captions(volume, what))
    pen = ImageDraw.Draw(picture)
    for (east_m, north_m), figure in (figures or {}).items():
        place = (ppi.SIDE / 2 + east_m / pixel_m, ppi.TOP + ppi.SIDE / 2 - north_m / pixel_m)
        pen.text(place, figure, INK, font(20), "mm", stroke_width=2, stroke_fill=PAPER)
    return as_png(picture)


def captions(volume: Volume, what: str) -> tuple[str, str]:
    """What, and when its sweeps were taken."""
    return f"{volume.site[:20]}, {what}", period_of([each.header for each in volume.layers if each.was_used])


def period_of(headers: Sequence[Header]) -> str:
    first = clock.local(min(header.start for header in headers))
    last = clock.local(max(header.end for header in headers))
    if headers[0].scan is Scan.RHI:
        return f"{first:%Y-%m-%d %H:%M:%S %Z}"
    return f"{first:%Y-%m-%d %H:%M}-{last:%H:%M %Z}"


def _pixels(cells: np.ndarray, outside: int) -> np.ndarray:
    """North is up, and the plane's edges are at a PPI's radius."""
    cell = ((np.arange(2 * ppi.RADIUS) + 0.5) * len(cells) / (2 * ppi.RADIUS)).astype(np.intp)
    return np.pad(cells[np.ix_(cell[::-1], cell)], ppi.SIDE // 2 - ppi.RADIUS, constant_values=outside)
