"""Inside a kernel: the runs of gates, each along one ray, that may reach each patch of a tile.

They are all found before any is summed, so that the processor knows the length of each loop well ahead.
"""

import numpy as np
from numpy.typing import NDArray

from processing.composite import search, tiles
from processing.composite.gates import Gates
from processing.composite.plane import TILE_CELLS
from processing.kernels import inlined, lanes
from processing.kernels.lanes import WIDTH, Lanes
from processing.records.sweep import Floats

PATCH_CELLS = lanes.SIDE
SIDE = TILE_CELLS // PATCH_CELLS  # of a tile, in patches
PATCHES = SIDE**2
RAY, NEAREST, END = FIELDS = range(3)  # of a run

_F = np.float32
_TO_OUTER_CELLS = _F((PATCH_CELLS - 1) / 2 / TILE_CELLS)  # from a patch's middle, in a tile's sides

Runs = NDArray[np.uint32]
_Projected = tuple[Lanes, Lanes, Lanes]  # a tile's middle and two sides, along sixteen directions


@inlined
def find(
    runs: Runs, counts: NDArray[np.uint64], spare: Floats, corners_m: Floats, tile: tiles.Tile, gates: Gates
) -> None:
    """Fill `runs`, (patches, rays, fields), and say in `counts` how many each patch has."""
    index, sides = gates.lookup, tiles.sides(corners_m, tile)
    middle, radius_m = tiles.circle(corners_m, tile)
    distance_m, radius_m = tiles.length(middle), radius_m * _F(1 - 1 / TILE_CELLS)  # to the cells' centres
    widest_m = search.widest_within(index, distance_m + radius_m)
    first, count = search.rays_near(gates.rays, gates.sines.size, middle, (radius_m + widest_m) / distance_m)
    bend = _F(0.5) / widest_m
    for patch in range(PATCHES):
        counts[patch] = 0
    for start in range(first, first + count, WIDTH):
        sines = lanes.load(gates.rays.directions, start)
        cosines = lanes.load(gates.rays.directions, gates.rays.directions.shape[1] + start)
        out = _projected(middle, sides, sines, cosines)
        across = _projected(middle, sides, cosines, sines * _F(-1))
        for patch in range(PATCHES):
            aside_m = lanes.magnitude(_middle_m(across, patch)) - _extent_m(across)
            aside_m = lanes.where(aside_m > _F(0), aside_m, _F(0))
            half_m = _extent_m(out) + widest_m - bend * aside_m * aside_m  # a parabola holds the circle
            lanes.store(spare, 3 * patch * WIDTH, aside_m)
            lanes.store(spare, (3 * patch + 1) * WIDTH, search.steps(index, _middle_m(out, patch) - half_m))
            lanes.store(spare, (3 * patch + 2) * WIDTH, search.steps(index, _middle_m(out, patch) + half_m))
        for lane in range(min(first + count - start, WIDTH)):
            ray = search.ray_at(start + lane, gates.sines.size)
            for patch in range(PATCHES):
                at = counts[patch]
                runs[patch, at, RAY] = ray
                runs[patch, at, NEAREST] = index.gates_before[np.uint32(spare[patch, 1, lane])]
                runs[patch, at, END] = index.gates_before[np.uint32(spare[patch, 2, lane]) + np.uint32(1)]
                counts[patch] = at + np.uint64(spare[patch, 0, lane] <= widest_m)  # or the next overwrites it


@inlined
def _projected(
    middle: tiles.Place, sides: tuple[tiles.Place, tiles.Place], east: Lanes, north: Lanes
) -> _Projected:
    bottom, left = sides
    return tiles.along(middle, east, north), tiles.along(bottom, east, north), tiles.along(left, east, north)


@inlined
def _middle_m(tile: _Projected, patch: int) -> Lanes:
    up, right = _F((patch // SIDE + 0.5) / SIDE - 0.5), _F((patch % SIDE + 0.5) / SIDE - 0.5)
    return tile[0] + right * tile[1] + up * tile[2]


@inlined
def _extent_m(tile: _Projected) -> Lanes:
    """How far a patch's cells lie from its middle."""
    return _TO_OUTER_CELLS * (lanes.magnitude(tile[1]) + lanes.magnitude(tile[2]))
