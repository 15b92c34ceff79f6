"""The weighted mean of every gate that reaches each cell of a box.

Where a sweep sees rain well, the sites that see none at all are not counted. Their beams may pass over it, or
be blocked, or their transmitters may be dead.
"""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from processing.composite.gates import BY_KDP, SEEN, WET, Contribution
from processing.composite.gather import RAIN, SIGNED_WEIGHT, SUMS, SURELY_WET, WEIGHT, gather
from processing.composite.plane import TILE_CELLS, tile_corners_m
from processing.composite.runs import PATCH_CELLS
from processing.composite.survey import MIXED, OUT_OF_REACH, survey
from processing.kernels import inlined, kernel, lanes
from processing.kernels.lanes import WIDTH, Lanes
from processing.records.mesh import Box, CellFlag
from processing.records.sweep import Bytes, Floats, GateFlag

_SEEN_CLEARLY = BY_KDP  # a bit that is free by then: by a site with no extinct gate there
_GATE_EXTINCTION, _GATE_RAIN_LAYER = int(GateFlag.EXTINCTION), int(GateFlag.RAIN_LAYER)
_VALID, _EXTINCTION = int(CellFlag.VALID), int(CellFlag.EXTINCTION)
_KDP, _RAIN_LAYER = int(CellFlag.KDP), int(CellFlag.RAIN_LAYER)
_NIL = np.float32(0)

Marks = NDArray[np.bool_]


class Mean(NamedTuple):
    box: Box  # the part that any sweep reaches, with a tile to spare on each side where there is room
    rate_mm_h: Floats
    flags: Bytes
    doubtful: Marks  # every radar that saw the cell is extinct there


def weighted_mean(box: Box, sweeps: Sequence[Contribution]) -> Mean | None:
    """None if no sweep reaches the box."""
    surveyed = []
    reached, mixed = np.zeros((2, box.rows // TILE_CELLS, box.columns // TILE_CELLS), np.bool_)
    for sweep in sorted(sweeps, key=lambda sweep: (sweep.site, sweep.header.start, sweep.header.angle_deg)):
        corners_m = tile_corners_m(sweep.header.radar.lat_deg, sweep.header.radar.lon_deg, box)
        findings = survey(corners_m, sweep.gates, mixed)
        if _mark(reached, mixed, findings):
            surveyed.append((sweep, corners_m, findings))
    if not surveyed:
        return None
    rows, columns = (range(*span) for span in _spans(reached))
    part = Box(
        box.row + rows.start * TILE_CELLS,
        box.column + columns.start * TILE_CELLS,
        len(rows) * TILE_CELLS,
        len(columns) * TILE_CELLS,
    )

    patches = part.rows // PATCH_CELLS, part.columns // PATCH_CELLS
    sites = [list(of_site) for _, of_site in groupby(surveyed, key=lambda each: each[0].site)]
    has_rivals = len(sites) > 1  # else no weight need be kept by site
    sums = lanes.zeros(*patches, len(SUMS), WIDTH)
    flags, site_flags = np.zeros((2, *patches, WIDTH), np.uint8)
    wet_weights, site_weights = lanes.zeros(2, *patches, WIDTH if has_rivals else 0)
    first = rows.start, columns.start
    for of_site in sites:
        for sweep, corners_m, findings in of_site:
            gather(sums, site_weights, site_flags, first, corners_m, sweep.gates, findings, mixed)
        if has_rivals:
            _take_site(flags, site_flags, wet_weights, site_weights)
    rate_mm_h, cell_flags, doubtful = _divide(sums, flags if has_rivals else site_flags, wet_weights)
    return Mean(part, rate_mm_h, cell_flags, doubtful.view(np.bool_))


@kernel
def _mark(reached: Marks, mixed: Marks, findings: Bytes) -> bool:
    """Add one sweep's findings. Returns whether it reaches any tile."""
    some = False
    for row in range(findings.shape[0]):
        for column in range(findings.shape[1]):
            some |= findings[row, column] != OUT_OF_REACH
            reached[row, column] |= findings[row, column] != OUT_OF_REACH
            mixed[row, column] |= findings[row, column] == MIXED
    return some


@kernel
def _spans(reached: Marks) -> tuple[tuple[int, int], tuple[int, int]]:
    """The first and the end of the rows, and of the columns, with one to spare on each side."""
    rows, columns = reached.shape
    south, north, west, east = rows, 0, columns, 0
    for row in range(rows):
        for column in range(columns):
            if reached[row, column]:
                south, north, west, east = min(south, row), row, min(west, column), max(east, column)
    return (max(south - 1, 0), min(north + 2, rows)), (max(west - 1, 0), min(east + 2, columns))


@kernel
def _take_site(flags: Bytes, site_flags: Bytes, wet_weights: Floats, site_weights: Floats) -> None:
    for at in range(0, flags.size, WIDTH):
        found = lanes.load(site_flags, at)
        wet = lanes.where(lanes.has(found, WET), lanes.load(site_weights, at), _NIL)
        clear = lanes.where(lanes.has(found, _GATE_EXTINCTION), 0, _flag_if(found, SEEN, _SEEN_CLEARLY))
        lanes.store(wet_weights, at, lanes.load(wet_weights, at) + wet)
        lanes.store(flags, at, lanes.load(flags, at) | found | clear)
        lanes.store(site_weights, at, lanes.spread(_NIL))
        lanes.store(site_flags, at, lanes.spread(0))


@kernel
def _divide(sums: Floats, flags: Bytes, wet_weights: Floats) -> tuple[Floats, Bytes, Bytes]:
    """From patches to rows of cells: the rate, the flags, and 1 where it is doubtful."""
    shape = flags.shape[0] * PATCH_CELLS, flags.shape[1] * PATCH_CELLS
    rate_mm_h = np.empty(shape, np.float32)
    cell_flags, doubtful = np.empty(shape, np.uint8), np.empty(shape, np.uint8)
    for row in range(flags.shape[0]):
        for column in range(flags.shape[1]):
            at, cell = (row * flags.shape[1] + column) * WIDTH, (row * shape[1] + column) * PATCH_CELLS
            found, rain = lanes.load(flags, at), lanes.load(sums, 3 * at + RAIN * WIDTH)
            weight = lanes.load(sums, 3 * at + WEIGHT * WIDTH)
            signed = lanes.load(sums, 3 * at + SIGNED_WEIGHT * WIDTH)
            if wet_weights.size:
                wet = lanes.where(lanes.has(found, SURELY_WET), lanes.load(wet_weights, at), _NIL)
                signed = lanes.where(wet > _NIL, signed + (weight - wet), signed)  # without the dry sites
                weight = lanes.where(wet > _NIL, wet, weight)
            made = (
                lanes.where((weight > _NIL) & (signed >= _NIL), _KDP, 0)
                | _flag_if(found, SEEN, _VALID)
                | _flag_if(found, _GATE_EXTINCTION, _EXTINCTION)
                | _flag_if(found, _GATE_RAIN_LAYER, _RAIN_LAYER)
            )
            doubt = lanes.where(lanes.has(found, _SEEN_CLEARLY), 0, _flag_if(found, _GATE_EXTINCTION, 1))
            lanes.store_square(rate_mm_h, cell, shape[1], rain / weight)
            lanes.store_square(cell_flags, cell, shape[1], made)
            lanes.store_square(doubtful, cell, shape[1], doubt)
    return rate_mm_h, cell_flags, doubtful


@inlined
def _flag_if(found: Lanes, bit: int, flag: int) -> Lanes:
    return lanes.where(lanes.has(found, bit), flag, 0)
