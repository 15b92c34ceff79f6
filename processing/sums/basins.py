"""A basin on the mesh, and the mean of a sum over it."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from constants.errors import BadInput
from constants.language import gettext as _
from processing.records.mesh import BLOCK_CELLS, COLUMNS_PER_DEG, ROWS_PER_DEG, BlockId, Box, Cells, Grid
from processing.records.sweep import Doubles
from processing.sums.amounts import Amounts, Summed, rounded_mm

WIDEST_DEG = 8
_WIDEST_SPECK_DEG = 0.02  # one cell may stand for an outline of this size
_MOST_TESTS, _MOST_RUNS = 200_000_000, 100_000  # tests are of a cell against an edge
_EARTH_RADIUS_KM = 6371.0088
_CELL_AT_EQUATOR_KM2 = np.radians(_EARTH_RADIUS_KM) ** 2 / (ROWS_PER_DEG * COLUMNS_PER_DEG)
_OUTLINE_POINTS = 2000

Polygon = Sequence[Doubles]  # closed rings of (lon, lat): the outer one, and its holes
Runs = NDArray[np.int64]  # rows of (row, first column, column after the last)
STATES = ("rain", "dry", "partial", "missing")


class Mean(NamedTuple):
    """The defaults are the answer where there is no sum."""

    mean_mm: float | None = None  # over the part that has a sum
    covered: float = 0.0  # that part's share of the area. It is 1 only if no cell is missing.
    at_least_mm: float = 0.0  # over the whole basin, from the measured minutes alone

    @property
    def covered_percent(self) -> str:
        return f"{100 * self.covered:.4g}"

    @property
    def state(self) -> str:
        if self.mean_mm is None:
            return "missing"
        return "partial" if self.covered < 1 else "rain" if self.mean_mm > 0 else "dry"


def runs_of(polygons: Sequence[Polygon]) -> Runs:
    """The cells whose centres lie in any of the polygons. A basin too small to hold one gets one cell."""
    points = np.concatenate([ring for polygon in polygons for ring in polygon])
    (west, south), (east, north) = points.min(axis=0), points.max(axis=0)
    if max(east - west, north - south) > WIDEST_DEG:
        raise BadInput(_("a basin may span %(count)d degrees at most") % {"count": WIDEST_DEG})
    # Each centre is tested against every edge that crosses its row.
    tests = sum(_box_of(polygon[0]).columns * _crossings(ring) for polygon in polygons for ring in polygon)
    if tests > _MOST_TESTS or len(runs := _inside(polygons, _box_of(points))) > _MOST_RUNS:
        raise BadInput(_("its outline is too intricate; simplify it"))
    if len(runs):
        return runs
    if max(east - west, north - south) > _WIDEST_SPECK_DEG:
        raise BadInput(_("its outline encloses no area"))
    cell = Box.of_cell(*polygons[0][0][:-1].mean(axis=0)[::-1])
    return np.array([[cell.row, cell.column, cell.column + 1]])


def _crossings(ring: Doubles) -> float:
    return np.abs(np.diff(ring[:, 1])).sum() * ROWS_PER_DEG


def _box_of(points: Doubles) -> Box:
    low, high = (Box.of_cell(*corner[::-1]) for corner in (points.min(axis=0), points.max(axis=0)))
    return Box(low.row, low.column, high.row + 1 - low.row, high.column + 1 - low.column)


def _inside(polygons: Sequence[Polygon], whole: Box) -> Runs:
    """One polygon at a time, since they may overlap, and a union fails on an outline that crosses itself."""
    inside = np.zeros((whole.rows, whole.columns), bool)
    for outer, *holes in polygons:
        shape, box = shapely.Polygon(outer, holes), _box_of(outer)
        shapely.prepare(shape)
        part = inside[box.row - whole.row :, box.column - whole.column :][: box.rows, : box.columns]
        part |= shapely.intersects_xy(shape, box.lon_deg, box.lat_deg[:, None])
    rows, columns = np.nonzero(np.diff(inside, prepend=False, append=False))
    return np.column_stack([rows[::2] + whole.row, columns.reshape(-1, 2) + whole.column])


def area_km2(runs: Runs) -> float:
    return float(_cell_km2(runs[:, 0]) @ (runs[:, 2] - runs[:, 1]))


def _cell_km2(rows: NDArray[np.int64]) -> Doubles:
    return _CELL_AT_EQUATOR_KM2 * np.cos(np.radians((rows + 0.5) / ROWS_PER_DEG))


def box_of_runs(runs: Runs) -> Box:
    (south, west, _stop), (north, _first, east) = runs.min(axis=0).tolist(), runs.max(axis=0).tolist()
    return Box(south, west, north + 1 - south, east - west)


def outline_of(polygons: Sequence[Polygon]) -> list[list[list[list[float]]]]:
    """A MultiPolygon's coordinates, thinned for a map. A ring that shrinks to nothing is left out."""
    step_deg = 1e-5
    while True:
        thinned = [[_simplified(ring, step_deg) for ring in polygon] for polygon in polygons]
        kept = [[ring for ring in polygon if len(ring) > 3] for polygon in thinned if len(polygon[0]) > 3]
        if sum(len(ring) for polygon in kept for ring in polygon) <= _OUTLINE_POINTS:
            return [[ring.tolist() for ring in polygon] for polygon in kept]
        step_deg = max(2 * step_deg, 1e-4)


def _simplified(ring: Doubles, step_deg: float) -> Doubles:
    line = shapely.LineString(ring).simplify(step_deg, preserve_topology=False)
    return shapely.get_coordinates(line).round(5)


def means(stored: Summed, window_min: int, basins: Sequence[Runs]) -> Iterator[Mean]:
    def cells_of(block_id: BlockId) -> tuple[Doubles, Doubles]:
        amounts = Amounts(*stored.cells(block_id), window_min)
        return amounts.sum_mm, amounts.measured_mm

    return _means(cells_of, basins)


def grid_mean(grid: Grid, runs: Runs) -> Mean:
    """Of any quantity, in its own unit."""

    def cells_of(block_id: BlockId) -> tuple[Doubles, Doubles]:
        cells = grid[block_id] if block_id in grid else Cells.missing(BLOCK_CELLS, BLOCK_CELLS)
        return (values := cells.rate_mm_h.astype(float)), np.fmax(values, 0)

    return next(_means(cells_of, [runs]))


def _means(cells_of: Callable[[BlockId], tuple[Doubles, Doubles]], basins: Sequence[Runs]) -> Iterator[Mean]:
    """Each cell counts by its area. `cells_of` gives a block's values, and what of them was measured."""

    @lru_cache(maxsize=32)
    def planes(block_id: BlockId) -> Doubles:
        """What is added up, flat, with a spare cell for the last run to stop at."""
        sum_mm, measured_mm = (cells.ravel() for cells in cells_of(block_id))
        found = np.zeros((3, BLOCK_CELLS**2 + 1))
        found[0, :-1], found[1, :-1], found[2, :-1] = np.fmax(sum_mm, 0), np.isnan(sum_mm), measured_mm
        return found

    for runs in basins:
        box, totals = box_of_runs(runs), np.zeros(3)
        for block_id in box.blocks():
            row, column = box.offset_of(block_id)
            rows = runs[:, 0] - box.row - row
            first, stop = np.clip(runs[:, 1:] - box.column - column, 0, BLOCK_CELLS).T
            if (inside := (rows >= 0) & (rows < BLOCK_CELLS) & (first < stop)).any():
                edges = (rows * BLOCK_CELLS + np.array([first, stop])).T[inside].ravel()
                in_runs = np.add.reduceat(planes(block_id)[:, : edges.max() + 1], edges, axis=1)[:, ::2]
                totals += in_runs @ _cell_km2(runs[inside, 0])
        yield _mean(*(totals / area_km2(runs)).tolist())


def _mean(sum_mm: float, missing: float, measured_mm: float) -> Mean:
    at_least_mm = rounded_mm(measured_mm) or 0.0
    if missing > 1 - 1e-9:
        return Mean(None, 0.0, at_least_mm)
    covered = min(max(round(1 - missing, 3), 0.001), 0.999) if missing else 1.0
    return Mean(rounded_mm(sum_mm / (1 - missing)), covered, at_least_mm)
