"""The kernels against the plain float64 reference, gate by gate."""

from dataclasses import replace

import numpy as np
import pytest

from constants.bands import Band
from processing.primary import vertical_profile
from processing.primary.chain import process_sweep
from processing.primary.rays import in_order
from processing.records.sweep import GateFlag, Moment
from tests.processing.rough_weather import MASKS, as_power, rough_blockage, rough_sweep, without
from tests.processing.sweeps import RADAR, TIME, constants, real_sweep
from tests.reference import primary as reference

# Flags and the three states must be the same at every gate. Numbers differ by float32's rounding, but for a
# few gates where that rounding tips a window to the next length.
TOLERANCES = {
    "rate_mm_h": {"rtol": 1e-3},
    "zh_dbz": {"atol": 0.005},
    "zdr_db": {"atol": 0.005},
    "kdp_deg_km": {"atol": 0.001},
}
TIPPED_SHARE = 0.001


def assert_matches(sweep, values, rays=slice(None), **inputs):
    """By both methods."""
    _assert_matches(sweep, {**values, "radarproc_method": "xrain"}, rays, **inputs)
    return _assert_matches(sweep, values, rays, **inputs)


def _assert_matches(sweep, values, rays, **inputs):
    made = process_sweep(sweep, values, **inputs)
    excess_db = vertical_profile.excess_db(made.zh_dbz, made.header, made.azimuth_deg, made.freezing, values)
    classes = 0 if made.echo_class is None else made.echo_class
    expected = reference.process(sweep, values, rays=rays, excess_db=excess_db, echo_class=classes, **inputs)
    np.testing.assert_array_equal(made.flags[rays], expected.flags)
    np.testing.assert_array_equal(np.sign(made.rate_mm_h[rays]), np.sign(expected.rate_mm_h))
    for name, tolerance in TOLERANCES.items():
        ours, theirs = getattr(made, name)[rays], getattr(expected, name)
        np.testing.assert_array_equal(np.isnan(ours), np.isnan(theirs), err_msg=name)
        close = np.isclose(ours, theirs, equal_nan=True, **{"rtol": 0, "atol": 0, **tolerance})
        assert (~close).mean() <= TIPPED_SHARE, name
    return expected


@pytest.mark.parametrize("power", [False, True], ids=["dbz", "power"])
@pytest.mark.parametrize(("gate_m", "gates"), [(50.0, 600), (150.0, 300), (250.0, 240), (1000.0, 120)])
def test_every_step_at_every_gate_size(power, gate_m, gates):
    sweep = rough_sweep(gates + power, gate_m=gate_m, gates=gates, rays=12)
    expected = assert_matches(
        as_power(sweep) if power else sweep,
        constants(site_masks=MASKS),
        blocked_share=rough_blockage(1, sweep),
    )
    assert np.bitwise_or.reduce(expected.flags, axis=None) == sum(GateFlag), "the input misses a branch"


@pytest.mark.parametrize(
    "changes",
    [
        {"freezing_level": 1.2, "meltlayer_depth": 0.6},
        {"freezing_level": 0.8, "meltlayer_depth": 0},
        {"kdp_method": "monotone"},
        {"kdp_confirm": False, "kdp_maximum": 4, "snr_minimum_rkdp": 25},
        {"b_weak": 300, "beta_weak": 1.4, "b_strong": 120, "beta_strong": 1.8, "zh_maximum": 45},
        {"zh_offset": 3, "zdr_offset": -0.5, "normalising_range": 1.3, "gas_loss": 0.03},
        {"range_avail_from": 0, "range_start_km": 0, "clutter_range": 3},
        {"range_avail_from": 4, "range_start_km": 5, "kdp_fade_km": 10},
        {"nadp_ini": 90, "nadp_low": 50, "nadp_high": 4, "kdp_adp_low": 0.5, "kdp_adp_high": 4},
        {"pointclutter1": 5, "pointclutter2": 0, "pointclutter_threshold": 8, "pdp_rfswitch": 1},
        {"rr_critical": 0.3, "snr_minimum": 8, "extinction_margin": 6, "extinction_minimum": 1},
    ],
    ids=lambda changes: "-".join(changes),
)
def test_other_constants(changes):
    assert_matches(as_power(rough_sweep(3, rays=8)), constants(**changes))


@pytest.mark.parametrize("gate_m", [15.0, 2000.0])
@pytest.mark.parametrize(("rays", "gates"), [(1, 1), (2, 15), (3, 17), (5, 65)])
def test_rays_that_are_shorter_than_the_widest_windows(rays, gates, gate_m):
    widest = constants(nadp_ini=300, nadp_low=300, pointclutter1=50, pointclutter2=50)
    near = {"radarproc_range_avail_from": 0.0, "radarproc_range_start_km": 0.0}
    assert_matches(rough_sweep(gates, rays=rays, gates=gates, gate_m=gate_m), widest | near)


def test_power_that_is_not_corrected_for_range():
    assert_matches(as_power(rough_sweep(4, rays=8), corrected=False), constants(range_corrected=False))


@pytest.mark.parametrize("band", [Band.C, Band.S])
def test_other_bands_with_phase_that_folds_at_180(band):
    assert_matches(rough_sweep(5, rays=8, gate_m=250.0, fold_deg=180), constants(band, zh_offset=-2))


@pytest.mark.parametrize(
    "fields",
    [
        {"first_gate_m": 0.0},
        {"first_gate_m": 900.0},
        {"first_gate_m": 3000.0},
        {"angle_deg": 12.0},
        {"attenuation_corrected": True},
        {"start": TIME.replace(month=1), "angle_deg": 3.0},
        {"start": TIME.replace(month=1), "radar": replace(RADAR, lat_deg=55.0)},
    ],
    ids="-".join,
)
def test_other_geometry(fields):
    assert_matches(rough_sweep(6, rays=8, **fields), constants(site_masks=MASKS))


@pytest.mark.parametrize("lacking", [Moment.TOTAL_ZH, Moment.ZH, Moment.PHIDP, Moment.RHOHV, Moment.SNR])
def test_a_file_that_lacks_a_moment(lacking):
    assert_matches(without(rough_sweep(7, rays=8), lacking), constants())


@pytest.mark.parametrize(
    ("lacking", "calibration", "last"),
    [
        ((), None, None),
        ((Moment.SNR,), -15.0, -5.0),
        ((Moment.SNR,), None, -5.0),
        ((Moment.SNR,), None, None),
    ],
    ids=["snr", "calibration", "earlier sweep", "assumed"],
)
def test_the_noise_of_a_sweep_with_few_echoes(lacking, calibration, last):
    sweep = without(rough_sweep(8, rays=3, noise_dbz_1km=calibration), *lacking)
    assert_matches(sweep, constants(), last_noise_dbz=last)


@pytest.mark.parametrize(
    ("folder", "files"),
    [("okinawa", None), ("bonn", None), ("torny", None), ("corozal", None), ("lema", (0,))],
)
def test_the_wettest_rays_of_real_files(folder, files):
    sweep = in_order(real_sweep(folder, files))
    wettest = np.argsort((sweep.moments[Moment.ZH] > 30).sum(axis=1), kind="stable")[-36::6]
    expected = assert_matches(sweep, constants(sweep.header.radar.band), wettest)
    assert (expected.rate_mm_h > 1).any()
