"""The short cuts of the composite change nothing."""

import math
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from processing.composite import mean, search
from processing.composite.survey import MIXED, OUT_OF_REACH, survey
from processing.records.sweep import GateFlag
from tests.processing.composite.test_repeatability import bits
from tests.processing.rough_weather import rough_product
from tests.processing.sweeps import RADAR, constants, grid_of, moved


def mostly_dry(seed, radar, rays, gate_m, lacking_rays=0):
    """Dry but for a few specks of each kind, with uneven rays, and out of the rain layer far away."""
    rng = np.random.default_rng(seed)
    azimuth_deg = (np.arange(rays) + rng.uniform(0.3, 0.7, rays)) * 360 / rays
    azimuth_deg = np.delete(azimuth_deg, (rng.integers(rays) + np.arange(lacking_rays)) % rays)
    rough = rough_product(seed, radar=radar, rays=len(azimuth_deg), gates=120, gate_m=gate_m)
    rate_mm_h, flags = np.zeros_like(rough.rate_mm_h), np.zeros_like(rough.flags)
    flags[:, :80] = GateFlag.RAIN_LAYER
    specks = rng.random(flags.shape) < 0.001
    rate_mm_h[specks], flags[specks] = rough.rate_mm_h[specks], rough.flags[specks]
    return replace(rough, azimuth_deg=azimuth_deg, rate_mm_h=rate_mm_h, flags=flags)


def assert_same_as_gathering_everywhere(sweeps):
    findings = []

    def none_trusted(*arguments):
        findings.append(survey(*arguments))
        return np.full_like(findings[-1], MIXED)

    with mock.patch.object(mean, "survey", none_trusted):
        expected = bits(grid_of(sweeps))
    assert bits(grid_of(sweeps)) == expected
    return set(np.concatenate(findings, axis=None)) - {MIXED, OUT_OF_REACH}


@settings(max_examples=25)
@given(
    seed=st.integers(0, 1000),
    rays=st.sampled_from([90, 180, 300, 512]),
    gate_m=st.sampled_from([150.0, 250.0, 1000.0]),
    lacking_rays=st.sampled_from([0, 1, 3, 60]),
    reach=st.sampled_from([0, 0.013, 0.05]),
)
def test_skipping_dry_tiles_gives_the_same_bits(seed, rays, gate_m, lacking_rays, reach):
    values = constants(compradar_sample_radius_coeff_hor=reach)
    first = mostly_dry(seed, RADAR, rays, gate_m, lacking_rays)
    second = mostly_dry(seed + 1, moved(RADAR, seed, 12), 300, 150.0)
    assert_same_as_gathering_everywhere([("a", first, values), ("b", second, values)])


def test_dry_tiles_are_skipped_in_the_rain_layer_and_above_it():
    assert (
        len(assert_same_as_gathering_everywhere([("a", mostly_dry(0, RADAR, 300, 250.0), constants())])) == 2
    )


@pytest.mark.parametrize("seed", range(3))
def test_no_ray_near_a_place_is_overlooked(seed):
    rng = np.random.default_rng(seed)
    azimuth_rad = np.sort(rng.uniform(0, math.tau, 3000))
    rays = search.rays_of(azimuth_rad)
    for bearing_rad, sine in rng.uniform((0, 0), (math.tau, 1), (500, 2)) ** (1, 3):
        place = np.float32(math.sin(bearing_rad)), np.float32(math.cos(bearing_rad))
        first, count = search.rays_near(rays, azimuth_rad.size, place, np.float32(sine))
        near = np.flatnonzero(np.cos(azimuth_rad - bearing_rad) >= math.sqrt(1 - sine**2))
        assert ((near - first) % azimuth_rad.size < count).all()
        assert count <= 1.3 * near.size + 15
