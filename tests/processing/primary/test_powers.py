import numpy as np
import pytest

from processing.primary.powers import exp2, log2, power_law

RNG = np.random.default_rng(0)


def test_log2_agrees_with_numpy():
    values = np.r_[10 ** RNG.uniform(-30, 30, 3000), 1, 2, 0.5**0.5, 2**0.5].astype(np.float32)
    np.testing.assert_allclose([log2(v) for v in values], np.log2(values, dtype=float), rtol=2e-7, atol=2e-7)


def test_exp2_agrees_with_numpy():
    powers = np.r_[RNG.uniform(-60, 60, 3000), np.arange(-60, 60, 0.5)].astype(np.float32)
    np.testing.assert_allclose([exp2(p) for p in powers], np.exp2(powers, dtype=float), rtol=4e-7)


@pytest.mark.parametrize("power", [-np.inf, -200, 200, np.inf, np.nan])
def test_exp2_stays_positive_and_finite(power):
    assert 2.0**-60 <= exp2(np.float32(power)) <= 2.0**60


@pytest.mark.parametrize("exponent", [0.3, 0.815, 1.0, 1.1009, 2.0])
def test_the_power_law_agrees_with_numpy(exponent):
    kdp = np.geomspace(1e-4, 1e3, 100_001, dtype=np.float32)
    power_law(found := np.empty_like(kdp), kdp, 19.6, exponent)
    np.testing.assert_allclose(found, 19.6 * kdp.astype(float) ** exponent, rtol=3e-6)


def test_the_power_law_is_zero_where_kdp_is_not_positive():
    power_law(
        found := np.ones(5, np.float32), np.array([0, -0.0, -3, np.nan, -np.inf], np.float32), 19.6, 0.815
    )
    assert found.tolist() == [0] * 5
