"""What is written into pictures."""

import re
from functools import cache

from fontTools.ttLib import TTFont
from matplotlib.backends.backend_agg import RendererAgg
from PIL import ImageDraw

from publishing.pictures import lettering

# Units, symbols and names, which Japanese writes in the same letters.
_SHARED = "dBZ dB deg Zdr Kdp rhohv CAPPI RHI JST UTC SIMULATED Amagumo OpenStreetMap Natural Earth kanto"


def record(monkeypatch):
    """A list that takes each text that Pillow or Matplotlib draws."""
    written, by_pillow, by_matplotlib = [], ImageDraw.ImageDraw.text, RendererAgg.draw_text

    def pillow(pen, at, text, ink, font, *rest, **options):
        assert re.fullmatch("[ -~°]*", text) or font.path == lettering.JAPANESE_FONT, text
        written.append(text)
        by_pillow(pen, at, text, ink, font, *rest, **options)

    def matplotlib(renderer, context, x, y, text, *rest, **options):
        written.append(text)
        by_matplotlib(renderer, context, x, y, text, *rest, **options)

    monkeypatch.setattr(ImageDraw.ImageDraw, "text", pillow)
    monkeypatch.setattr(RendererAgg, "draw_text", matplotlib)
    return written


@cache
def glyphs():
    return set(map(chr, TTFont(lettering.JAPANESE_FONT).getBestCmap()))


def unreadable(texts):
    """To a reader of Japanese: the English words, and the letters that would be drawn as boxes."""
    text = " ".join(texts)
    return (set(re.findall("[A-Za-z]{3,}", text)) - set(_SHARED.split())) | (set(text) - glyphs())
