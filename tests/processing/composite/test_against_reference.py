"""The composite's kernels against the plain float64 reference, cell by cell."""

from dataclasses import replace

import numpy as np
import pytest

from constants.bands import Band
from processing.primary.chain import process_sweep
from processing.records.mesh import Box, CellFlag, covered_box, mosaic
from tests.processing.rough_weather import rough_product
from tests.processing.sweeps import RADAR, constants, grid_of, moved, product_of, real_sweep
from tests.reference import composite as reference

# The kernels place cells to about 10 cm. One that near a gate's reach may fall on either side of it, and the
# median passes that on: so a few cells may differ in rate, and very few in state or flags.
RELATIVE_TOLERANCE, TIPPED_RATES, TIPPED_STATES = 1e-3, 0.005, 0.0003
SHORT_RANGES = {"compradar_zr_full_range": 3, "compradar_kdp_full_range": 6, "compradar_far_range": 8}


def assert_matches(sweeps):
    grid = grid_of(sweeps)
    covered = covered_box(grid)
    box = Box(covered.row - 8, covered.column - 8, covered.rows + 16, covered.columns + 16)
    made = mosaic(grid, box)
    expected = reference.compose(sweeps, box)
    close = np.isclose(made.rate_mm_h, expected.rate_mm_h, rtol=RELATIVE_TOLERANCE, atol=1e-6, equal_nan=True)
    same_state = np.isclose(np.sign(made.rate_mm_h), np.sign(expected.rate_mm_h), equal_nan=True)
    valued = np.isfinite(expected.rate_mm_h).sum()
    assert (~close).sum() <= TIPPED_RATES * valued
    assert (~same_state | (made.flags != expected.flags)).sum() <= TIPPED_STATES * valued
    return expected


def network(centre):
    """Two X-band sites, one with two elevations, under a C-band one."""
    x_band, c_band = constants(**SHORT_RANGES), constants(Band.C)
    return [
        ("a", rough_product(1, radar=centre, gate_m=250.0), x_band),
        ("a", rough_product(2, radar=centre, gate_m=250.0, angle_deg=6.0), x_band),
        ("b", rough_product(3, radar=moved(centre, 70, 8), rays=120), x_band),
        (
            "c",
            rough_product(4, radar=replace(moved(centre, 200, 9), altitude_m=1500.0), gate_m=400.0),
            c_band,
        ),
    ]


@pytest.mark.parametrize(
    ("lat_deg", "lon_deg"),
    [(36.0, 140.0), (-64.7, -179.99)],
    ids=["four blocks", "far south, on the date line"],
)
def test_overlapping_radars_of_two_bands(lat_deg, lon_deg):
    expected = assert_matches(network(replace(RADAR, lat_deg=lat_deg, lon_deg=lon_deg)))
    valued, valid = ~np.isnan(expected.rate_mm_h), expected.flags & CellFlag.VALID != 0
    assert (valued & ~valid).any(), "no gap was filled"
    assert (~valued & valid).any(), "no dry cell was doubted"


def test_other_constants_and_a_beam_that_dips_under_the_ceiling():
    values = constants(
        compradar1_maximum_height=900,
        compradar_weight_hor=300,
        compradar_weight_alt=3,
        compradar_sample_radius_coeff_hor=0.05,
        compradar_sample_radius_offset_hor=400,
    )
    falling = rough_product(5, radar=replace(RADAR, altitude_m=1000.0), angle_deg=-1.0, gate_m=300.0)
    assert_matches([("a", falling, values), ("b", rough_product(6, angle_deg=8.0, gate_m=300.0), values)])


def test_coarse_gates_and_uneven_rays():
    azimuth_deg = np.arange(2.0, 300, 4) + np.random.default_rng(0).uniform(-0.45, 0.45, 75)
    product = rough_product(7, rays=75, gates=25, gate_m=1000.0, azimuth_deg=azimuth_deg)
    assert_matches([("a", product, constants())])


@pytest.mark.parametrize("gates", [1, 17])
@pytest.mark.parametrize(
    "azimuth_deg",
    [[0.0], [359.9], [0.1, 359.9], np.arange(345.0, 360), np.arange(17.0), np.arange(33) * 10.9],
    ids=lambda each: f"{len(each)} from {each[0]}",
)
def test_few_rays_about_north(azimuth_deg, gates):
    rate_mm_h = np.random.default_rng(0).choice([0, np.nan, 3, 40], (len(azimuth_deg), gates))
    rate_mm_h[0, 0] = 5
    assert_matches(
        [("a", product_of(rate_mm_h, azimuth_deg=np.array(azimuth_deg), gate_m=500.0), constants())]
    )


def test_some_rays_of_a_real_file():
    whole = process_sweep(real_sweep("bonn"), constants())
    wettest = min(int(np.nansum(whole.rate_mm_h, axis=1).argmax()), whole.header.rays - 8)
    rays = slice(wettest, wettest + 8)
    part = replace(
        whole, azimuth_deg=whole.azimuth_deg[rays], rate_mm_h=whole.rate_mm_h[rays], flags=whole.flags[rays]
    )
    assert np.nanmax(assert_matches([("bonn", part, constants())]).rate_mm_h) > 10
