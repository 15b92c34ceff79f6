"""A sweep in segments: each ray cut into lengths of about 1 km, so that any radar's gates are judged alike.

Arrays of segments are (rays, segments). The last ray lies beside the first.
"""

import math
from typing import NamedTuple

import numpy as np

from processing.kernels import inlined, kernel, lanes
from processing.kernels.lanes import WIDTH
from processing.primary.echo.texture import MOST_GATES
from processing.primary.rays import ray_spacing_deg
from processing.records import beam
from processing.records.sweep import Doubles, Floats, Header

_LENGTH_M = 900.0


class Segments(NamedTuple):
    gates: int  # in each but the last
    length_km: float
    ray_deg: float
    range_km: Doubles  # by segment, as are the rest
    width_km: Doubles
    spreading_db: Doubles  # 20 log r: echo of one power reads this much stronger than at 1 km
    above_antenna_m: Doubles


def segments_of(header: Header, azimuth_deg: Doubles) -> Segments:
    gates = min(max(round(_LENGTH_M / header.gate_m), 1), MOST_GATES)
    ray_deg = ray_spacing_deg(azimuth_deg)
    starts = np.arange(0, header.gates, gates)

    def mean(by_gate: Doubles) -> Doubles:
        return np.add.reduceat(by_gate, starts) / np.diff(starts, append=header.gates)

    range_km = np.maximum(mean(header.range_m), 1) / 1000
    return Segments(
        gates,
        gates * float(header.gate_m) / 1000,
        ray_deg,
        range_km,
        range_km * math.radians(ray_deg),
        20 * np.log10(range_km),
        mean(beam.height_m(header)) - header.radar.altitude_m,
    )


@kernel
def window_sum(values: Floats, half: tuple[int, int]) -> Floats:
    """The sum over `half` rays and segments to each side."""
    (rays, count), (half_rays, half_segments) = values.shape, half
    width = count + 2 * half_segments
    # Flat, with each ray between zeros, and the last rays and the first repeated beyond each other.
    padded = np.zeros((rays + 2 * half_rays) * width + 2 * WIDTH, np.float32)
    for row in range(rays + 2 * half_rays):
        ray, at = (row - half_rays) % rays, np.uint64(row * width + half_segments)
        for i in range(np.uint64(count)):
            padded[at + i] = values[ray, i]
    _add_up(padded, 0, padded, 0, rays * width, width, 2 * half_rays + 1)
    sums = np.empty(rays * count + WIDTH, np.float32)
    for ray in range(rays):
        _add_up(sums, ray * count, padded, ray * width, count, 1, 2 * half_segments + 1)
    return sums[: rays * count].reshape(rays, count)


@inlined
def _add_up(sums: Floats, to: int, values: Floats, at: int, count: int, apart: int, terms: int) -> None:
    """`count` sums, and up to `WIDTH` more, each of so many terms that lie `apart`."""
    for start in range(0, count, WIDTH):
        total = lanes.load(values, at + start)
        for term in range(1, terms):
            total += lanes.load(values, at + start + term * apart)
        lanes.store(sums, to + start, total)
