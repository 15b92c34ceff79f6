"""The colours of rain, for every picture and page.

A cell's *shade* is its place in `SHADES`. Where one pixel stands for many cells it takes their highest
shade, so the order matters: heavy rain never vanishes, and a pixel is dry only if all of its cells are.
"""

from dataclasses import dataclass

import numpy as np
from PIL import Image

from processing.sweep import Bytes, Floats


@dataclass(frozen=True)
class Shade:
    colour: str
    from_mm_h: float | None = None  # None for what is not rain


DRY, MISSING, LIGHTEST_RAIN = 0, 1, 2
SHADES = (
    Shade("#FFFFFF"),  # transparent in pictures
    Shade("#C8C8CB"),
    Shade("#D2FAF5", 0),  # XRAIN's legend begins at 0.1 mm/h, but lighter rain is not dry
    Shade("#99FFFF", 0.1),
    Shade("#66CCFF", 1),
    Shade("#2198FF", 5),
    Shade("#0038FF", 10),
    Shade("#FAF500", 20),
    Shade("#FF9900", 30),
    Shade("#E72800", 50),
    Shade("#9A0079", 80),
)
RAIN = SHADES[LIGHTEST_RAIN:]

_STEPS_MM_H = np.array([shade.from_mm_h for shade in RAIN[1:]], np.float32)
_PALETTE = b"".join(bytes.fromhex(shade.colour[1:]) for shade in SHADES)


def shades_of(rate_mm_h: Floats) -> Bytes:
    shades = np.full(rate_mm_h.shape, MISSING, np.uint8)
    shades[rate_mm_h == 0] = DRY
    wet = rate_mm_h > 0
    shades[wet] = LIGHTEST_RAIN + np.searchsorted(_STEPS_MM_H, rate_mm_h[wet], side="right")
    return shades


def paint(shades: Bytes) -> Image.Image:
    """A palette picture in which dry is transparent."""
    picture = Image.fromarray(shades)
    picture.putpalette(_PALETTE)
    picture.info["transparency"] = DRY
    return picture
