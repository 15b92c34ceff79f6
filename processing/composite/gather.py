"""Each cell gathers the gates of one sweep that reach it.

A *patch* of 4 x 4 cells is one value of `lanes`, and every gate that may reach it is tried on all of its
cells at once. Patches are fixed to the mesh and each sum runs in one order, so any split of the work gives
the same bits.
"""

import numpy as np
from numpy.typing import NDArray

from processing.composite import runs, tiles
from processing.composite.gates import BY_KDP, KIND_SHIFT, POORLY, WELL, Gates
from processing.composite.plane import TILE_CELLS
from processing.composite.runs import END, NEAREST, PATCH_CELLS, PATCHES, RAY, SIDE, Runs
from processing.composite.survey import OUT_OF_REACH
from processing.kernels import inlined, kernel, lanes
from processing.kernels.lanes import WIDTH, Lanes
from processing.records.sweep import Bytes, Floats

WEIGHT, RAIN, SIGNED_WEIGHT = SUMS = range(3)  # the weight; that times the rate; that of Kdp-R less the rest
SURELY_WET = 0x01  # among a cell's flags: every gate of some sweep sees rain well there

_F, _FIELDS = np.float32, len(runs.FIELDS)
# How far up and across its tile each cell lies, for the lower or left patch and then for the other.
_SHARES = ((np.arange(TILE_CELLS) + 0.5) / TILE_CELLS).astype(_F).reshape(SIDE, PATCH_CELLS)
_UP, _RIGHT = _SHARES.repeat(PATCH_CELLS, axis=1), np.tile(_SHARES, PATCH_CELLS)
# By a gate's flags. A number that is read from memory is spread over the lanes for nothing.
_FLAGS = np.arange(256, dtype=np.int32)
_SIGNS = np.where(_FLAGS & BY_KDP, _F(1), _F(-1))

_Gathered = tuple[Lanes, Lanes, Lanes, Lanes]  # the three sums, and the flags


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
    found, counts = np.empty((PATCHES, gates.sines.size, _FIELDS), np.uint32), np.empty(PATCHES, np.uint64)
    spare = np.empty((PATCHES, 3, WIDTH), _F)
    for row in range(findings.shape[0]):
        for column in range(findings.shape[1]):
            if findings[row, column] == OUT_OF_REACH:
                continue
            if mixed[row, column]:
                runs.find(found, counts, spare, corners_m, (row, column), gates)
            for patch in range(PATCHES):
                up, right = patch // SIDE, patch % SIDE
                if mixed[row, column]:
                    shares = lanes.load(_UP, up * WIDTH), lanes.load(_RIGHT, right * WIDTH)
                    cells = tiles.place(corners_m, (row, column), shares[0], shares[1])
                    gathered = _gather_patch(cells, found, patch, counts[patch], gates)
                else:  # any weight gives a mean of 0
                    one = lanes.spread(_F(1))
                    gathered = one, one * _F(0), one * _F(-1), lanes.spread(findings[row, column])
                at = ((row - first[0]) * SIDE + up) * flags.shape[1] + (column - first[1]) * SIDE
                _add(sums, weights, flags, at + right, gathered)


@inlined
def _gather_patch(
    cells: tuple[Lanes, Lanes], found: Runs, patch: int, count: np.uint64, gates: Gates
) -> _Gathered:
    weight = rain = signed = lanes.spread(_F(0))
    flags = lanes.spread(0)
    for run in range(count):
        ray = np.uint64(found[patch, run, RAY])
        sine, cosine = gates.sines[ray], gates.cosines[ray]
        along_m, across_m = tiles.along(cells, sine, cosine), tiles.along(cells, cosine, -sine)
        across_m2 = across_m * across_m
        for gate in range(np.uint64(found[patch, run, NEAREST]), np.uint64(found[patch, run, END])):
            apart_m = along_m - gates.ground_m[gate]
            distance_m2 = lanes.multiply_add(apart_m, apart_m, across_m2)
            reached = distance_m2 <= gates.reach_m2[gate]
            flag = gates.flags[ray, gate]
            full = gates.weight[gate, np.uint64(flag >> KIND_SHIFT)]
            share = lanes.where(reached, full / (gates.halving_m2 + distance_m2), _F(0))
            weight += share
            signed = lanes.multiply_add(share, _SIGNS[flag], signed)
            rain = lanes.multiply_add(share, gates.rate_mm_h[ray, gate], rain)
            flags = lanes.where(reached, flags | _FLAGS[flag], flags)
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
    if weights.size:
        lanes.store(weights, patch * WIDTH, lanes.load(weights, patch * WIDTH) + gathered[0])
    found = gathered[3]
    sure = lanes.where(lanes.has(found, POORLY), 0, lanes.where(lanes.has(found, WELL), SURELY_WET, 0))
    lanes.store(flags, patch * WIDTH, lanes.load(flags, patch * WIDTH) | found & (0xFF - BY_KDP) | sure)
