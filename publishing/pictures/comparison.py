"""Two grids and their difference, as three pictures of one extent. The page that shows them has the words."""

from dataclasses import dataclass

import numpy as np

from processing.records.mesh import Cells, Grid, covered_box
from publishing.pictures import difference
from publishing.pictures.chart import Chart, Radars, view_of
from publishing.pictures.png import as_png
from publishing.pictures.shaded import pixels_of
from publishing.pictures.view import View


@dataclass(frozen=True)
class Comparison:
    view: View
    old_png: bytes
    new_png: bytes
    difference_png: bytes


def render(old: Grid, new: Grid, radars: Radars) -> Comparison:
    missing = Cells.missing()
    pairs = {block: (old.get(block, missing), new.get(block, missing)) for block in {*old, *new}}
    either = {
        block: Cells(np.fmax(before.rate_mm_h, after.rate_mm_h), before.flags | after.flags)
        for block, (before, after) in pairs.items()
    }
    view = view_of(covered_box(either), radars)
    chart = Chart(view, radars)
    change = difference.paint(
        pixels_of(view, pairs, lambda block: difference.shades_of(*(side.rate_mm_h for side in pairs[block])))
    )
    chart.draw_on(change)
    return Comparison(view, as_png(chart.of_rain(old)), as_png(chart.of_rain(new)), as_png(change))
