import numpy as np
import pytest

from processing.signal.settings import Settings
from processing.simulator.echoes import strike
from tests.processing.signal.planting import DUAL_PRF_HZ, NOISE_MW, clutter, echo, made_of, planted
from tests.reference import signal as reference

GATE = np.arange(120)


@pytest.mark.parametrize(
    ("hits", "code", "chosen"),
    [
        (100, "random", {}),
        (85, "random", {"clutter_filter": "iir"}),
        (64, [0], {"estimator": "pulse-pair", "clutter_notch_m_s": 2, "shortest_run": 5, "dual_prf_db": 6}),
        (33, "random", {"clutter_filter": "iir", "estimator": "fft", "snr_minimum_db": 3}),
        (50, [0], {"clutter_filter": "none", "fewest_neighbours": 6, "interference_db": 6}),
    ],
)
def test_every_element_agrees_with_plain_numpy(hits, code, chosen):
    sweep = planted(
        echo(np.linspace(-10, 40, GATE.size), np.linspace(-30, 30, GATE.size)),
        echo(np.where(abs(GATE - 45) < 9, 25, -99), 0, 0.5),
        clutter(np.where(GATE % 30 < 6, 50, -99), GATE.size),
        lambda ray: echo(np.where(abs(GATE - 12 - ray % 2 * 50) < 12, 30, -99), trip=2),
        gates=GATE.size,
        hits=hits,
        prfs_hz=DUAL_PRF_HZ,
        code=code,
    )
    rng = np.random.default_rng(hits)
    for ray in sweep.rays:
        strike(ray.samples, 1e5 * NOISE_MW, pulses=8, gates=30, rng=rng)
    made, expected = made_of(sweep, **chosen), reference.process(sweep.header, sweep.rays, Settings(**chosen))
    assert min(made.echo.sum(), made.dry.sum(), made.missing.sum(), made.tally.second_trip) > 0
    assert made.raw.moments.keys() == expected.keys()
    for moment, values in made.raw.moments.items():
        np.testing.assert_allclose(values, expected[moment], rtol=0, atol=0.005, err_msg=moment)
