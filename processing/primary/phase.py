"""Unfolding and quality control of the differential phase, on one ray."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from constants.values import Values
from processing.kernels import inlined, kernel, lanes
from processing.kernels.lanes import WIDTH
from processing.primary.lengths import STANDARD_GATE_M, half_window
from processing.records.sweep import NO_DATA, Floats, Header

# A gate steers the unfolding only at the end of a run of small steps, which noise seldom makes.
STEADY_STEPS = 4
STEADY_STEP_DEG = 25.0
# The reference follows such gates by this share of the difference, and no faster than the heaviest rain.
FOLLOW_SHARE = 0.5
FOLLOW_DEG_PER_STANDARD_GATE = 10.0
_NARROW_MIDDLE, _NARROW_HALF = 0.14, 0.24  # in turns from the first steady gate
_MEAN_STANDARD_GATES = 11
_NO_DATA = np.float32(NO_DATA)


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
    steady = _steady(phase, rhohv, rules)
    origin, reference, turns_deg = NO_DATA, 0.0, 0.0
    for i in range(phase.size):
        if steady[i]:
            origin = float(phase[i])
            break
    if _unfold_if_narrow(phase, origin, rules.period_deg):
        return
    fastest_deg = rules.follow_deg / FOLLOW_SHARE
    for i in range(end_of(phase)):
        towards = unfolded = phase[i] - origin - turns_deg
        # Seldom so. Each gate waits for the one before, so all that can be is kept off the usual path.
        if abs(unfolded - reference) > min(fastest_deg, rules.period_deg / 2):
            if abs(unfolded - reference) > rules.period_deg / 2:
                turns_deg = rules.period_deg * np.rint((phase[i] - origin - reference) / rules.period_deg)
                unfolded = phase[i] - origin - turns_deg
            towards = min(max(unfolded, reference - fastest_deg), reference + fastest_deg)
        phase[i] = unfolded
        if steady[i]:
            reference = (1 - FOLLOW_SHARE) * reference + FOLLOW_SHARE * towards


@inlined
def _unfold_if_narrow(phase: Floats, origin: float, period_deg: float) -> bool:
    """If one stretch of under half a turn holds all the phase, it holds the reference too, which is then
    not needed."""
    per_period, strays = 1 / period_deg, False
    for i in range(phase.size):
        turns = (phase[i] - origin) * per_period
        strays |= abs(turns - np.rint(turns) - _NARROW_MIDDLE) > _NARROW_HALF
    for i in range(0 if strays else phase.size):
        phase[i] = phase[i] - origin - period_deg * np.rint((phase[i] - origin) * per_period)
    return not strays


@inlined
def end_of(phase: Floats) -> int:
    """Beyond it no gate has a phase."""
    end = np.int32(0)
    for i in range(phase.size):
        end = max(end, np.int32(i + 1) if phase[i] == phase[i] else np.int32(0))
    return int(end)


@kernel
def _steady(phase: Floats, rhohv: Floats, rules: PhaseRules) -> NDArray[np.bool_]:
    period_deg, per_period = np.float32(rules.period_deg), np.float32(1 / rules.period_deg)
    small = np.zeros(phase.size + STEADY_STEPS, np.bool_)  # the step onto each gate, from before the first
    onto_second = small[STEADY_STEPS:]
    for i in range(phase.size - 1):
        step_deg = phase[i + 1] - phase[i]
        step_deg -= period_deg * np.rint(step_deg * per_period)
        onto_second[i] = (abs(step_deg) < STEADY_STEP_DEG) & ~(rhohv[i + 1] <= rules.rhohv_minimum)
    steady = np.empty(phase.size, np.bool_)
    for i in range(phase.size):
        run = True
        for step in range(STEADY_STEPS):
            run &= small[np.uint64(i + step)]
        steady[i] = run
    return steady


@kernel
def drop_rough_phase(phase: Floats, spare: Floats, rules: PhaseRules) -> None:
    """Drop a gate that is far from the mean about it, or has fewer than half of its neighbours."""
    padded, kept = spare[0], spare[1]
    inside = padded[rules.mean_half :]
    padded[: rules.mean_half], inside[phase.size :] = _NO_DATA, _NO_DATA
    for i in range(phase.size):
        inside[i] = phase[i]
    for start in range(0, phase.size, WIDTH):
        own, nil = lanes.load(inside, start), np.float32(0)
        excess_deg = count = lanes.spread(nil)
        for gate in range(start, start + 2 * rules.mean_half + 1):
            other = lanes.load(padded, gate)
            excess_deg += lanes.where(other <= other, own - other, nil)
            count += lanes.where(other <= other, np.float32(1), nil)
        smooth = (rules.mean_half < count) & (lanes.magnitude(excess_deg) < count * rules.deviation_deg)
        lanes.store(kept, start, lanes.where(smooth, own, _NO_DATA))
    for i in range(phase.size):
        phase[i] = kept[i]


@kernel
def drop_incoherent_phase(phase: Floats, rhohv: Floats, rules: PhaseRules) -> None:
    for i in range(phase.size):
        phase[i] = _NO_DATA if rhohv[i] <= rules.rhohv_minimum else phase[i]


@kernel
def has_any(phase: Floats) -> bool:
    found = False
    for i in range(phase.size):
        found |= phase[i] == phase[i]
    return found
