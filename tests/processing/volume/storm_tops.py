"""The echo top of a simulated storm, against the truth."""

from functools import partial

import numpy as np

from constants.network import network
from processing.primary.chain import process_sweep
from processing.simulator import radar, scan_plan
from processing.simulator.weather import RainCell, Weather
from processing.volume.volume import Layer
from publishing.products import echo_top
from tests.processing.sweeps import TIME, constants
from tests.processing.volume.volumes import volume_of

BEAM_DEG = 1.2


def errors_in_beam_widths(north_deg, peak_mm_h):
    """For each column with over 2 mm/h: the error, whether it is only a lower bound, and the rain."""
    site, values = network()["kanto"], constants()
    weather = Weather([RainCell(site.lat_deg + north_deg, site.lon_deg, peak_mm_h, 16)])
    steps = range(1, len(scan_plan.elevations_deg(site)) + 1)
    sweeps = [radar.observe(site, weather, TIME, step) for step in steps]
    volume = volume_of([Layer(each.header, None, partial(process_sweep, each, values)) for each in sweeps])
    made = {name: each.values for name, each in echo_top.make([volume], {}).variables.items()}

    # The simulator's rain thins as a square, from all of it at 8 km to none at 12. 18 dBZ is 0.486 mm/h.
    rate_mm_h = weather.rate_mm_h(made["lat"], made["lon"], TIME)
    storm = rate_mm_h > 2
    true_m = 12_000 - 4000 * np.sqrt(0.486 / rate_mm_h[storm])
    beam_m = np.radians(BEAM_DEG) * np.hypot(volume.plane.columns.ground_m[storm], true_m)
    return (made["echo_top"][storm] - true_m) / beam_m, made["at_least"][storm] == 1, rate_mm_h[storm]
