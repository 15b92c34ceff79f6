"""The areas that have a broad map: the whole country, and Japan's regions or the station's own."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from constants.language import gettext_noop
from processing.records.mesh import COLUMNS_PER_DEG, ROWS_PER_DEG, Box, Grid
from publishing.pictures.shaded import ShadedGrid
from publishing.pictures.view import View

Edges = tuple[float, float, float, float]  # west, south, east, north


@dataclass(frozen=True)
class Area:
    name: str  # public: it is in URLs
    title: str
    edges_deg: Edges
    is_own: bool = False  # an administrator named it, so its title is not translated

    @property
    def view(self) -> View:
        return View.around(*self.edges_deg)


WHOLE = "national"
JAPAN = Area(WHOLE, gettext_noop("All Japan"), (122.0, 22.5, 147.5, 46.5))
REGIONS = (
    Area("hokkaido", gettext_noop("Hokkaido"), (139.3, 41.3, 146.0, 45.6)),
    Area("tohoku", gettext_noop("Tohoku"), (139.1, 36.8, 142.1, 41.6)),
    Area("kanto", gettext_noop("Kanto"), (138.2, 34.6, 140.9, 37.2)),
    Area("hokuriku", gettext_noop("Hokuriku"), (135.4, 35.3, 139.9, 38.6)),
    Area("chubu", gettext_noop("Chubu"), (135.8, 33.7, 139.2, 37.1)),
    Area("kinki", gettext_noop("Kinki"), (134.2, 33.4, 137.0, 35.8)),
    Area("chugoku", gettext_noop("Chugoku"), (130.7, 33.7, 134.6, 36.4)),
    Area("shikoku", gettext_noop("Shikoku"), (132.0, 32.7, 134.9, 34.6)),
    Area("kyushu", gettext_noop("Kyushu"), (128.5, 30.2, 132.1, 34.8)),
    Area("okinawa", gettext_noop("Okinawa"), (122.9, 24.0, 131.4, 29.0)),
)


def own_region(title: str, edges_deg: Edges) -> Area:
    return Area(f"region-{hashlib.sha256(title.encode()).hexdigest()[:8]}", title, edges_deg, is_own=True)


def with_data(grid: Grid, regions: Sequence[Area] = REGIONS) -> list[Area]:
    """The whole, and then each region in which a radar sees a cell."""
    return [_whole(grid), *(region for region in regions if _has_data(grid, region.edges_deg))]


def named(name: str, grid: Grid, regions: Sequence[Area] = REGIONS) -> Area:
    return _whole(grid) if name == WHOLE else next(region for region in regions if region.name == name)


def _whole(grid: Grid) -> Area:
    """Japan or, with radars elsewhere, the area that they cover."""
    box = ShadedGrid.of(grid).box
    if box is None or _holds(JAPAN.view.edges_deg, box.edges_deg):
        return JAPAN
    return Area(WHOLE, gettext_noop("Whole area"), box.edges_deg)


def _holds(outer: Edges, inner: Edges) -> bool:
    return outer[0] <= inner[0] and outer[1] <= inner[1] and inner[2] <= outer[2] and inner[3] <= outer[3]


def _has_data(grid: Grid, edges_deg: Edges) -> bool:
    west, south, east, north = (
        round(edge * per_deg)
        for edge, per_deg in zip(edges_deg, (COLUMNS_PER_DEG, ROWS_PER_DEG) * 2, strict=True)
    )
    box = Box(south, west, north - south, east - west)
    for block in grid.keys() & box.blocks():
        row, column = box.offset_of(block)
        inside = np.s_[max(-row, 0) : box.rows - row, max(-column, 0) : box.columns - column]
        cells = grid[block]
        if not np.isnan(cells.rate_mm_h[inside]).all() or cells.flags[inside].any():
            return True
    return False
