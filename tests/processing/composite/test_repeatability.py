"""The composite depends on the sweeps and the constants alone."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import permutations

import numpy as np

from processing.composite.compose import compose, compose_block
from processing.composite.gates import contribution
from processing.primary.chain import process_sweep
from tests.processing.rough_weather import rough_product, rough_sweep
from tests.processing.sweeps import RADAR, constants, map_of, moved

CORNER = replace(RADAR, lat_deg=36.0, lon_deg=140.0)  # of four blocks


def bits(grid):
    """But for the sign of NaN, which is not stored."""
    return {key: (np.abs(block.rate_mm_h).tobytes(), block.flags.tobytes()) for key, block in grid.items()}


def overlapping():
    places = [
        ("a", CORNER, 1.0),
        ("a", CORNER, 2.0),
        ("b", moved(CORNER, 40, 3), 1.0),
        ("c", moved(CORNER, 200, 2), 1.0),
    ]
    return [
        contribution(site, rough_product(seed, radar=radar, angle_deg=angle_deg), constants())
        for seed, (site, radar, angle_deg) in enumerate(places)
    ]


def test_any_order_of_sweeps_gives_the_same_bits():
    sweeps = overlapping()
    expected = bits(compose(sweeps))
    assert len(expected) == 4
    assert all(bits(compose(order)) == expected for order in permutations(sweeps))


def test_blocks_made_apart_on_threads_give_the_same_bits():
    sweeps = overlapping()
    whole = compose(sweeps)
    with ThreadPoolExecutor(4) as pool:
        apart = {key: pool.submit(compose_block, key, sweeps) for key in reversed(whole)}
    assert bits({key: future.result() for key, future in apart.items()}) == bits(whole)


def test_blocks_show_no_seam():
    """Half a degree west, the same radar lies the same way on the mesh, but clear of that seam."""
    astride, clear = (
        map_of(rough_product(1, radar=replace(RADAR, lon_deg=lon_deg), gates=120))
        for lon_deg in (140.0, 139.5)
    )
    np.testing.assert_allclose(astride.rate, clear.rate, rtol=1e-5)
    np.testing.assert_array_equal(astride.flags, clear.flags)


def test_processing_leaves_its_input_alone_and_repeats_on_threads():
    sweep = rough_sweep(0)
    before = {moment: array.tobytes() for moment, array in sweep.moments.items()}
    with ThreadPoolExecutor(4) as pool:
        products = list(pool.map(process_sweep, [sweep] * 8, [constants()] * 8))
    assert len({(product.rate_mm_h.tobytes(), product.flags.tobytes()) for product in products}) == 1
    assert {moment: array.tobytes() for moment, array in sweep.moments.items()} == before
