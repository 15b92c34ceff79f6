"""Which tiles a sweep reaches, and which of those it sees as plainly dry, so that cost follows the rain."""

import numpy as np
from numpy.typing import NDArray

from processing.composite import search, tiles
from processing.composite.gates import Gates
from processing.kernels import inlined, kernel
from processing.records.sweep import Bytes, Floats

# Any other finding is the flags of a tile whose every cell is reached, by like and dry gates alone.
OUT_OF_REACH, MIXED = 0, 1


@kernel
def survey(corners_m: Floats, gates: Gates, mixed: NDArray[np.bool_]) -> Bytes:
    """Tiles that another sweep has found `mixed` will be gathered in any case, and get no close look."""
    found = np.empty((corners_m.shape[1] - 1, corners_m.shape[2] - 1), np.uint8)
    for row in range(found.shape[0]):
        for column in range(found.shape[1]):
            middle, radius_m = tiles.circle(corners_m, (row, column))
            found[row, column] = _finding(middle, radius_m, gates, mixed[row, column])
    return found


@inlined
def _finding(middle: tiles.Place, radius_m: np.float32, gates: Gates, is_mixed: bool) -> int:
    index, rays, distance_m = gates.lookup, gates.sines.size, tiles.length(middle)
    if distance_m - radius_m > index.furthest_m:
        return OUT_OF_REACH
    if is_mixed or distance_m - radius_m < gates.ground_m[0] or distance_m + radius_m > gates.ground_m[-1]:
        return MIXED
    around_m = radius_m + search.widest_within(index, distance_m + radius_m)
    nearest, end = search.gates_between(index, distance_m - around_m, distance_m + around_m)
    first, count = search.rays_near(gates.rays, rays, middle, around_m / distance_m)
    if count == 0 or nearest >= end:
        return OUT_OF_REACH
    flags = gates.flags[search.ray_at(first, rays), nearest]
    for number in range(first, first + count):
        ray = search.ray_at(number, rays)
        if gates.dry_run[ray, nearest] < end - nearest or gates.flags[ray, nearest] != flags:
            return MIXED
    return flags
