"""X and C band in one composite, at the true size of their sweeps."""

from dataclasses import replace

import numpy as np
import pytest

from constants.bands import Band
from tests.processing.sweeps import RADAR, RainMap, constants, grid_of, moved, product_of

X_MM_H = 10


def composite(c_mm_h, c_km, c_altitude_m, **x_changes):
    """Only a sector of the C-band sweep, and of the X-band one: both face east."""
    c_radar = replace(moved(RADAR, 270, c_km), altitude_m=c_altitude_m)
    c_sweep = product_of(
        np.full((32, int((c_km + 90) * 4)), c_mm_h),
        azimuth_deg=79 + np.arange(32) * 360 / 512,
        radar=c_radar,
        gate_m=250.0,
        angle_deg=0.3,
    )
    x_sweep = product_of(np.full((40, 534), X_MM_H), azimuth_deg=66 + np.arange(40) * 1.2)
    return RainMap(grid_of([("x", x_sweep, constants(**x_changes)), ("c", c_sweep, constants(Band.C))]))


def eastwards(rain, first_km, last_km):
    return np.array([rain.rate[rain.at(90, km)] for km in range(first_km, last_km + 1)])


@pytest.mark.parametrize(("c_km", "c_altitude_m"), [(1, 1000.0), (40, 1500.0), (100, 500.0)])
def test_a_dry_c_band_beam_takes_under_15_percent_within_60_km(c_km, c_altitude_m):
    assert eastwards(composite(0, c_km, c_altitude_m), 2, 60).min() > 0.85 * X_MM_H


@pytest.mark.parametrize("c_km", [1, 100])
def test_radars_that_disagree_hand_over_gradually(c_km):
    rates = eastwards(composite(X_MM_H / 2, c_km, 500.0), 55, 85)
    assert rates[0] == pytest.approx(X_MM_H, rel=0.05)
    assert rates[-1] == pytest.approx(X_MM_H / 2, rel=1e-3)
    assert np.abs(np.diff(rates)).max() < 0.2 * X_MM_H / 2  # of the disagreement, in a kilometre


def test_without_the_fade_the_edge_is_a_ring():
    rates = eastwards(composite(X_MM_H / 2, 100, 500.0, compradar_edge_fade=0), 55, 85)
    assert np.abs(np.diff(rates)).max() > 0.5 * X_MM_H / 2


def test_a_small_radar_fades_into_a_large_one_with_no_constant_of_its_own():
    small = product_of(np.full((300, 200), X_MM_H), radar=moved(RADAR, 90, 5))
    large = product_of(np.full((40, 534), X_MM_H / 2), azimuth_deg=66 + np.arange(40) * 1.2)
    rates = eastwards(
        RainMap(grid_of([("small", small, constants()), ("large", large, constants())])), 20, 40
    )
    assert rates[0] > 0.7 * X_MM_H
    assert rates[-1] == pytest.approx(X_MM_H / 2, rel=1e-3)
    assert np.abs(np.diff(rates)).max() < 0.2 * X_MM_H / 2
