"""A sweep in segments: each ray cut into lengths of about 1 km, so that any radar's gates are judged alike.

Arrays of segments are (rays, segments). The last ray lies beside the first.
"""

import math
from typing import NamedTuple

import numpy as np

from processing.kernels import inlined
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
        return np.add.reduceat(by_gate, starts) / np.minimum(header.gates - starts, gates)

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


@inlined
def window_sums(
    sums: Floats, arrays: tuple[Floats, ...], ray: int, half: tuple[int, int], spare: Floats
) -> None:
    """For one ray, fill a row of `sums` with each array's sum over `half` rays and segments to each side.

    `spare` is longer than a ray by those segments, and 0 at both ends.
    """
    rays, count = arrays[0].shape
    first = np.uint64((ray - half[0]) % rays)
    for row in range(len(arrays)):
        values = arrays[row]
        for i in range(np.uint64(count)):
            other, total = first, values[first, i]
            for _ in range(2 * half[0]):
                other = other + np.uint64(1) if other < np.uint64(rays - 1) else np.uint64(0)
                total += values[other, i]
            spare[np.uint64(half[1]) + i] = total
        for i in range(count):
            total = spare[i]
            for step in range(1, 2 * half[1] + 1):
                total += spare[np.uint64(i + step)]
            sums[row, i] = total
