"""How one cell of a composite came by its value: the gates, their weights, and what each filter did.

It takes the composite's own gates, geometry and filters, and only sums the gates anew, keeping each term.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from constants.values import Values
from processing.composite import filters
from processing.composite.gates import KIND_SHIFT, POORLY, WELL, Gates, contribution
from processing.composite.plane import TILE_CELLS, tile_corners_m
from processing.primary.rays import WIDEST_RAY_DEG
from processing.records import beam
from processing.records.mesh import Box, CellFlag
from processing.records.rain_sweep import EchoClass, RainSweep
from processing.records.sweep import Bytes, Floats, GateFlag, Header

_AROUND = filters.MEDIAN_CELLS + filters.FILL_CELLS  # a value depends on the cells this far to each side
_SIDE = 2 * _AROUND + 1
_CENTRE = _AROUND, _AROUND
_AROUND_M = 2000  # more than the way from the cell to any of those


class Source(NamedTuple):
    site: str
    sweep: RainSweep
    values: Values


@dataclass(frozen=True)
class Gate:
    azimuth_deg: float
    range_m: float
    height_m: float
    distance_m: float  # from the cell's centre
    rate_mm_h: float  # NaN if it is missing, and then it has no weight
    weight: float
    flags: GateFlag
    zh_dbz: float
    kdp_deg_km: float
    echo: EchoClass  # NONE too if the sweep was not classified


@dataclass(frozen=True)
class Witness:
    """A sweep with gates that reach the cell, the weightiest first."""

    source: Source
    gates: list[Gate]

    @property
    def weight(self) -> float:
        return sum(gate.weight for gate in self.gates)


@dataclass(frozen=True)
class Step:
    name: str
    rate_mm_h: float  # after it
    neighbours_mm_h: Floats | None = None  # the square of cells that it looked at, south row first


@dataclass(frozen=True)
class Explanation:
    witnesses: list[Witness]  # the weightiest first
    steps: list[Step]  # the last gives the cell's value


class _Terms(NamedTuple):
    """The gates near a cell, against the square of cells about it: (gates, rows, columns)."""

    rays: NDArray[np.intp]
    gates: NDArray[np.intp]
    distance_m2: Floats
    reaches: NDArray[np.bool_]
    weight: Floats


def may_reach(header: Header, values: Values, cell: Box) -> bool:
    """Whether a sweep can bear on a cell, from its header alone. It errs on the side of yes."""
    radar, range_m = header.radar, header.range_m[-1]
    reach_m = max(
        values["compradar_sample_radius_coeff_hor"] * range_m + values["compradar_sample_radius_offset_hor"],
        header.gate_m + range_m * math.radians(WIDEST_RAY_DEG) / 2,
    )
    distance_m = beam.EARTH.inv(radar.lon_deg, radar.lat_deg, cell.lon_deg[0], cell.lat_deg[0])[2]
    return distance_m <= range_m + reach_m + _AROUND_M


def explain(sources: Sequence[Source], cell: Box) -> Explanation:
    weight = {source.site: np.zeros((_SIDE, _SIDE)) for source in sources}
    rain = {site: cells.copy() for site, cells in weight.items()}
    surely_wet = np.zeros((_SIDE, _SIDE), bool)
    extinct = {source.site: np.zeros((_SIDE, _SIDE), bool) for source in sources}
    seen = {site: cells.copy() for site, cells in extinct.items()}
    witnesses = []
    for source in sources:
        if (made := contribution(*source)) is None:
            continue
        terms = _terms(made.gates, *_places_m(made.header, cell))
        place = terms.rays, terms.gates
        weight[source.site] += terms.weight.sum(axis=0, dtype=float)
        rain[source.site] += np.tensordot(made.gates.rate_mm_h[place].astype(float), terms.weight, 1)
        well, poorly = (terms.reaches[made.gates.flags[place] & each != 0].any(0) for each in (WELL, POORLY))
        surely_wet |= well & ~poorly
        seen[source.site] |= terms.weight.any(axis=0)
        extinct[source.site] |= terms.reaches[source.sweep.flags[place] & GateFlag.EXTINCTION != 0].any(0)
        if gates := _gates_of_centre(source.sweep, terms):
            witnesses.append(Witness(source, gates))
    counts = {site: ~surely_wet | (cells > 0) for site, cells in rain.items()}
    total = sum((weight[site] * counts[site] for site in counts), np.zeros((_SIDE, _SIDE)))
    with np.errstate(invalid="ignore"):
        mean_mm_h = (sum(rain.values()) / total).astype(np.float32)
    witnesses = [each if counts[each.source.site][_CENTRE] else _weightless(each) for each in witnesses]
    return Explanation(
        sorted(witnesses, key=lambda witness: -witness.weight), _filter(mean_mm_h, seen, extinct)
    )


def _weightless(witness: Witness) -> Witness:
    return replace(witness, gates=[replace(gate, weight=0.0) for gate in witness.gates])


def _places_m(header: Header, cell: Box) -> Floats:
    """East and north of the radar of each cell of the square, from the very tiles that the composite uses."""
    row, column = cell.row - _AROUND, cell.column - _AROUND
    # The tiles begin at the edge of a block's margin.
    down, left = (row + _AROUND) % TILE_CELLS, (column + _AROUND) % TILE_CELLS
    tiles = Box(row - down, column - left, 2 * TILE_CELLS, 2 * TILE_CELLS)
    corners_m = tile_corners_m(header.radar.lat_deg, header.radar.lon_deg, tiles)
    return _between(_between(corners_m, down, axis=1), left, axis=2)


def _between(corners_m: Floats, first: int, axis: int) -> Floats:
    tile, within = np.divmod(first + np.arange(_SIDE), TILE_CELLS)
    low, high = corners_m.take(tile, axis), corners_m.take(tile + 1, axis)
    return low + ((within + 0.5) / TILE_CELLS).astype(np.float32).reshape(-1, *[1] * (2 - axis)) * (
        high - low
    )


def _terms(gates: Gates, east_m: Floats, north_m: Floats) -> _Terms:
    """In the composite's own single precision, so that a gate on the edge of its reach counts alike."""
    gate_east_m, gate_north_m = np.outer(gates.sines, gates.ground_m), np.outer(gates.cosines, gates.ground_m)
    from_centre_m = np.hypot(east_m[_CENTRE] - gate_east_m, north_m[_CENTRE] - gate_north_m)
    ray, gate = np.nonzero((from_centre_m <= np.sqrt(gates.reach_m2) + _AROUND_M) & (gates.flags != 0))
    sine, cosine = gates.sines[ray, None, None], gates.cosines[ray, None, None]
    apart_m = east_m * sine + north_m * cosine - gates.ground_m[gate, None, None]
    across_m = east_m * cosine - north_m * sine
    distance_m2 = (apart_m.astype(float) ** 2 + across_m * across_m).astype(np.float32)
    reaches = distance_m2 <= gates.reach_m2[gate, None, None]
    within = (east_m.astype(float) ** 2 + north_m * north_m).astype(np.float32) <= gates.edge_m2
    reaches &= within | reaches[gates.rate_mm_h[ray, gate] > 0].any(axis=0)
    full = gates.weight[gate, gates.flags[ray, gate] >> KIND_SHIFT]
    weight = full[:, None, None] / (gates.halving_m2 + distance_m2)
    return _Terms(ray, gate, distance_m2, reaches, reaches * weight)


def _gates_of_centre(sweep: RainSweep, terms: _Terms) -> list[Gate]:
    range_m, height_m = sweep.header.range_m, beam.height_m(sweep.header)
    found = []
    for term in np.flatnonzero(terms.reaches[:, *_CENTRE]):
        ray, gate = terms.rays[term], terms.gates[term]
        found.append(
            Gate(
                azimuth_deg=float(sweep.azimuth_deg[ray]),
                range_m=float(range_m[gate]),
                height_m=float(height_m[gate]),
                distance_m=math.sqrt(terms.distance_m2[term, *_CENTRE]),
                rate_mm_h=float(sweep.rate_mm_h[ray, gate]),
                weight=float(terms.weight[term, *_CENTRE]),
                flags=GateFlag(int(sweep.flags[ray, gate])),
                zh_dbz=float(sweep.zh_dbz[ray, gate]),
                kdp_deg_km=float(sweep.kdp_deg_km[ray, gate]),
                echo=EchoClass(0 if sweep.echo_class is None else int(sweep.echo_class[ray, gate])),
            )
        )
    return sorted(found, key=lambda gate: -gate.weight)


def _filter(
    rate_mm_h: Floats, seen: Mapping[str, NDArray[np.bool_]], extinct: Mapping[str, NDArray[np.bool_]]
) -> list[Step]:
    """`seen` and `extinct` are by site. A filter that does not apply to the cell gives no step."""
    flagged, clear = np.zeros((2, _SIDE, _SIDE), bool)
    for site in seen:
        flagged |= extinct[site]
        clear |= seen[site] & ~extinct[site]
    flags: Bytes = flagged * np.uint8(CellFlag.EXTINCTION)
    steps = [Step("weighted_mean", float(rate_mm_h[_CENTRE]))]

    def doubt_dry(rate_mm_h: Floats) -> Floats:
        filters.doubt_dry(rate_mm_h, flagged & ~clear)
        if steps[-1].rate_mm_h == 0 and math.isnan(rate_mm_h[_CENTRE]):
            steps.append(Step("extinction", math.nan))
        return rate_mm_h

    def note(name: str, before: Floats, after: Floats, cells: int) -> None:
        if not math.isnan(after[_CENTRE]):
            near = slice(_AROUND - cells, _AROUND + cells + 1)
            steps.append(Step(name, float(after[_CENTRE]), before[near, near].copy()))

    median_mm_h = filters.median(doubt_dry(rate_mm_h))
    note("median", rate_mm_h, median_mm_h, filters.MEDIAN_CELLS)
    if math.isnan(doubt_dry(median_mm_h)[_CENTRE]):
        filters.close_gaps(closed_mm_h := median_mm_h.copy(), flags)
        note("gap_fill", median_mm_h, closed_mm_h, filters.FILL_CELLS)
    return steps
