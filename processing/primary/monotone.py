"""Kdp that is never negative, from a phase that never falls (after Maesaka, Iwanami and Maki 2012).

Their variational fit is replaced by two direct steps: the closest rising profile, and a mean of its slope.
"""

import math
from typing import NamedTuple

import numpy as np

from constants.values import Values
from processing.kernels import kernel
from processing.primary.kdp import filter_taps
from processing.records.geometry_cache import per_geometry
from processing.records.sweep import Floats, Header

# Order and sigma in gates of 150 m: a Gaussian of 1.2 km, cut at three sigmas.
SLOPE_FILTER = (48, 8.0)


class MonotoneRules(NamedTuple):
    is_chosen: bool
    taps: Floats
    gate_km: float


@per_geometry
def monotone_rules(header: Header, values: Values) -> MonotoneRules:
    return MonotoneRules(
        values["radarproc_kdp_method"] == "monotone",
        filter_taps(*SLOPE_FILTER, header.gate_m),
        float(header.gate_m) / 1000,
    )


@kernel
def make_rising(phase: Floats) -> None:
    """The least-squares fit that never falls, by pooling adjacent violators. Gaps stay gaps."""
    totals, counts, pools = np.empty(phase.size), np.empty(phase.size), 0
    for i in range(phase.size):
        if not math.isnan(phase[i]):
            total, count = float(phase[i]), 1.0
            while pools and totals[pools - 1] * count > total * counts[pools - 1]:
                pools -= 1
                total, count = total + totals[pools], count + counts[pools]
            totals[pools], counts[pools] = total, count
            pools += 1
    pool, done = 0, 0
    for i in range(phase.size):
        if not math.isnan(phase[i]):
            if done == counts[pool]:
                pool, done = pool + 1, 0
            phase[i] = totals[pool] / counts[pool]
            done += 1


@kernel
def refit_kdp(phase: Floats, kdp: Floats, rules: MonotoneRules) -> None:
    """At each gate that has a Kdp, half the weighted mean slope of a rising phase, which is straight across
    gaps and level past its ends."""
    half = rules.taps.size // 2
    slopes, last = np.zeros(phase.size + 2 * half + 1, np.float32), -1
    for i in range(phase.size):
        if not math.isnan(phase[i]):
            if last >= 0:
                # The step between two gates counts half to each.
                share = (phase[i] - phase[last]) / (4 * rules.gate_km * (i - last))
                for j in range(last + half, i + half):
                    slopes[j] += share
                    slopes[j + 1] += share
            last = i
    mean = np.zeros(phase.size, np.float32)
    for tap in range(rules.taps.size):
        weight, shifted = rules.taps[tap], slopes[tap:]
        for i in range(phase.size):
            mean[i] += weight * shifted[i]
    for i in range(phase.size):
        kdp[i] = kdp[i] if math.isnan(kdp[i]) else mean[i]
