"""Unfolding and quality control of the differential phase, on one ray."""

import math
from typing import NamedTuple

import numpy as np

from constants.values import Values
from processing.kernels import inlined, kernel
from processing.primary.lengths import STANDARD_GATE_M, half_window
from processing.sweep import NO_DATA, Floats, Header

# A gate steers the unfolding only at the end of a run of small steps, which noise seldom makes.
STEADY_STEPS = 4
STEADY_STEP_DEG = 25.0
# The reference follows such gates by this share of the difference, and no faster than the heaviest rain.
FOLLOW_SHARE = 0.5
FOLLOW_DEG_PER_STANDARD_GATE = 10.0
_MEAN_STANDARD_GATES = 11


class PhaseRules(NamedTuple):
    period_deg: float
    follow_deg: float
    mean_half: int
    deviation_deg: float
    rhohv_minimum: np.float32


def phase_rules(header: Header, values: Values, phase_deg: Floats) -> PhaseRules:
    # Phase that spans half a turn either folds there or does not fold at all.
    span_deg = np.fmax.reduce(phase_deg, axis=None) - np.fmin.reduce(phase_deg, axis=None)
    return PhaseRules(
        period_deg=180.0 if span_deg <= 180 else 360.0,
        follow_deg=FOLLOW_DEG_PER_STANDARD_GATE * header.gate_m / STANDARD_GATE_M,
        mean_half=half_window(_MEAN_STANDARD_GATES, header.gate_m),
        deviation_deg=values["radarproc_sdpdp_maximum"],
        rhohv_minimum=np.float32(values["radarproc_rhv_minimum"]),
    )


@kernel
def unfold(phase: Floats, rhohv: Floats, rules: PhaseRules) -> None:
    """Put each gate on the turn nearest a reference that steady gates alone move, so noise adds no fold.

    The result counts from the first steady gate, which removes the system's offset.
    """
    steady = np.zeros(phase.size, np.bool_)
    origin, run = NO_DATA, 0
    for i in range(1, phase.size):
        small = abs(_wrapped(phase[i] - phase[i - 1], rules.period_deg)) < STEADY_STEP_DEG
        run = run + 1 if small and not rhohv[i] <= rules.rhohv_minimum else 0
        steady[i] = run >= STEADY_STEPS
        if steady[i] and math.isnan(origin):
            origin = phase[i]
    reference = 0.0
    for i in range(phase.size):
        difference = _wrapped(phase[i] - origin - reference, rules.period_deg)
        phase[i] = reference + difference
        if steady[i]:
            reference += min(max(FOLLOW_SHARE * difference, -rules.follow_deg), rules.follow_deg)


@inlined
def _wrapped(angle_deg: float, period_deg: float) -> float:
    if abs(angle_deg) <= period_deg / 2:
        return angle_deg
    return angle_deg - period_deg * np.rint(angle_deg / period_deg)


@kernel
def drop_rough_phase(phase: Floats, rules: PhaseRules) -> None:
    """Drop a gate that is far from the mean about it, or has fewer than half of its neighbours."""
    totals, counts = np.zeros(phase.size + 1), np.zeros(phase.size + 1)
    for i in range(phase.size):
        valid = not math.isnan(phase[i])
        totals[i + 1] = totals[i] + (phase[i] if valid else 0.0)
        counts[i + 1] = counts[i] + valid
    for i in range(phase.size):
        start, stop = max(i - rules.mean_half, 0), min(i + rules.mean_half + 1, phase.size)
        count = counts[stop] - counts[start]
        if (
            count <= rules.mean_half
            or abs(phase[i] - (totals[stop] - totals[start]) / count) >= rules.deviation_deg
        ):
            phase[i] = NO_DATA


@kernel
def drop_incoherent_phase(phase: Floats, rhohv: Floats, rules: PhaseRules) -> None:
    for i in range(phase.size):
        if rhohv[i] <= rules.rhohv_minimum:
            phase[i] = NO_DATA
