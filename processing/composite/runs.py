"""Inside a kernel: the runs of gates, each along one ray, that may reach each patch of a tile.

They are all found before any is summed, so that the processor knows the length of each loop well ahead.
"""

import numpy as np
from numpy.typing import NDArray

from processing.composite import search, tiles
from processing.composite.gates import Gates
from processing.composite.plane import TILE_CELLS
from processing.kernels import inlined, lanes
from processing.records.sweep import Floats

PATCH_CELLS = lanes.SIDE
SIDE = TILE_CELLS // PATCH_CELLS  # of a tile, in patches
PATCHES = SIDE**2
RAY, NEAREST, END = FIELDS = range(3)  # of a run

_F = np.float32
_TO_OUTER_CELLS = _F((PATCH_CELLS - 1) / 2 / TILE_CELLS)  # from a patch's middle, in a tile's sides

Runs = NDArray[np.uint32]
_Projected = tuple[np.float32, np.float32, np.float32]  # a tile's middle and two sides, along a direction


@inlined
def find(runs: Runs, counts: NDArray[np.uint64], corners_m: Floats, tile: tiles.Tile, gates: Gates) -> None:
    """Fill `runs`, (patches, rays, fields), and say in `counts` how many each patch has."""
    index, sides = gates.lookup, tiles.sides(corners_m, tile)
    middle, radius_m = tiles.circle(corners_m, tile)
    distance_m, radius_m = tiles.length(middle), radius_m * _F(1 - 1 / TILE_CELLS)  # to the cells' centres
    widest_m = search.widest_within(index, distance_m + radius_m)
    first, count = search.rays_near(index, gates.sines.size, middle, (radius_m + widest_m) / distance_m)
    bend = _F(0.5) / widest_m
    for patch in range(PATCHES):
        counts[patch] = 0
    for number in range(first, first + count):
        ray = search.ray_at(number, gates.sines.size)
        sine, cosine = gates.sines[ray], gates.cosines[ray]
        out, across = _projected(middle, sides, sine, cosine), _projected(middle, sides, cosine, -sine)
        for patch in range(PATCHES):
            aside_m = max(abs(_middle_m(across, patch)) - _extent_m(across), _F(0))
            half_m = _extent_m(out) + widest_m - bend * aside_m * aside_m  # a parabola holds the circle
            out_m, at = _middle_m(out, patch), counts[patch]
            nearest, end = search.gates_between(index, out_m - half_m, out_m + half_m)
            runs[patch, at, RAY], runs[patch, at, NEAREST], runs[patch, at, END] = ray, nearest, end
            counts[patch] = at + np.uint64(aside_m <= widest_m)  # or else the next overwrites it


@inlined
def _projected(
    middle: tiles.Place, sides: tuple[tiles.Place, tiles.Place], east: np.float32, north: np.float32
) -> _Projected:
    bottom, left = sides
    return tiles.along(middle, east, north), tiles.along(bottom, east, north), tiles.along(left, east, north)


@inlined
def _middle_m(tile: _Projected, patch: int) -> np.float32:
    up, right = _F((patch // SIDE + 0.5) / SIDE - 0.5), _F((patch % SIDE + 0.5) / SIDE - 0.5)
    return tile[0] + right * tile[1] + up * tile[2]


@inlined
def _extent_m(tile: _Projected) -> np.float32:
    """How far a patch's cells lie from its middle."""
    return _TO_OUTER_CELLS * (abs(tile[1]) + abs(tile[2]))
