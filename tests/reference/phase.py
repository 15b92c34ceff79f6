"""From one ray's phase to its Kdp. NaN is a gate without phase."""

import numpy as np
from scipy.optimize import isotonic_regression

from tests.reference.geometry import centred, own_gates


def _nearest_turn(difference, fold):
    return difference - fold * np.round(difference / fold)


def unfold(phase, good_rhohv, fold, gate_m):
    calm = np.r_[False, np.abs(_nearest_turn(np.diff(phase), fold)) < 25] & good_rhohv
    steady = [i >= 4 and calm[i - 3 : i + 1].all() for i in range(len(phase))]
    unfolded = np.full(len(phase), np.nan)
    if not any(steady):
        return unfolded
    reference, limit = phase[steady.index(True)], 10 * gate_m / 150
    for i in range(len(phase)):
        unfolded[i] = reference + _nearest_turn(phase[i] - reference, fold)
        if steady[i]:
            reference += np.clip((unfolded[i] - reference) / 2, -limit, limit)
    return unfolded


def is_rough(phase, gate_m, c):
    rough = np.zeros(len(phase), bool)
    whole = 2 * centred(0, 11, gate_m).stop - 1
    for i in np.flatnonzero(np.isfinite(phase)):
        near = phase[centred(i, 11, gate_m)]
        near = near[np.isfinite(near)]
        rough[i] = len(near) < whole / 2 or abs(phase[i] - near.mean()) >= c.sdpdp_maximum
    return rough


def _low_pass(phase, order, sigma_gates, gate_m):
    half = max(own_gates(order / 2, gate_m), 1)
    taps = np.exp(-0.5 * (np.arange(-half, half + 1) * gate_m / (sigma_gates * 150)) ** 2)
    return np.convolve(np.pad(phase, half, mode="edge"), taps / taps.sum(), mode="valid")


def smooth(phase, gate_m, c):
    valid = np.isfinite(phase)
    if not valid.any():
        return phase
    bridged = np.interp(np.arange(len(phase)), np.flatnonzero(valid), phase[valid])
    for _ in range(3):
        wide = _low_pass(bridged, 20, 5.644, gate_m)
        bridged = np.where(np.abs(bridged - wide) >= c.pdp_rfswitch, wide, bridged)
    return np.where(valid, _low_pass(bridged, 8, 3.726, gate_m), np.nan)


def _half_slope(phase, gate, window, gate_m):
    gates = np.arange(len(phase))[centred(gate, window, gate_m)]
    gates = gates[np.isfinite(phase[gates])]
    whole = 2 * centred(0, window, gate_m).stop - 1
    if len(gates) < max(5, whole / 3):
        return np.nan
    km = (gates - gates.mean()) * gate_m / 1000
    return km @ (phase[gates] - phase[gates].mean()) / (km @ km) / 2


def window_for(first_kdp, c):
    """1 / n is linear in Kdp along a hyperbola."""
    return 1 / np.interp(first_kdp, [c.kdp_adp_low, c.kdp_adp_high], [1 / c.nadp_low, 1 / c.nadp_high])


def kdp_of(phase, range_m, gate_m, c):
    """By the adaptive window, and by the long window."""
    kdp, long_kdp = np.full((2, len(phase)), np.nan)
    for i in np.flatnonzero(np.isfinite(phase) & (range_m >= c.range_start_km * 1000)):
        first = _half_slope(phase, i, c.nadp_ini, gate_m)
        if np.isfinite(first):
            kdp[i] = _half_slope(phase, i, window_for(first, c), gate_m)
        long_kdp[i] = _half_slope(phase, i, c.nadp_low, gate_m)
    return kdp, long_kdp


def rising(phase):
    fitted, valid = phase.copy(), np.isfinite(phase)
    if valid.any():
        fitted[valid] = isotonic_regression(phase[valid]).x
    return fitted


def monotone_kdp(phase, gate_m):
    """Of a rising phase, at every gate."""
    valid, beyond = np.isfinite(phase), own_gates(24, gate_m) + 1
    if not valid.any():
        return phase
    bridged = np.interp(np.arange(-beyond, len(phase) + beyond), np.flatnonzero(valid), phase[valid])
    return _low_pass(np.gradient(bridged, gate_m / 1000) / 2, 48, 8, gate_m)[beyond:-beyond]
