"""An all-wet X-band sweep, from arrays to grid, beside a wradlib and Py-ART chain. One thread, one run.

Both filter point clutter, classify the echo, fit Kdp, correct attenuation, find the rain and grid it. The
times are the processor's, and medians of rounds in which the chains take turns.

uv run --group peers python -m benchmarks.sweep_to_grid
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", PYART_QUIET="1")

import statistics
import time
import warnings
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pyart
import wradlib

from constants.bands import Band
from constants.network import network
from constants.values import ConstantSet
from processing.composite.compose import compose
from processing.composite.gates import contribution
from processing.composite.plane import tile_corners_m
from processing.primary.calibration import calibrate
from processing.primary.chain import process_sweep
from processing.records.mesh import COLUMNS_PER_DEG, ROWS_PER_DEG, Box, Grid, covered_box, mosaic
from processing.records.sweep import Floats, Moment, Sweep
from processing.simulator import radar, weather

TARGET = 20
ROUNDS = 15
RAIN_MM_H = 6.0  # heavy enough for Kdp at every gate, and light enough that the far gates keep their echo
VALUES = ConstantSet.defaults().for_radar(Band.X)


def ours(sweep: Sweep) -> Grid:
    return compose(filter(None, [contribution("kanto", process_sweep(sweep, VALUES), VALUES)]))


def ours_from_cold(sweep: Sweep) -> Grid:
    """As for the first sweep of a site, whose geodesics and rules are not yet kept."""
    tile_corners_m.cache_clear()
    unknown = replace(sweep.header.radar, name=str(time.time_ns()))
    return ours(replace(sweep, header=replace(sweep.header, radar=unknown)))


def peer_chain(sweep: Sweep, box: Box) -> Callable[[], Floats]:
    """The peers are handed reflectivity, unfolded phase and a ready radar object, outside the timing."""
    header, inputs = sweep.header, calibrate(sweep, VALUES, None)
    phase_deg = (sweep.moments[Moment.PHIDP] + 20) % 360
    scan = pyart.testing.make_empty_ppi_radar(header.gates, header.rays, 1)
    scan.range["data"], scan.azimuth["data"] = header.range_m, sweep.azimuth_deg
    scan.elevation["data"][:] = scan.fixed_angle["data"][:] = header.angle_deg
    scan.altitude["data"][:] = header.radar.altitude_m
    scan.instrument_parameters = {"frequency": {"data": np.array([9.75e9])}}
    half_north_m = box.rows / ROWS_PER_DEG * 110_950 / 2
    half_east_m = box.columns / COLUMNS_PER_DEG * 111_320 * np.cos(np.radians(header.radar.lat_deg)) / 2
    evidence = {  # the five that the fuzzy filter must have; neither chain is given a clutter map
        "zdr": inputs.zdr_db,
        "rho": sweep.moments[Moment.RHOHV],
        "phi": phase_deg,
        "dop": sweep.moments[Moment.VELOCITY],
        "map": np.zeros_like(phase_deg),
    }

    def chain() -> Floats:
        clutter = wradlib.classify.filter_gabella(inputs.zh_dbz, wsize=5, tr1=6.0, n_p=8, tr2=1.3)
        clutter |= wradlib.classify.classify_echo_fuzzy(dict(evidence))[0] < 0.5
        phidp, kdp = wradlib.dp.phidp_kdp_vulpiani(np.where(clutter, np.nan, phase_deg), header.gate_m / 1000)
        for name, values in ("reflectivity", inputs.zh_dbz), ("zdr", inputs.zdr_db), ("phidp", phidp):
            scan.add_field(name, {"data": np.ma.masked_invalid(values)}, replace_existing=True)
        corrected = pyart.correct.calculate_attenuation_philinear(
            scan,
            fzl=4500.0,
            refl_field="reflectivity",
            zdr_field="zdr",
            phidp_field="phidp",
            temp_ref="fixed_fzl",
        )[2]["data"]
        by_zh = (10 ** (np.ma.filled(corrected, np.nan) / 10) / 200) ** (1 / 1.6)
        rate = np.where(kdp > 0.3, 23.58 * np.abs(kdp) ** 0.815, by_zh)
        scan.add_field("rate", {"data": np.ma.masked_invalid(rate)}, replace_existing=True)
        # One level, with height ignored, and the same radius as ours: 150 m + 0.013 r.
        return pyart.map.map_gates_to_grid(
            (scan,),
            (1, box.rows, box.columns),
            ((0, 0), (-half_north_m, half_north_m), (-half_east_m, half_east_m)),
            fields=["rate"],
            weighting_function="Cressman",
            roi_func="dist",
            z_factor=0.0,
            xy_factor=0.013,
            min_radius=150.0,
            dist_factor=(0.0, 1.0, 1.0),
        )["rate"].filled(np.nan)

    return chain


def measure() -> float:
    """How many times as fast as the peers Amagumo is."""
    warnings.filterwarnings("ignore", module="wradlib|pyart|numpy")
    rain = weather.Weather(background_mm_h=RAIN_MM_H)
    sweep = radar.observe(network()["kanto"], rain, datetime(2026, 7, 1, tzinfo=UTC), 1)
    grid = ours(sweep)
    box = covered_box(grid)
    peer = peer_chain(sweep, box)
    print(f"{sweep.header.rays} x {sweep.header.gates} gates onto {box.rows} x {box.columns} cells")
    for name, cells in ("Amagumo", mosaic(grid, box).rate_mm_h), ("peers", peer()):
        print(f"{name}: {np.count_nonzero(cells > 0):,} wet cells")

    chains = {
        "peers": peer,
        "Amagumo": lambda: ours(sweep),
        "Amagumo, new site": lambda: ours_from_cold(sweep),
    }
    times_ms: dict[str, list[float]] = {name: [] for name in chains}
    for _ in range(ROUNDS):
        for name, chain in chains.items():
            start = time.thread_time()
            chain()
            times_ms[name].append((time.thread_time() - start) * 1000)
    medians_ms = {name: statistics.median(times) for name, times in times_ms.items()}
    for name, median_ms in medians_ms.items():
        print(f"{name:18} {median_ms:6.1f} ms  {medians_ms['peers'] / median_ms:4.1f} times the peers' speed")
    return medians_ms["peers"] / medians_ms["Amagumo"]


if __name__ == "__main__":
    raise SystemExit(0 if measure() >= TARGET else 1)
