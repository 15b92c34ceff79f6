"""The weighted mean of every gate that reaches each cell of a box.

Where a sweep sees rain well, the sites that see none at all are not counted. Their beams may pass over it, or
be blocked, or their transmitters may be dead.
"""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from processing.composite.gates import BY_KDP, POORLY, SEEN, WELL, WET, Contribution
from processing.composite.gather import RAIN, SIGNED_WEIGHT, SUMS, WEIGHT, gather
from processing.composite.plane import TILE_CELLS, tile_corners_m
from processing.composite.runs import PATCH_CELLS
from processing.composite.survey import MIXED, OUT_OF_REACH, survey
from processing.kernels import kernel, lanes
from processing.kernels.lanes import WIDTH
from processing.records.mesh import Box, CellFlag
from processing.records.sweep import Bytes, Floats, GateFlag

_SEEN_CLEARLY = BY_KDP  # a bit that is free by then: by a site with no extinct gate there
_SURELY_WET = 0x01  # every gate of some sweep sees rain well there
_GATE_EXTINCTION, _GATE_RAIN_LAYER = int(GateFlag.EXTINCTION), int(GateFlag.RAIN_LAYER)
_VALID, _EXTINCTION = int(CellFlag.VALID), int(CellFlag.EXTINCTION)
_KDP, _RAIN_LAYER = int(CellFlag.KDP), int(CellFlag.RAIN_LAYER)
_DOUBTFUL = 0x80


class Mean(NamedTuple):
    box: Box  # the part that any sweep reaches, with a tile to spare on each side where there is room
    rate_mm_h: Floats
    flags: Bytes
    doubtful: NDArray[np.bool_]  # every radar that saw the cell is extinct there


def weighted_mean(box: Box, sweeps: Sequence[Contribution]) -> Mean | None:
    """None if no sweep reaches the box."""
    surveyed = []
    reached, mixed = np.zeros((2, box.rows // TILE_CELLS, box.columns // TILE_CELLS), np.bool_)
    for sweep in sorted(sweeps, key=lambda sweep: (sweep.site, sweep.header.start, sweep.header.angle_deg)):
        corners_m = tile_corners_m(sweep.header.radar.lat_deg, sweep.header.radar.lon_deg, box)
        if np.count_nonzero(findings := survey(corners_m, sweep.gates, mixed)):
            surveyed.append((sweep, corners_m, findings))
            reached |= findings != OUT_OF_REACH
            mixed |= findings == MIXED
    if not surveyed:
        return None
    rows, columns = _span(reached.max(axis=1)), _span(reached.max(axis=0))
    part = Box(
        box.row + rows.start * TILE_CELLS,
        box.column + columns.start * TILE_CELLS,
        len(rows) * TILE_CELLS,
        len(columns) * TILE_CELLS,
    )

    patches = part.rows // PATCH_CELLS, part.columns // PATCH_CELLS
    sums = np.zeros((*patches, len(SUMS), WIDTH), np.float32)
    flags, site_flags = np.zeros((2, *patches, WIDTH), np.uint8)
    wet_weights, site_weights = np.zeros((2, *patches, WIDTH), np.float32)
    first = rows.start, columns.start
    for _, of_site in groupby(surveyed, key=lambda each: each[0].site):
        for sweep, corners_m, findings in of_site:
            gather(sums, site_weights, site_flags, first, corners_m, sweep.gates, findings, mixed)
            _take_sweep(site_flags.ravel())
        _take_site(flags.ravel(), site_flags.ravel(), wet_weights.ravel(), site_weights.ravel())
    rate_mm_h, cell_flags = (_in_rows(array) for array in _divide(sums, flags, wet_weights.ravel()))
    doubtful = cell_flags >= _DOUBTFUL
    cell_flags &= np.uint8(_DOUBTFUL - 1)
    return Mean(part, rate_mm_h, cell_flags, doubtful)


def _span(reached: NDArray[np.bool_]) -> range:
    found = np.flatnonzero(reached).tolist()
    return range(max(found[0] - 1, 0), min(found[-1] + 2, reached.size))


@kernel
def _take_sweep(site_flags: Bytes) -> None:
    for i in range(site_flags.size):
        found = site_flags[i]
        sure = np.uint8(_SURELY_WET if found & (WELL | POORLY) == WELL else 0)
        site_flags[i] = found & np.uint8(0xFF - WELL - POORLY - BY_KDP) | sure


@kernel
def _take_site(flags: Bytes, site_flags: Bytes, wet_weights: Floats, site_weights: Floats) -> None:
    for i in range(flags.size):
        weight = site_weights[i]
        wet_weights[i] += weight if site_flags[i] & WET else np.float32(0)
        site_weights[i] = 0
    for i in range(flags.size):
        found = site_flags[i]
        flags[i] |= found | np.uint8(_SEEN_CLEARLY if found & (SEEN | _GATE_EXTINCTION) == SEEN else 0)
        site_flags[i] = 0


@kernel
def _divide(sums: Floats, flags: Bytes, wet_weights: Floats) -> tuple[Floats, Bytes]:
    rate_mm_h, cell_flags, nil = np.empty(flags.shape, np.float32), np.empty_like(flags), np.float32(0)
    found, made = flags.ravel(), cell_flags.ravel()
    for i in range(found.size):
        weight = wet_weights[i]
        wet_weights[i] = weight if found[i] & _SURELY_WET else nil
    for patch in range(found.size // WIDTH):
        at, wet = 3 * patch * WIDTH, lanes.load(wet_weights, patch * WIDTH)
        weight, signed = lanes.load(sums, at + WEIGHT * WIDTH), lanes.load(sums, at + SIGNED_WEIGHT * WIDTH)
        signed = lanes.where(nil < wet, signed + (weight - wet), signed)  # without the dry sites
        weight = lanes.where(nil < wet, wet, weight)
        lanes.store(rate_mm_h, patch * WIDTH, lanes.load(sums, at + RAIN * WIDTH) / weight)
        lanes.store(cell_flags, patch * WIDTH, lanes.where((nil < weight) & (nil <= signed), _KDP, 0))
    for i in range(found.size):
        made[i] |= (
            np.uint8(_VALID if found[i] & SEEN else 0)
            | np.uint8(_EXTINCTION if found[i] & _GATE_EXTINCTION else 0)
            | np.uint8(_RAIN_LAYER if found[i] & _GATE_RAIN_LAYER else 0)
            | np.uint8(_DOUBTFUL if found[i] & (_GATE_EXTINCTION | _SEEN_CLEARLY) == _GATE_EXTINCTION else 0)
        )
    return rate_mm_h, cell_flags


def _in_rows(by_patch: NDArray) -> NDArray:
    """Each row of a patch moves as one item."""
    items = by_patch.view(f"V{PATCH_CELLS * by_patch.itemsize}").swapaxes(1, 2)
    return np.ascontiguousarray(items).view(by_patch.dtype).reshape(len(by_patch) * PATCH_CELLS, -1)
