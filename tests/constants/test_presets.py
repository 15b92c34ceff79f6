import numpy as np
import pytest

from constants.errors import BadInput
from constants.presets import ZR_PRESETS, spelt_out
from constants.values import parse_assignments
from processing.primary.chain import process_sweep
from tests.processing.sweeps import constants, sweep_of


def rate_mm_h(dbz, *assignments):
    sweep = sweep_of({"zh": np.full(60, dbz)})
    return process_sweep(sweep, constants() | parse_assignments(assignments)).rate_mm_h[0, 30]


@pytest.mark.parametrize("name", ZR_PRESETS)
def test_each_preset_gives_its_own_rain(name):
    b, beta = ZR_PRESETS[name]
    assert rate_mm_h(40, f"zr={name}") == pytest.approx((1e4 / b) ** (1 / beta), rel=1e-4)


def test_weak_and_strong_rain_may_have_different_presets():
    both = "ｚｒ＿ｓｔｒｏｎｇ ＝ Marshall-Palmer", "zr_weak=laws-parsons"
    assert rate_mm_h(40, *both) == pytest.approx(11.53, abs=0.005)
    assert rate_mm_h(26.0206, *both) == pytest.approx(1, abs=0.001)


def test_a_key_keeps_its_place():
    assert list(spelt_out(["site/kanto/zr_weak=kodaira", "alpha=1"])) == [
        *("site/kanto/radarproc_b_weak=150", "site/kanto/radarproc_beta_weak=1.5", "alpha=1")
    ]


@pytest.mark.parametrize(
    ("typed", "cause"), [(["zr=marshal"], "give marshall-palmer or"), (["zr=kodaira", "b_weak=9"], "twice")]
)
def test_a_wrong_name_or_a_clash_is_refused(typed, cause):
    with pytest.raises(BadInput, match=cause):
        parse_assignments(typed)
