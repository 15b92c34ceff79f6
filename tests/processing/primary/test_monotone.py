import numpy as np
import pytest

from processing.primary.chain import process_sweep
from tests.processing import scoring
from tests.processing.rough_weather import rough_sweep
from tests.processing.sweeps import constants, range_km, sweep_of

MONOTONE = constants(kdp_method="monotone")


@pytest.mark.parametrize(("seed", "gate_m"), list(enumerate([50.0, 150.0, 250.0, 1000.0])))
def test_it_is_never_negative(seed, gate_m):
    kdp = process_sweep(rough_sweep(seed, rays=12, gate_m=gate_m), MONOTONE).kdp_deg_km
    assert np.nanmin(kdp) >= 0


def test_it_is_usable_in_weak_rain_where_the_standard_method_is_negative():
    phase_deg = 2 * 0.05 * range_km(400) + np.random.default_rng(0).normal(0, 3, (50, 400))
    sweep = sweep_of({"zh": 25, "phidp": phase_deg + 100, "rhohv": 0.99})
    standard, monotone = (
        process_sweep(sweep, values).kdp_deg_km[:, 40:-40] for values in (constants(kdp_acswich=0), MONOTONE)
    )
    assert (standard < 0).mean() > 0.1
    assert np.nanmin(monotone) >= 0
    assert np.nanmean(monotone) == pytest.approx(0.05, rel=0.15)
    assert np.nanstd(monotone) < np.nanstd(standard)


def test_it_agrees_with_jmas_kdp_in_the_typhoon():
    correlation, ratio = scoring.okinawa_kdp_against_jma(kdp_method="monotone")
    assert correlation >= 0.94
    assert ratio == pytest.approx(1, abs=0.1)
