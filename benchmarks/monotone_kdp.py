"""The monotone Kdp beside Py-ART's `kdp_maesaka`: error on known truth, speed, and JMA's own Kdp. One core.

uv run --group peers python -m benchmarks.monotone_kdp

Both get the same unfolded and screened phase, and are scored on the same gates. Py-ART has its defaults.
"""

import os
import time
import warnings
from collections.abc import Callable

import numpy as np

from constants.bands import Band
from constants.values import Values
from processing.primary import kdp, monotone, phase
from processing.primary.chain import process_sweep
from processing.primary.rays import in_order
from processing.records.sweep import Floats, Moment, Sweep
from processing.simulator import geometry, radar, scattering, weather
from tests.processing import scoring
from tests.processing.sweeps import TIME, constants, real_sweep
from tests.samples import SAMPLES

TARGET_SPEED, TARGET_CORRELATION = 50, 0.94
SCENES = {
    **{f"{name} {seed}": weather.scene(name, seed) for name in ("storms", "widespread") for seed in (4, 5)},
    "cells": scoring.scattered_cells(4),
    "2 mm/h": weather.Weather(background_mm_h=2),
}
SPARE, SUMS = np.empty((2, 4096), np.float32), np.empty((5, 4096))  # longer than any ray here


def screened_phase(sweep: Sweep, values: Values) -> Floats:
    echo = np.isfinite(process_sweep(sweep, values).zh_dbz)
    rules = phase.phase_rules(sweep.header, values, sweep.moments[Moment.PHIDP])
    phase_deg = np.where(echo, sweep.moments[Moment.PHIDP], np.float32(np.nan))
    for ray, rhohv in zip(phase_deg, sweep.moments[Moment.RHOHV], strict=True):
        phase.unfold(ray, rhohv, rules)
        phase.drop_rough_phase(ray, SPARE, rules)
        phase.drop_incoherent_phase(ray, rhohv, rules)
    return phase_deg


def ours(sweep: Sweep, phase_deg: Floats, values: Values) -> Floats:
    rules, own_rules = kdp.kdp_rules(sweep.header, values), monotone.monotone_rules(sweep.header, values)
    made, light = np.full_like(phase_deg, np.nan), np.empty_like(phase_deg[0])
    for ray, ray_kdp in zip(phase_deg.copy(), made, strict=True):
        if phase.has_any(ray):
            kdp.smooth_phase(ray, SPARE, rules)
            monotone.make_rising(ray)
            kdp.fit_kdp(ray, ray_kdp, light, SUMS, SPARE, rules)
            monotone.refit_kdp(ray, ray_kdp, own_rules)
    return made


def theirs(sweep: Sweep, phase_deg: Floats, _values: Values) -> Floats:
    import pyart

    volume = pyart.testing.make_empty_ppi_radar(*phase_deg.shape[::-1], 1)
    volume.range["data"] = sweep.header.range_m
    # Py-ART expects a system offset above 0.
    volume.add_field("differential_phase", {"data": np.ma.masked_invalid(phase_deg.astype(float) + 20)})
    return np.asarray(pyart.retrieve.kdp_maesaka(volume)[0]["data"])


def timed(method: Callable[..., Floats], *inputs: object) -> tuple[Floats, float]:
    seconds = []
    for _ in range(3):
        start = time.perf_counter()
        made = method(*inputs)
        seconds.append(time.perf_counter() - start)
    return made, min(seconds)


def on_truth() -> bool:
    site, values, met = scoring.SITE, constants(kdp_method="monotone"), True
    print(f"{'Simulated X band':18}{'RMSE, deg/km':>16}{'bias':>16}{'ms a sweep':>16}   (ours, Py-ART's)")
    for name, rain in SCENES.items():
        sweep = radar.observe(site, rain, TIME, 1)
        angle_deg = sweep.header.angle_deg
        height_m, ground_m = geometry.height_and_distance_m(sweep.header.range_m, angle_deg, site.altitude_m)
        rate_mm_h = rain.rate_mm_h(*geometry.positions_deg(site, ground_m), TIME)
        truth = scattering.medium(rate_mm_h, height_m, site.band, angle_deg, None).kdp_deg_km
        inputs = sweep, screened_phase(sweep, values), values
        (own, own_s), (peer, peer_s) = timed(ours, *inputs), timed(theirs, *inputs)
        errors = [(each - truth)[np.isfinite(own)] for each in (own, peer)]
        own_rmse, peer_rmse = (np.sqrt(np.mean(each**2)) for each in errors)
        print(
            f"{name:18}{own_rmse:8.3f}{peer_rmse:8.3f}{errors[0].mean():+8.3f}{errors[1].mean():+8.3f}"
            f"{own_s * 1000:8.1f}{peer_s * 1000:8.0f}   {peer_s / own_s:.0f} times"
        )
        met &= own_rmse <= peer_rmse and peer_s / own_s >= TARGET_SPEED
    return met


def on_okinawa() -> bool:
    if not (SAMPLES / "radar" / "okinawa").is_dir():
        print("Okinawa: skipped; set AMAGUMO_SAMPLES")
        return True
    print("Okinawa where Zh > 30 dBZ, against JMA's Kdp")
    found = {each: scoring.okinawa_kdp_against_jma(kdp_method=each) for each in ("monotone", "standard")}
    sweep, values = in_order(real_sweep("okinawa")), constants(Band.C)
    phase_deg, jma = screened_phase(sweep, values), sweep.moments[Moment.KDP]
    both = (sweep.moments[Moment.ZH] > 30) & np.isfinite(jma + ours(sweep, phase_deg, values))
    peer = theirs(sweep, phase_deg, values)[both]
    found["Py-ART"] = np.corrcoef(peer, jma[both])[0, 1], peer.mean() / jma[both].mean()
    for name, (correlation, ratio) in found.items():
        print(f"  {name:10}correlation {correlation:.3f}, ratio of means {ratio:.2f}")
    return found["monotone"][0] >= TARGET_CORRELATION


if __name__ == "__main__":
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    os.environ["PYART_QUIET"] = "1"
    warnings.simplefilter("ignore")
    is_met = all([on_truth(), on_okinawa()])
    print(
        f"No larger error, {TARGET_SPEED} times the speed, correlation {TARGET_CORRELATION}:",
        "met" if is_met else "MISSED",
    )
    raise SystemExit(not is_met)
