"""Matplotlib's figures, which need no pyplot and so serve in any thread. It is loaded on first use."""

import io
import os
import re
import warnings
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING
from xml.etree import ElementTree

import platformdirs
from PIL import Image

from publishing.pictures.lettering import JAPANESE_FONT

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

COLOURS = (
    "#24425f",
    "#d55e00",
    "#009e73",
    "#0b63ce",
    "#cc79a7",
    "#e69f00",
)  # distinct with any colour vision
_INK = "#566270"
_STYLE = {
    "svg.fonttype": "none",  # text stays text, so the reader's own fonts show Japanese
    "font.family": ["DejaVu Sans", "Noto Sans CJK JP"],  # the second has what the first lacks
    "text.parse_math": False,
    "axes.grid": True,
    "axes.formatter.useoffset": False,
    "grid.color": _INK,
    "grid.alpha": 0.22,
    "legend.frameon": False,
    "xtick.major.size": 0,
    "ytick.major.size": 0,
    **dict.fromkeys(("text.color", "axes.edgecolor", "axes.labelcolor", "xtick.color", "ytick.color"), _INK),
}
_NAMESPACE = re.compile(r"\{.*\}")


@cache
def _set_up() -> None:
    # Its list of fonts is kept beside the kernels: a service has no home of its own to write in.
    caches = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("amagumo"))
    os.environ.setdefault("MPLCONFIGDIR", str(caches / "matplotlib"))
    import matplotlib.font_manager

    matplotlib.font_manager.fontManager.addfont(JAPANESE_FONT)
    matplotlib.rcParams.update(_STYLE)  # type: ignore[arg-type]


def new(width: int, height: int) -> "Figure":
    """Its sizes, and those of its lines and letters, are in pixels."""
    _set_up()
    from matplotlib.figure import Figure

    return Figure((width / 72, height / 72), dpi=72)


def axes(figure: "Figure", left: int, top: int, right: int, bottom: int, text_size: int = 12) -> "Axes":
    """Placed in pixels from the top left."""
    width, height = figure.bbox.size
    made = figure.add_axes(
        (left / width, 1 - bottom / height, (right - left) / width, (bottom - top) / height)
    )
    made.tick_params(labelsize=text_size)
    made.xaxis.label.set_fontsize(text_size)
    made.yaxis.label.set_fontsize(text_size)
    return made


def as_image(figure: "Figure") -> Image.Image:
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    pixels, size = FigureCanvasAgg(figure).print_to_buffer()
    return Image.frombytes("RGBA", size, pixels).convert("RGB")


def as_svg(figure: "Figure", title: str) -> str:
    """For a file or a page. The pages' policy forbids inline styles, so they become attributes."""
    # The font that lacks the letters only measures them.
    warnings.filterwarnings("ignore", "Glyph .* missing from font")
    figure.savefig(text := io.StringIO(), format="svg", facecolor="none")
    root = ElementTree.fromstring(text.getvalue())
    for element in root.iter():
        element.tag = _NAMESPACE.sub("", element.tag)
        element[:] = [child for child in element if not child.tag.endswith(("}metadata", "}style"))]
        styles = dict(re.findall(r"([\w-]+): ([^;]+)", element.attrib.pop("style", "")))
        named = {_NAMESPACE.sub("", name): value for name, value in element.items()} | styles
        unwanted = ("font-family", "id") if element.tag == "g" else ("font-family",)
        element.attrib = {name: value for name, value in named.items() if name not in unwanted}
    root.attrib = {
        "xmlns": "http://www.w3.org/2000/svg",
        "viewBox": root.attrib["viewBox"],
        "role": "img",
        "aria-label": title,
        "font-family": "system-ui, sans-serif",
        "stroke-linejoin": "round",
    }
    return ElementTree.tostring(root, "unicode")
