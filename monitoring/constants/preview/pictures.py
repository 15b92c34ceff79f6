"""A preview's pictures, and the colours for their legends, in the form that a page embeds."""

import base64
from functools import cache
from typing import Any

from monitoring.constants.preview.result import Pictures
from processing.records.mesh import Grid
from publishing.pictures import chart, comparison, difference, legend
from publishing.pictures.png import as_png


def draw(old: Grid, new: Grid, radars: chart.Radars) -> Pictures:
    drawn = comparison.render(old, new, radars)
    return Pictures(
        old=_data_uri(drawn.old_png),
        new=_data_uri(drawn.new_png),
        difference=_data_uri(drawn.difference_png),
        width=drawn.view.width,
        height=drawn.view.height,
        bounds_deg=drawn.view.edges_deg,
    )


@cache
def legends() -> dict[str, Any]:
    steps = difference.STEPS_MM_H
    lower_edges = ["", *(f"−{step:g}" for step in steps[::-1]), "0", *(f"+{step:g}" for step in steps)]
    colours = [difference.COLOURS[shade] for shade in (*difference.LESS[::-1], *difference.MORE)]
    marks = {
        "same": difference.SAME,
        "still_missing": difference.STILL_MISSING,
        "no_longer_missing": difference.NO_LONGER_MISSING,
        "became_missing": difference.BECAME_MISSING,
        "rain_to_dry": difference.RAIN_TO_DRY,
    }
    return {
        "rain": legend.RAIN,
        "missing": legend.SHADES[legend.MISSING],
        "change": list(zip(colours, lower_edges, strict=True)),
        "marks": {name: _data_uri(as_png(difference.swatch(shade))) for name, shade in marks.items()},
    }


def _data_uri(png: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"
