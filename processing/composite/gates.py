"""A sweep made ready for the composite: where each gate lies, how far it reaches and what it weighs."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from constants.values import Values
from processing import beam
from processing.composite.plane import box_in_reach
from processing.mesh import Box
from processing.primary.rays import ray_spacing_deg
from processing.rain_sweep import RainSweep
from processing.sweep import Bytes, Doubles, Floats, Header


class Gates(NamedTuple):
    rate_mm_h: Floats  # by ray and gate
    flags: Bytes
    azimuth_rad: Doubles  # by ray
    sines: Floats
    cosines: Floats
    ground_m: Floats  # by gate, up to the last that is low enough
    reach_m: Floats
    zr_weight: Floats  # 0 where the beam is too high
    kdp_weight: Floats
    falloff_per_m2: np.float32  # Ch / H^2


@dataclass(frozen=True)
class Contribution:
    """One sweep's part in a composite."""

    site: str
    header: Header
    gates: Gates
    box: Box  # holds every cell that it reaches


def contribution(site: str, sweep: RainSweep, values: Values) -> Contribution | None:
    """None if the whole beam is too high to count."""
    header, highest_m = sweep.header, values["compradar1_maximum_height"]
    height_m = beam.height_m(header)
    usable = (height_m < highest_m) & (header.range_m >= 0)
    if not usable.any():
        return None
    used = slice(np.flatnonzero(usable)[-1] + 1)
    range_m, ground_m = np.maximum(header.range_m[used], 0), beam.ground_m(header)[used]

    ray_width_m = range_m * math.radians(ray_spacing_deg(sweep.azimuth_deg))
    reach_m = np.maximum(
        values["compradar_sample_radius_coeff_hor"] * range_m + values["compradar_sample_radius_offset_hor"],
        np.hypot(header.gate_m, ray_width_m) / 2,  # or coarse gates would leave holes
    )
    by_height = usable / (1 + values["compradar_weight_alt"] * (height_m / highest_m) ** 2)
    weight = values["compradar_weight_band"] * by_height[used]
    azimuth_rad = np.radians(sweep.azimuth_deg)
    gates = Gates(
        rate_mm_h=sweep.rate_mm_h,
        flags=sweep.flags,
        azimuth_rad=azimuth_rad,
        sines=np.sin(azimuth_rad).astype(np.float32),
        cosines=np.cos(azimuth_rad).astype(np.float32),
        ground_m=ground_m.astype(np.float32),
        reach_m=reach_m.astype(np.float32),
        zr_weight=(weight * _by_range(range_m, values, "zr")).astype(np.float32),
        kdp_weight=(weight * _by_range(range_m, values, "kdp")).astype(np.float32),
        falloff_per_m2=np.float32(values["compradar_weight_hor"] / highest_m**2),
    )
    box = box_in_reach(header.radar.lat_deg, header.radar.lon_deg, ground_m[-1] + reach_m[-1])
    return Contribution(site, header, gates, box)


def _by_range(range_m: Doubles, values: Values, method: str) -> Doubles:
    ends_km = values[f"compradar_{method}_full_range"], values["compradar_far_range"]
    return np.interp(range_m / 1000, ends_km, (1, values[f"compradar_{method}_far_weight"]))
