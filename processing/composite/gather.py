"""Each cell gathers the gates of one sweep that reach it.

Every gate that may reach a tile is tried on all of its cells at once, in a few vector steps. Tiles are fixed
to the mesh and each sum runs in one order, so any split of the work gives the same bits.
"""

import math

import numpy as np

from processing.composite.gates import Gates
from processing.composite.plane import TILE_CELLS
from processing.kernels import inlined, kernel
from processing.mesh import CellFlag
from processing.sweep import Bytes, Floats, GateFlag

# A tile's values are runs of one flat array: fixed offsets let the compiler see that they never overlap.
_CELLS = TILE_CELLS**2
# Each gate adds its weight to the run of its own kind, and so touches only two runs.
_RAIN, _BY_KDP, _BY_ZR, _ALOFT_BY_KDP, _ALOFT_BY_ZR, _EXTINCT, _EAST, _NORTH = range(0, 8 * _CELLS, _CELLS)
_CORNERS = (0, TILE_CELLS - 1, _CELLS - TILE_CELLS, _CELLS - 1)
_CACHE_LINE_BYTES = 64
_SLACK_M = 2.0  # the search for gates errs on the wide side; the test of each one is exact
_ZERO, _ONE = np.float32(0), np.float32(1)
_GATE_KDP, _GATE_EXTINCTION = int(GateFlag.KDP), int(GateFlag.EXTINCTION)
_GATE_RAIN_LAYER = int(GateFlag.RAIN_LAYER)
_VALID, _EXTINCTION, _RAIN_LAYER = int(CellFlag.VALID), int(CellFlag.EXTINCTION), int(CellFlag.RAIN_LAYER)

_Reach = tuple[np.float32, ...]  # a gate's east and north, its radius squared, and the falloff


@kernel
def gather(sums: Floats, flags: Bytes, corners_m: Floats, gates: Gates) -> None:
    """Add to `flags`, and to `sums`: the weight, the weight times the rate, and the weight of Kdp-R gates."""
    tile = np.empty(9 * _CELLS, np.float32)
    tile = tile[-np.int64(tile.ctypes.data) % _CACHE_LINE_BYTES // tile.itemsize :]
    nearest_m = gates.ground_m - gates.reach_m
    for row in range(corners_m.shape[1] - 1):
        for column in range(corners_m.shape[2] - 1):
            east, north, radius_m = _circle_about(corners_m, row, column)
            distance_m = math.sqrt(east * east + north * north)
            if distance_m - radius_m > gates.ground_m[-1] + gates.reach_m[-1]:
                continue
            outermost = min(int(np.searchsorted(nearest_m, distance_m + radius_m)), nearest_m.size - 1)
            widest_m = gates.reach_m[outermost] + _SLACK_M
            _start_tile(tile, corners_m, row, column)
            first, end = _rays_near(east, north, (radius_m + widest_m) / distance_m, gates)
            for ray in range(first, end):
                _add_ray(tile, ray - gates.sines.size * (ray >= gates.sines.size), widest_m, gates)
            _store_tile(sums, flags, tile, row * TILE_CELLS, column * TILE_CELLS)


@inlined
def _circle_about(corners_m: Floats, row: int, column: int) -> tuple[float, float, float]:
    east = (corners_m[0, row, column] + corners_m[0, row + 1, column + 1]) / 2
    north = (corners_m[1, row, column] + corners_m[1, row + 1, column + 1]) / 2
    return (
        east,
        north,
        math.sqrt((east - corners_m[0, row, column]) ** 2 + (north - corners_m[1, row, column]) ** 2),
    )


@inlined
def _rays_near(east: float, north: float, sine: float, gates: Gates) -> tuple[int, int]:
    """The rays within asin(`sine`) of a point's bearing. The numbers run on past north."""
    if sine >= 1:
        return 0, gates.sines.size
    low = (math.atan2(east, north) - math.asin(sine)) % math.tau
    high = low + 2 * math.asin(sine)
    end = np.searchsorted(gates.azimuth_rad, high % math.tau) + gates.sines.size * (high >= math.tau)
    return int(np.searchsorted(gates.azimuth_rad, low)), int(end)


@inlined
def _start_tile(tile: Floats, corners_m: Floats, row: int, column: int) -> None:
    for i in range(_EAST):
        tile[i] = 0
    for axis in range(2):
        south_west, south_east = corners_m[axis, row, column], corners_m[axis, row, column + 1]
        north_west, north_east = corners_m[axis, row + 1, column], corners_m[axis, row + 1, column + 1]
        for cell in range(_CELLS):
            up, right = (cell // TILE_CELLS + 0.5) / TILE_CELLS, (cell % TILE_CELLS + 0.5) / TILE_CELLS
            west, east = (
                south_west + up * (north_west - south_west),
                south_east + up * (north_east - south_east),
            )
            tile[_EAST + axis * _CELLS + cell] = west + right * (east - west)


@inlined
def _add_ray(tile: Floats, ray: int, widest_m: float, gates: Gates) -> None:
    sine, cosine = gates.sines[ray], gates.cosines[ray]
    left_m, right_m = _span(tile, cosine, -sine)
    aside_m = max(left_m, -right_m, 0.0)
    if aside_m > widest_m:
        return
    nearest_m, furthest_m = _span(tile, sine, cosine)
    chord_m = math.sqrt(widest_m**2 - aside_m**2)
    first = _first_gate_from(gates.ground_m, nearest_m - chord_m)
    for gate in range(first, _first_gate_from(gates.ground_m, furthest_m + chord_m)):
        flag, rate_mm_h = gates.flags[np.uint64(ray), gate], gates.rate_mm_h[np.uint64(ray), gate]
        weight = gates.kdp_weight[gate] if flag & _GATE_KDP else gates.zr_weight[gate]
        if weight > 0:
            ground_m, reach_m = gates.ground_m[gate], gates.reach_m[gate]
            reach = (ground_m * sine, ground_m * cosine, reach_m * reach_m, gates.falloff_per_m2)
            _add_gate(tile, rate_mm_h, flag, weight, reach)


@inlined
def _span(tile: Floats, east: np.float32, north: np.float32) -> tuple[float, float]:
    """How far the tile's cells lie along a direction."""
    a = tile[_EAST + _CORNERS[0]] * east + tile[_NORTH + _CORNERS[0]] * north
    b = tile[_EAST + _CORNERS[1]] * east + tile[_NORTH + _CORNERS[1]] * north
    c = tile[_EAST + _CORNERS[2]] * east + tile[_NORTH + _CORNERS[2]] * north
    d = tile[_EAST + _CORNERS[3]] * east + tile[_NORTH + _CORNERS[3]] * north
    return min(a, b, c, d), max(a, b, c, d)


@inlined
def _first_gate_from(ground_m: Floats, from_m: float) -> np.uint64:
    """Gates lie almost evenly along the ground, so a guess is quicker than a search."""
    size, one = np.uint64(ground_m.size), np.uint64(1)
    guess = (from_m - ground_m[0]) / (ground_m[size - one] - ground_m[0] + 1) * (size - one) + 1
    gate = np.uint64(min(max(guess, 0.0), float(size)))
    while gate > 0 and ground_m[gate - one] >= from_m:
        gate -= one
    while gate < size and ground_m[gate] < from_m:
        gate += one
    return gate


@inlined
def _add_gate(tile: Floats, rate_mm_h: np.float32, flag: int, weight: np.float32, reach: _Reach) -> None:
    if flag & _GATE_EXTINCTION:
        _spread(tile, _EXTINCT, _ONE, _ZERO, reach)
    if math.isnan(rate_mm_h):
        return
    # A call for each run: with the run chosen at run time, the loop is five times slower.
    rain, by_kdp, in_rain_layer = weight * rate_mm_h, flag & _GATE_KDP, flag & _GATE_RAIN_LAYER
    if by_kdp and in_rain_layer:
        _spread(tile, _BY_KDP, weight, rain, reach)
    elif in_rain_layer:
        _spread(tile, _BY_ZR, weight, rain, reach)
    elif by_kdp:
        _spread(tile, _ALOFT_BY_KDP, weight, rain, reach)
    else:
        _spread(tile, _ALOFT_BY_ZR, weight, rain, reach)


@inlined
def _spread(tile: Floats, run: int, weight: np.float32, rain: np.float32, reach: _Reach) -> None:
    east_m, north_m, reach_m2, falloff_per_m2 = reach
    for cell in range(_CELLS):
        x_m, y_m = tile[_EAST + cell] - east_m, tile[_NORTH + cell] - north_m
        distance_m2 = x_m * x_m + y_m * y_m
        share = (_ONE if distance_m2 <= reach_m2 else _ZERO) / (_ONE + falloff_per_m2 * distance_m2)
        tile[run + cell] += share * weight
        tile[_RAIN + cell] += share * rain


@inlined
def _store_tile(sums: Floats, flags: Bytes, tile: Floats, first_row: int, first_column: int) -> None:
    for cell in range(_CELLS):
        row, column = np.uint64(first_row + cell // TILE_CELLS), np.uint64(first_column + cell % TILE_CELLS)
        in_rain_layer = tile[_BY_KDP + cell] + tile[_BY_ZR + cell]
        weight = in_rain_layer + (tile[_ALOFT_BY_KDP + cell] + tile[_ALOFT_BY_ZR + cell])
        sums[0, row, column] += weight
        sums[1, row, column] += tile[_RAIN + cell]
        sums[2, row, column] += tile[_BY_KDP + cell] + tile[_ALOFT_BY_KDP + cell]
        flags[row, column] |= (
            _VALID * (weight > 0)
            | _EXTINCTION * (tile[_EXTINCT + cell] > 0)
            | _RAIN_LAYER * (in_rain_layer > 0)
        )
