"""Words in pictures. They are in the language of the moment, and need no font on the machine."""

import unicodedata
from functools import cache
from pathlib import Path

from PIL import ImageDraw, ImageFont

from publishing.pictures.chart import PAPER

JAPANESE_FONT = Path(__file__).with_name("fonts") / "NotoSansJP-level-1.otf"
_JIS_ROWS = {1, 3, 4, 5, *range(16, 48)}  # of JIS X 0208, which that font was cut down to


def write(
    pen: ImageDraw.ImageDraw,
    at: tuple[float, float],
    text: str,
    ink: str,
    size: int,
    anchor: str,
    *,
    halo: int = 0,
    within: float | None = None,
) -> None:
    """A text that would be wider than `within` pixels is written smaller."""
    text = str(text)
    while within and size > 1 and width_of(text, size) > within:
        size -= 1
    pen.text(at, text, ink, _font_for(text, size), anchor, stroke_width=halo, stroke_fill=PAPER)


def width_of(text: str, size: int) -> float:
    return _font_for(text, size).getlength(text)


def can_write(text: str) -> bool:
    return all(map(_is_in_font, text))


def writable(name: str) -> str:
    """As much of a name as can be written. Latin letters lose their accents."""
    letters = (each if _is_in_font(each) else unicodedata.normalize("NFKD", each) for each in name)
    return "".join(filter(_is_in_font, "".join(letters)))


def _is_in_font(letter: str) -> bool:
    coded = letter.encode("euc_jp", "ignore")
    return " " <= letter <= "~" or (len(coded) == 2 and coded[0] - 0xA0 in _JIS_ROWS)


def _font_for(text: str, size: int) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    return font(size) if text.isascii() else _japanese_font(size)


@cache
def font(size: int) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    """For figures and units."""
    return ImageFont.load_default(size)


@cache
def _japanese_font(size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(JAPANESE_FONT, size)
