"""Each cell gathers the gates of one sweep that reach it.

A *patch* of 4 x 4 cells is one value of `lanes`, and every gate that may reach it is tried on all of its
cells at once. Patches are fixed to the mesh and each sum runs in one order, so any split of the work gives
the same bits.
"""

import numpy as np
from numpy.typing import NDArray

from processing.composite import search, tiles
from processing.composite.gates import KIND_SHIFT, Gates
from processing.composite.plane import TILE_CELLS
from processing.composite.survey import OUT_OF_REACH
from processing.kernels import inlined, kernel, lanes
from processing.kernels.lanes import WIDTH, Lanes
from processing.records.sweep import Bytes, Floats

PATCH_CELLS = 4
WEIGHT, RAIN, SIGNED_WEIGHT = SUMS = range(3)  # of the weight, of that times the rate, and signed as in Gates

_F = np.float32
_PATCHES = TILE_CELLS // PATCH_CELLS  # along a tile's side
# How far up and across its tile each cell lies, for the lower or left patch and then for the other.
_SHARES = ((np.arange(TILE_CELLS) + 0.5) / TILE_CELLS).astype(_F).reshape(_PATCHES, PATCH_CELLS)
_UP, _RIGHT = _SHARES.repeat(PATCH_CELLS, axis=1), np.tile(_SHARES, PATCH_CELLS)
_TO_OUTER_CELLS = _F((PATCH_CELLS - 1) / 2 / TILE_CELLS)  # from a patch's middle, in a tile's sides

_Gathered = tuple[Lanes, Lanes, Lanes, Lanes]  # the three sums, and the flags
_Projected = tuple[np.float32, np.float32, np.float32]  # a tile's middle and two sides, along a direction
Runs = NDArray[np.uint32]  # by ray and patch of a tile: the nearest gate that may reach it, and the end


@kernel
def gather(
    sums: Floats,
    weights: Floats,
    flags: Bytes,
    first: tiles.Tile,
    corners_m: Floats,
    gates: Gates,
    findings: Bytes,
    mixed: NDArray[np.bool_],
) -> None:
    """Add to `sums`, (rows, columns, 3, 16), and to one site's `weights` and `flags`, (rows, columns, 16).

    They begin at the tile `first`. `findings` is this sweep's survey, and `mixed` marks the tiles where any
    sweep's is that.
    """
    runs, rays = np.empty((gates.sines.size, _PATCHES**2, 2), np.uint32), (0, 0)
    for row in range(findings.shape[0]):
        for column in range(findings.shape[1]):
            if findings[row, column] == OUT_OF_REACH:
                continue
            if mixed[row, column]:
                rays = _find_runs(runs, corners_m, (row, column), gates)
            for patch in range(_PATCHES**2):
                up, right = patch // _PATCHES, patch % _PATCHES
                if mixed[row, column]:
                    shares = lanes.load(_UP, up * WIDTH), lanes.load(_RIGHT, right * WIDTH)
                    cells = tiles.place(corners_m, (row, column), shares[0], shares[1])
                    gathered = _gather_patch(cells, runs, patch, rays, gates)
                else:  # any weight gives a mean of 0
                    one = lanes.spread(_F(1))
                    gathered = one, one * _F(0), one * _F(-1), lanes.spread(findings[row, column])
                at = ((row - first[0]) * _PATCHES + up) * flags.shape[1] + (column - first[1]) * _PATCHES
                _add(sums, weights, flags, at + right, gathered)


@inlined
def _find_runs(runs: Runs, corners_m: Floats, tile: tiles.Tile, gates: Gates) -> tuple[int, int]:
    """Fill `runs` for a tile, and give its first ray and how many it has.

    This is done before any sum, so that the processor knows the length of each loop well ahead.
    """
    index, sides = gates.lookup, tiles.sides(corners_m, tile)
    middle, radius_m = tiles.circle(corners_m, tile)
    distance_m, radius_m = tiles.length(middle), radius_m * _F(1 - 1 / TILE_CELLS)
    widest_m = search.widest_within(index, distance_m + radius_m)
    first, count = search.rays_near(index, gates.sines.size, middle, (radius_m + widest_m) / distance_m)
    bend = _F(0.5) / widest_m
    for number in range(count):
        ray = search.ray_at(first + number, gates.sines.size)
        sine, cosine = gates.sines[ray], gates.cosines[ray]
        out, across = _seen_along(middle, sides, sine, cosine), _seen_along(middle, sides, cosine, -sine)
        for patch in range(_PATCHES**2):
            aside_m = max(abs(_middle_m(across, patch)) - _extent_m(across), _F(0))
            half_m = _extent_m(out) + widest_m - bend * aside_m * aside_m  # a parabola holds the circle
            out_m = _middle_m(out, patch)
            nearest, end = search.gates_between(index, out_m - half_m, out_m + half_m)
            runs[number, patch, 0], runs[number, patch, 1] = nearest, end * np.uint64(aside_m <= widest_m)
    return first, count


@inlined
def _seen_along(
    middle: tiles.Place, sides: tuple[tiles.Place, tiles.Place], east: np.float32, north: np.float32
) -> _Projected:
    bottom, left = sides
    return tiles.along(middle, east, north), tiles.along(bottom, east, north), tiles.along(left, east, north)


@inlined
def _middle_m(tile: _Projected, patch: int) -> np.float32:
    up, right = (
        _F((patch // _PATCHES + 0.5) / _PATCHES - 0.5),
        _F((patch % _PATCHES + 0.5) / _PATCHES - 0.5),
    )
    return tile[0] + right * tile[1] + up * tile[2]


@inlined
def _extent_m(tile: _Projected) -> np.float32:
    """How far a patch's cells lie from its middle."""
    return _TO_OUTER_CELLS * (abs(tile[1]) + abs(tile[2]))


@inlined
def _gather_patch(
    cells: tuple[Lanes, Lanes], runs: Runs, patch: int, rays: tuple[int, int], gates: Gates
) -> _Gathered:
    weight = rain = signed = lanes.spread(_F(0))
    flags = lanes.spread(0)
    for number in range(rays[1]):
        ray = search.ray_at(rays[0] + number, gates.sines.size)
        sine, cosine = gates.sines[ray], gates.cosines[ray]
        along_m, across_m = tiles.along(cells, sine, cosine), tiles.along(cells, cosine, -sine)
        across_m2 = across_m * across_m
        for gate in range(np.uint64(runs[number, patch, 0]), np.uint64(runs[number, patch, 1])):
            apart_m = along_m - gates.ground_m[gate]
            distance_m2 = lanes.multiply_add(apart_m, apart_m, across_m2)
            reached = distance_m2 <= gates.reach_m2[gate]
            flag = gates.flags[ray, gate]
            full = gates.weight[gate, np.uint64(flag >> KIND_SHIFT)]
            share = lanes.where(reached, full / (gates.halving_m2 + distance_m2), _F(0))
            signed += share
            weight += lanes.magnitude(share)
            rain = lanes.multiply_add(lanes.magnitude(share), gates.rate_mm_h[ray, gate], rain)
            flags = lanes.where(reached, flags | flag, flags)
    nil, out_m2 = _F(0), lanes.multiply_add(cells[0], cells[0], cells[1] * cells[1])
    counts = lanes.where(nil < rain, nil, out_m2) <= gates.edge_m2
    return (
        lanes.where(counts, weight, nil),
        lanes.where(counts, rain, nil),
        lanes.where(counts, signed, nil),
        lanes.where(counts, flags, 0),
    )


@inlined
def _add(sums: Floats, weights: Floats, flags: Bytes, patch: int, gathered: _Gathered) -> None:
    for which, value in (WEIGHT, gathered[0]), (RAIN, gathered[1]), (SIGNED_WEIGHT, gathered[2]):
        at = (3 * patch + which) * WIDTH
        lanes.store(sums, at, lanes.load(sums, at) + value)
    lanes.store(weights, patch * WIDTH, lanes.load(weights, patch * WIDTH) + gathered[0])
    lanes.store(flags, patch * WIDTH, lanes.load(flags, patch * WIDTH) | gathered[3])
