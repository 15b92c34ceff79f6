"""A sweep made ready for the composite: where each gate lies, how far it reaches and what it weighs."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from constants.values import Values
from processing.composite.plane import box_in_reach
from processing.composite.search import Index, Rays, index_of, rays_of
from processing.kernels import kernel
from processing.primary.rays import WIDEST_RAY_DEG, ray_spacing_deg
from processing.records import beam
from processing.records.geometry_cache import per_geometry
from processing.records.mesh import Box
from processing.records.rain_sweep import RainSweep
from processing.records.sweep import Bytes, Doubles, Floats, GateFlag, Header

# Among a gate's flags: it has a rate; that is by Kdp; it is above 0; it is rain seen well; or less.
SEEN, BY_KDP, WET, WELL, POORLY = 0x80, 0x40, 0x02, 0x04, 0x10
KIND_SHIFT = 6  # leaves the first two of those, which choose its weight
# Rain is seen well if it is this heavy, in a beam this low, and nearer than `compradar_far_range`.
WELL_FROM_MM_H, WELL_BELOW_M = 0.5, 3000
_KDP, _EXTINCTION, _RAIN_LAYER = int(GateFlag.KDP), int(GateFlag.EXTINCTION), int(GateFlag.RAIN_LAYER)
_LEAST_FALLOFF = 1e-9  # as good as none, and it can be divided by
_LONGEST_RUN = 255
_AT_THE_EDGE = 1e-4


class Gates(NamedTuple):
    """A gate's weight in a cell d away is `weight / (halving_m2 + d^2)`."""

    # By ray and gate, up to the last gate that is low enough. One that is too high has no flag.
    rate_mm_h: Floats  # 0 for missing
    flags: Bytes  # those above, extinction and rain layer
    dry_run: Bytes  # how many gates from here on are dry, have these flags, and leave no cell between rays
    sines: Floats  # by ray
    cosines: Floats
    ground_m: Floats  # by gate
    reach_m2: Floats
    weight: Floats  # by gate and kind: Kdp-R, Z-R and dry, or missing, which has 0
    halving_m2: np.float32  # H^2 / Ch
    edge_m2: np.float32  # the last gate's far end: beyond it, the sweep can show rain, but not dry
    lookup: Index
    rays: Rays


@dataclass(frozen=True)
class Contribution:
    """One sweep's part in a composite."""

    site: str
    header: Header
    gates: Gates
    box: Box  # holds every cell that it reaches


class _Rings(NamedTuple):
    """What is the same on every ray. Most of it is as in `Gates`."""

    ground_m: Floats
    reach_m2: Floats
    weight: Floats
    halving_m2: np.float32
    edge_m2: np.float32
    lookup: Index
    counts: NDArray[np.bool_]
    well_mm_h: Floats  # the least rain that is seen well
    filled_rad: Floats  # the angle that a gate surely fills
    box: Box


def contribution(site: str, sweep: RainSweep, values: Values) -> Contribution | None:
    """None if the whole beam is too high to count."""
    if (rings := _rings(sweep.header, values, ray_spacing_deg(sweep.azimuth_deg))) is None:
        return None
    rays = rays_of(azimuth_rad := np.radians(sweep.azimuth_deg))
    rate_mm_h, flags = _classify(sweep.rate_mm_h, sweep.flags, rings.counts, rings.well_mm_h)
    gates = Gates(
        rate_mm_h=rate_mm_h,
        flags=flags,
        dry_run=_dry_runs(flags, azimuth_rad, rings.filled_rad),
        sines=rays.directions[0, : azimuth_rad.size],
        cosines=rays.directions[1, : azimuth_rad.size],
        ground_m=rings.ground_m,
        reach_m2=rings.reach_m2,
        weight=rings.weight,
        halving_m2=rings.halving_m2,
        edge_m2=rings.edge_m2,
        lookup=rings.lookup,
        rays=rays,
    )
    return Contribution(site, sweep.header, gates, rings.box)


@per_geometry
def _rings(header: Header, values: Values, spacing_deg: float) -> _Rings | None:
    highest_m, height_m = values["compradar1_maximum_height"], beam.height_m(header)
    usable = (height_m < highest_m) & (header.range_m >= 0)
    if not usable.any():
        return None
    used = slice(np.flatnonzero(usable)[-1] + 1)
    range_m, ground_m = np.maximum(header.range_m[used], 0), beam.ground_m(header)[used]

    reach_m = _reach_m(range_m, header.gate_m, spacing_deg, values)
    by_height = usable / (1 + values["compradar_weight_alt"] * (height_m / highest_m) ** 2)
    halving_m2 = highest_m**2 / max(values["compradar_weight_hor"], _LEAST_FALLOFF)
    weight = values["compradar_weight_band"] * by_height[used] * _by_edge(range_m, values) * halving_m2
    by_kind = np.zeros((weight.size, 4), np.float32)
    by_kind[:, SEEN >> KIND_SHIFT] = weight * _by_range(range_m, values, "zr")
    by_kind[:, (SEEN | BY_KDP) >> KIND_SHIFT] = weight * _by_range(range_m, values, "kdp")
    is_xrain = values["radarproc_method"] == "xrain"
    in_view = (height_m[used] < WELL_BELOW_M) & (range_m <= values["compradar_far_range"] * 1000)
    edge_m = math.inf if is_xrain else ground_m[-1] + header.gate_m / 2
    aside_m = np.sqrt(np.maximum((reach_m - 1) ** 2 - (header.gate_m / 2) ** 2, 0))
    return _Rings(
        ground_m=ground_m.astype(np.float32),
        reach_m2=(reach_m**2).astype(np.float32),
        weight=by_kind,
        halving_m2=np.float32(halving_m2),
        edge_m2=np.float32(edge_m**2),
        lookup=index_of(ground_m, reach_m),
        counts=by_kind[:, SEEN >> KIND_SHIFT] > 0,
        well_mm_h=np.where(in_view & (not is_xrain), np.float32(WELL_FROM_MM_H), np.float32(np.inf)),
        filled_rad=(aside_m / (np.abs(ground_m) + header.gate_m)).astype(np.float32),
        box=box_in_reach(header.radar.lat_deg, header.radar.lon_deg, ground_m[-1] + reach_m[-1]),
    )


@per_geometry
def widest_box(header: Header, values: Values) -> Box | None:
    """One that holds the contribution's, from the header alone."""
    low_enough = np.flatnonzero(beam.height_m(header) < values["compradar1_maximum_height"])
    if not low_enough.size:
        return None
    range_m = max(float(header.range_m[low_enough[-1]]), 0)
    reach_m = _reach_m(np.array(range_m), header.gate_m, WIDEST_RAY_DEG, values)
    return box_in_reach(header.radar.lat_deg, header.radar.lon_deg, 1.01 * range_m + float(reach_m))


def _reach_m(range_m: Doubles, gate_m: float, spacing_deg: float, values: Values) -> Doubles:
    return np.maximum(
        values["compradar_sample_radius_coeff_hor"] * range_m + values["compradar_sample_radius_offset_hor"],
        np.hypot(gate_m, range_m * math.radians(spacing_deg)) / 2,  # or coarse gates would leave holes
    )


def _by_range(range_m: Doubles, values: Values, method: str) -> Doubles:
    ends_km = values[f"compradar_{method}_full_range"], values["compradar_far_range"]
    return np.interp(range_m / 1000, ends_km, (1, values[f"compradar_{method}_far_weight"]))


def _by_edge(range_m: Doubles, values: Values) -> Doubles:
    """Exponential, so that the hand-over is equally wide whatever the other radar weighs."""
    fade_m = max(values["compradar_edge_fade"] * range_m[-1], _LEAST_FALLOFF)
    into_m = range_m - (1 - values["compradar_edge_fade"]) * range_m[-1]
    return _AT_THE_EDGE ** np.clip(into_m / fade_m, 0, 1)


@kernel
def _classify(
    rate_mm_h: Floats, flags: Bytes, counts: NDArray[np.bool_], well_mm_h: Floats
) -> tuple[Floats, Bytes]:
    shape = flags.shape[0], counts.size
    rates, kept = np.empty(shape, np.float32), np.empty(shape, np.uint8)
    for ray in range(shape[0]):
        for i in range(shape[1]):
            rate, flag = rate_mm_h[ray, i], flags[ray, i]
            seen = counts[i] & (rate == rate)
            rates[ray, i] = rate if seen else np.float32(0)
            sight = np.uint8(WET if rate > 0 else 0) | np.uint8(WELL if rate >= well_mm_h[i] else POORLY)
            kind = np.uint8(SEEN | BY_KDP if flag & _KDP else SEEN)
            kept[ray, i] = np.uint8(flag & _EXTINCTION if counts[i] else 0) | np.uint8(
                kind | sight | flag & _RAIN_LAYER if seen else 0
            )
    return rates, kept


@kernel
def _dry_runs(flags: Bytes, azimuth_rad: Doubles, filled_rad: Floats) -> Bytes:
    runs, before_rad = np.empty_like(flags), azimuth_rad[0] + math.tau - azimuth_rad[-1]
    for ray in range(flags.shape[0]):
        after_rad = (
            azimuth_rad[ray + 1] if ray + 1 < len(flags) else azimuth_rad[0] + math.tau
        ) - azimuth_rad[ray]
        gap_rad = np.float32(max(before_rad, after_rad) / 2)  # half way to the further neighbour
        some, before_rad = False, after_rad
        for i in range(flags.shape[1]):
            dry = (flags[ray, i] & (SEEN | BY_KDP | WET) == SEEN) & (filled_rad[i] >= gap_rad)
            runs[ray, i] = dry
            some |= dry
        run, after = 0, np.uint8(0)
        for back in range(flags.shape[1] * some):
            gate = np.uint64(flags.shape[1] - 1 - back)
            run = runs[ray, gate] * (1 + run * (flags[ray, gate] == after))
            runs[ray, gate], after = min(run, _LONGEST_RUN), flags[ray, gate]
    return runs
