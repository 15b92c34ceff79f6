"""Kdp from the phase of one ray: smoothing, then a slope over a window that shortens as the rain grows."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from constants.values import Values
from processing.kernels import inlined, kernel, lanes
from processing.kernels.lanes import WIDTH
from processing.primary.lengths import FEWEST_IN_WINDOW, STANDARD_GATE_M, half_window, own_gates
from processing.primary.phase import end_of
from processing.records.geometry_cache import per_geometry
from processing.records.sweep import NO_DATA, Doubles, Floats, Header

# Order and sigma in gates of 150 m. These truncated Gaussians halve waves of 4 km and of 2 km.
WIDE_FILTER = (20, 5.644)
NARROW_FILTER = (8, 3.726)
WIDE_PASSES = 3
# A slope needs phase at one in so many gates of its window: a few gates of a long one give only noise.
FILLED_ONE_IN = 3
_NO_DATA = np.float32(NO_DATA)
_STRIDE = 4 * WIDTH  # gates that a filter works on at once: four sums hide each other's delay


class KdpRules(NamedTuple):
    wide_taps: Floats
    narrow_taps: Floats
    replace_deg: float
    first_gate: int
    gate_km: float
    first_half: int
    light_half: int
    light_kdp: float
    heavy_kdp: float
    light_standard_gates: float
    heavy_standard_gates: float


def filter_taps(order: int, sigma_standard_gates: float, gate_m: float) -> Floats:
    half = max(1, own_gates(order / 2, gate_m))
    taps = np.exp(
        -0.5 * (np.arange(-half, half + 1) * gate_m / (sigma_standard_gates * STANDARD_GATE_M)) ** 2
    )
    return (taps / taps.sum()).astype(np.float32)


@per_geometry
def kdp_rules(header: Header, values: Values) -> KdpRules:
    return KdpRules(
        wide_taps=filter_taps(*WIDE_FILTER, header.gate_m),
        narrow_taps=filter_taps(*NARROW_FILTER, header.gate_m),
        replace_deg=values["radarproc_pdp_rfswitch"],
        first_gate=int(np.searchsorted(header.range_m, values["radarproc_range_start_km"] * 1000)),
        gate_km=float(header.gate_m) / 1000,
        first_half=half_window(values["radarproc_nadp_ini"], header.gate_m),
        light_half=half_window(values["radarproc_nadp_low"], header.gate_m),
        light_kdp=values["radarproc_kdp_adp_low"],
        heavy_kdp=values["radarproc_kdp_adp_high"],
        light_standard_gates=float(values["radarproc_nadp_low"]),
        heavy_standard_gates=float(values["radarproc_nadp_high"]),
    )


@kernel
def smooth_phase(phase: Floats, spare: Floats, rules: KdpRules) -> None:
    """Gaps are bridged for the filters, and stay gaps."""
    margin = max(rules.wide_taps.size, rules.narrow_taps.size) // 2
    padded, filtered = spare[0][: phase.size + 2 * margin + _STRIDE], spare[1]
    profile = padded[margin : margin + phase.size]
    _bridge(profile, phase)
    for _ in range(WIDE_PASSES):
        _filter(filtered, padded, margin, phase.size, rules.wide_taps)
        for i in range(phase.size):
            profile[i] = filtered[i] if abs(profile[i] - filtered[i]) >= rules.replace_deg else profile[i]
    _filter(filtered, padded, margin, phase.size, rules.narrow_taps)
    for i in range(phase.size):
        phase[i] = phase[i] if math.isnan(phase[i]) else filtered[i]


@inlined
def _bridge(profile: Floats, phase: Floats) -> None:
    """Straight across gaps, and level before the first value and after the last."""
    for i in range(phase.size):
        profile[i] = phase[i]
    last = np.int32(0)  # the last gate that follows a gap
    for i in range(phase.size - 1):
        last = max(last, np.int32(i + 1) if np.isnan(phase[i]) & ~np.isnan(phase[i + 1]) else np.int32(0))
    first = 0  # of the gap, if there is one
    for stop in range(last + 1):
        if math.isnan(phase[stop]):
            continue
        if first < stop:
            gap, fall = profile[first:stop], phase[first - 1] - phase[stop] if first else np.float32(0)
            for i in range(gap.size):
                gap[i] = phase[stop] + fall * (gap.size - i) / (gap.size + 1)
        first = stop + 1
    end = end_of(phase)
    profile[end:] = phase[end - 1]


@inlined
def _filter(filtered: Floats, padded: Floats, margin: int, gates: int, taps: Floats) -> None:
    """The profile is held level past both of its ends."""
    for i in range(margin):
        padded[i] = padded[margin]
    for i in range(margin + gates, padded.size):
        padded[np.uint64(i)] = padded[margin + gates - 1]
    for start in range(0, gates, _STRIDE):
        a = b = c = d = lanes.spread(np.float32(0))
        for tap in range(taps.size):
            at, weight = start + margin - taps.size // 2 + tap, taps[tap]
            a = lanes.multiply_add(lanes.load(padded, at), weight, a)
            b = lanes.multiply_add(lanes.load(padded, at + WIDTH), weight, b)
            c = lanes.multiply_add(lanes.load(padded, at + 2 * WIDTH), weight, c)
            d = lanes.multiply_add(lanes.load(padded, at + 3 * WIDTH), weight, d)
        lanes.store(filtered, start, a)
        lanes.store(filtered, start + WIDTH, b)
        lanes.store(filtered, start + 2 * WIDTH, c)
        lanes.store(filtered, start + 3 * WIDTH, d)


@kernel
def fit_kdp(
    phase: Floats, kdp: Floats, light_kdp: Floats, sums: Doubles, spare: Floats, rules: KdpRules
) -> None:
    """Fill `kdp` from the adaptive window, and `light_kdp` from the longest."""
    margin = max(rules.first_half, rules.light_half)
    _running_sums(sums, phase, margin)
    _fit_fixed(kdp, sums, margin, rules.first_half, rules.gate_km)
    _fit_fixed(light_kdp, sums, margin, rules.light_half, rules.gate_km)
    halves = spare[0].view(np.int32)
    for i in range(phase.size):
        halves[i] = min(max(window_gates(kdp[i], rules), FEWEST_IN_WINDOW) // 2, margin)
    kdp[: rules.first_gate], light_kdp[: rules.first_gate] = NO_DATA, NO_DATA
    for i in range(phase.size):
        light, half, has_phase = light_kdp[i], halves[i], phase[i] == phase[i]
        has_slope = has_phase & (kdp[i] == kdp[i])
        light_kdp[i], kdp[i] = light if has_phase else _NO_DATA, light if has_slope else _NO_DATA
        halves[i] = half if has_slope else np.int32(rules.light_half)
    _refit(kdp, sums, margin, halves, rules)


@inlined
def _refit(kdp: Floats, sums: Doubles, margin: int, halves: NDArray[np.int32], rules: KdpRules) -> None:
    """The gates whose window is not the longest. Most have no gap, and then the sums of x are known."""
    for i in range(kdp.size):
        if halves[i] == rules.light_half:
            continue
        start, stop = np.uint64(margin + i - halves[i]), np.uint64(margin + i + halves[i] + 1)
        n = sums[0, stop] - sums[0, start]
        if n == 2 * halves[i] + 1:
            y, xy = sums[3, stop] - sums[3, start], sums[4, stop] - sums[4, start]
            kdp[i] = (xy - i * y) / (rules.gate_km / 6 * n * (n * n - 1))
        else:
            kdp[i] = _half_slope(sums, start, stop - start, rules.gate_km)


@inlined
def window_gates(first_kdp: float, rules: KdpRules) -> int:
    """The hyperbola through the light-rain and the heavy-rain window: 1/n is linear in Kdp."""
    heaviness = (first_kdp - rules.light_kdp) / (rules.heavy_kdp - rules.light_kdp)
    heaviness = (heaviness if heaviness < 1 else 1.0) if heaviness > 0 else 0.0
    light, heavy = rules.light_standard_gates, rules.heavy_standard_gates
    standard_gates = light * heavy / (heavy + heaviness * (light - heavy))
    return int(standard_gates * (STANDARD_GATE_M / 1000 / rules.gate_km) + 0.5)


@kernel
def _running_sums(sums: Doubles, phase: Floats, margin: int) -> None:
    """Sums of 1, x, x^2, y and xy over the valid gates before each, so that any window's fit costs the same.

    They run on for `margin` gates past both ends of the ray.
    """
    n = x = xx = y = xy = gate = 0.0
    for i in range(np.uint64(phase.size)):
        if not math.isnan(phase[i]):
            value = np.float64(phase[i])
            n, x, xx, y, xy = n + 1, x + gate, xx + gate * gate, y + value, xy + gate * value
        at, gate = np.uint64(margin + 1) + i, gate + 1
        sums[0, at], sums[1, at], sums[2, at], sums[3, at], sums[4, at] = n, x, xx, y, xy
    for kind, whole in enumerate((n, x, xx, y, xy)):
        sums[kind, : margin + 1], sums[kind, margin + 1 + phase.size :] = 0, whole


@kernel
def _fit_fixed(kdp: Floats, sums: Doubles, margin: int, half: int, gate_km: float) -> None:
    for i in range(np.uint64(kdp.size)):
        kdp[i] = _half_slope(sums, np.uint64(margin - half) + i, np.uint64(2 * half + 1), gate_km)


@inlined
def _half_slope(sums: Doubles, start: np.uint64, gates: np.uint64, gate_km: float) -> float:
    """Half the least-squares slope. Unsigned indices spare the test for a negative one."""
    stop = start + gates
    n, x, xx = sums[0, stop] - sums[0, start], sums[1, stop] - sums[1, start], sums[2, stop] - sums[2, start]
    y, xy = sums[3, stop] - sums[3, start], sums[4, stop] - sums[4, start]
    kdp_deg_km = (n * xy - x * y) / (2 * gate_km * (n * xx - x * x))
    return kdp_deg_km if (n >= FEWEST_IN_WINDOW) & (n * FILLED_ONE_IN >= gates) else NO_DATA
