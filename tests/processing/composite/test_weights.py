"""The composite's rules, on fields where the answer can be worked by hand."""

from dataclasses import replace

import numpy as np
import pytest

from constants.bands import Band
from processing.composite.gates import KIND_SHIFT, contribution
from processing.records.mesh import CellFlag
from processing.records.sweep import NO_DATA, GateFlag
from tests.processing.sweeps import RADAR, RainMap, constants, grid_of, map_of, product_of

SHAPE = (360, 100)
BY_KDP = GateFlag.KDP | GateFlag.RAIN_LAYER
# With these, a gate's weight is ws times the band's alone.
FLAT = {"compradar_weight_hor": 0, "compradar_weight_alt": 0, "compradar_edge_fade": 0}


def level(rate_mm_h, flags=GateFlag.RAIN_LAYER, **fields):
    return product_of(np.full(SHAPE, rate_mm_h), flags, **fields)


@pytest.mark.parametrize(
    ("band", "km", "by_zr", "by_kdp"),
    [
        (Band.X, 30, 1, 1),
        (Band.X, 45, 0.505, 1),
        (Band.X, 52.5, 0.2575, 0.51),
        (Band.X, 60, 0.01, 0.02),
        (Band.X, 79, 0.01, 0.02),
        (Band.C, 60, 0.001, 0.001),
        (Band.C, 90, 0.001 * 0.505, 0.001),
        (Band.C, 120, 0.001 * 0.01, 0.001 * 0.02),
    ],
)
def test_ws_falls_with_range(band, km, by_zr, by_kdp):
    sweep = level(1, first_gate_m=km * 1000, angle_deg=0.5)
    sweep.flags[1] |= np.uint8(GateFlag.KDP)
    gates = contribution("a", sweep, constants(band, **FLAT)).gates
    assert gates.weight[0, gates.flags[:2, 0] >> KIND_SHIFT] / gates.halving_m2 == pytest.approx(
        [by_zr, by_kdp], rel=1e-5
    )


def test_a_gate_reaches_a_r_plus_b():
    assert contribution("a", level(1, first_gate_m=60_000.0), constants()).gates.reach_m2[0] == pytest.approx(
        930**2
    )


def test_a_beam_at_half_the_ceiling_weighs_a_sixth():
    low, high = (
        level(rate, radar=replace(RADAR, altitude_m=altitude_m), angle_deg=0.0)
        for rate, altitude_m in ((7, 0.0), (70, 2500.0))
    )
    rain = map_of(low, high)
    assert rain.rate[rain.at(45, 2)] == pytest.approx((7 + 70 / 6) / (1 + 1 / 6), rel=1e-3)


def test_a_dry_gate_counts_as_zero_and_a_missing_one_not_at_all():
    rain = RainMap(grid_of(("a", each, constants()) for each in (level(12), level(0), level(NO_DATA, 0))))
    assert rain.rate[rain.km < 14] == pytest.approx(6, rel=1e-4)


@pytest.mark.parametrize(
    ("wet_mm_h", "altitude_m", "method", "expected_mm_h"),
    [(12, 0.0, "amagumo", 12), (0.4, 0.0, "amagumo", 0.2), (12, 3100.0, "amagumo", 6), (12, 0.0, "xrain", 6)],
)
def test_a_site_with_no_echo_does_not_dilute_rain_seen_well(wet_mm_h, altitude_m, method, expected_mm_h):
    radar = replace(RADAR, altitude_m=altitude_m)
    values = constants(radarproc_method=method)
    rain = map_of(level(wet_mm_h, BY_KDP, radar=radar), level(0, radar=radar), values=values)
    assert rain.rate[rain.km < 14] == pytest.approx(expected_mm_h, rel=1e-4)


def test_dry_sites_that_are_not_counted_do_not_take_the_kdp_flag():
    rain = map_of(level(30, BY_KDP), level(0), level(0))
    assert (rain.flags[rain.km < 14] & CellFlag.KDP).all()


def test_coverage_ends_where_the_beam_reaches_the_ceiling():
    rain = map_of(level(5, angle_deg=30.0))
    edge_km = 4.95 / np.tan(np.radians(30))
    assert np.isfinite(rain.rate[rain.km < edge_km]).all()
    assert np.isnan(rain.rate[rain.km > edge_km + 0.3]).all()
    assert contribution("a", level(5, radar=replace(RADAR, altitude_m=5000.0)), constants()) is None


def test_coarse_gates_leave_no_holes():
    rain = map_of(product_of(np.ones((80, 10)), gate_m=2000.0))
    assert (rain.flags[rain.km < 19] & CellFlag.VALID).all()


@pytest.mark.parametrize(("others", "flagged"), [(1, True), (2, False)])
def test_the_kdp_flag_needs_half_the_weight(others, flagged):
    rain = map_of(level(30, BY_KDP), *[level(30)] * others)
    assert ((rain.flags[rain.km < 14] & CellFlag.KDP != 0) == flagged).all()


def with_hole(rays, gates, flags):
    product = level(8)
    product.rate_mm_h[rays, gates], product.flags[rays, gates] = NO_DATA, flags
    return map_of(product)


def test_a_small_gap_is_filled_and_not_called_valid():
    rain = with_hole(slice(86, 94), slice(62, 70), GateFlag.ABNORMAL)
    assert rain.rate[rain.km < 14] == pytest.approx(8, rel=1e-5)
    assert rain.flags[rain.at(90, 9.9)] == 0


def test_a_small_extinct_gap_stays_missing():
    rain = with_hole(slice(86, 94), slice(62, 70), GateFlag.EXTINCTION)
    assert np.isnan(rain.rate[rain.at(90, 9.9)])
    assert rain.flags[rain.at(90, 9.9)] == CellFlag.EXTINCTION


def test_the_edge_of_coverage_never_grows():
    rain = map_of(level(8))
    np.testing.assert_array_equal(np.isfinite(rain.rate), rain.flags & CellFlag.VALID != 0)


@pytest.mark.parametrize(("dry_site", "expected"), [("a", NO_DATA), ("b", 0)])
def test_dry_under_the_extinction_flag_needs_another_site_to_say_so(dry_site, expected):
    extinct = level(NO_DATA, GateFlag.EXTINCTION, angle_deg=2.0)
    rain = RainMap(grid_of([("a", extinct, constants()), (dry_site, level(0), constants())]))
    np.testing.assert_array_equal(rain.rate[rain.km < 14], expected)
    assert (rain.flags[rain.km < 14] & CellFlag.EXTINCTION).all()


def test_the_median_cannot_turn_an_extinct_cell_dry():
    product = level(0)
    product.rate_mm_h[45, 20], product.flags[45, 20] = 40, BY_KDP | GateFlag.EXTINCTION
    rain = map_of(product)
    flagged = rain.flags & CellFlag.EXTINCTION != 0
    assert flagged.any()
    assert np.isnan(rain.rate[flagged]).all()
