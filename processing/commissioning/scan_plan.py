"""Whether a minute's scan plan can be run: one delivery sweep and two volume sweeps."""

import numpy as np

from constants.declarations.domains import Number
from constants.language import gettext_noop
from processing.commissioning.inputs import Input
from processing.commissioning.survey import Curve, Plot, Survey

LIGHT_M_US = 300.0  # rounded, as in the published figures
DELIVERY_HITS, VOLUME_SWEEPS = 100, 2
INPUTS = (
    Input("prf", "prf_hz", gettext_noop("Pulse repetition frequency"), "Hz", Number(1, 100_000), 1800),
    Input("rays", "rays", gettext_noop("Rays in a turn"), "", Number(1, 8192), 300),
    Input("rpm", "rpm", gettext_noop("Speed of a delivery sweep"), "rpm", Number(0.1, 60), 3.5),
    Input("volume-rpm", "volume_rpm", gettext_noop("Speed of a volume sweep"), "rpm", Number(0.1, 60), 4.5),
    Input("move", "move_s", gettext_noop("Time to change elevation"), "s", Number(0, 60), 4),
    Input("range", "range_km", gettext_noop("Observed range"), "km", Number(1, 1000), 80),
    Input("pulse", "pulse_us", gettext_noop("Pulse width"), "us", Number(0.01, 1000), 1),
    Input(
        "short-pulse",
        "short_pulse_us",
        gettext_noop("Width of a second, short pulse"),
        "us",
        Number(0.01, 1000),
    ),
    Input(
        "short-range",
        "short_km",
        gettext_noop("Range that the short pulse covers"),
        "km",
        Number(0, 1000),
        10,
    ),
)


def hits_per_ray(prf_hz: float, rays: float, rpm: float) -> float:
    return 60 * prf_hz / (rays * rpm)


def blind_range_km(pulse_us: float) -> float:
    return LIGHT_M_US * pulse_us / 2000


def survey(
    *,
    prf_hz: float,
    rays: float,
    rpm: float,
    volume_rpm: float,
    move_s: float,
    range_km: float,
    pulse_us: float,
    short_pulse_us: float | None,
    short_km: float,
) -> Survey:
    found = Survey()
    hits = hits_per_ray(prf_hz, rays, rpm)
    found.measure(
        "delivery_hits", gettext_noop("Hits per ray, delivery"), hits, least=DELIVERY_HITS, digits=1
    )
    found.measure(
        "volume_hits", gettext_noop("Hits per ray, volume"), hits_per_ray(prf_hz, rays, volume_rpm), digits=1
    )
    pulses = [(pulse_us, range_km), *([(short_pulse_us, short_km)] if short_pulse_us else [])]
    highest_hz = 1e6 / sum(width_us + 2000 * reach_km / LIGHT_M_US for width_us, reach_km in pulses)
    found.measure(
        "highest_prf_hz", gettext_noop("Highest PRF for the range"), highest_hz, "Hz", least=prf_hz, digits=1
    )
    # Primary processing fills in the first kilometre.
    covered_km = short_km if short_pulse_us else 1
    found.measure(
        "blind_km", gettext_noop("The pulse's blind range"), blind_range_km(pulse_us), "km", most=covered_km
    )
    busy_s = 60 / rpm + VOLUME_SWEEPS * 60 / volume_rpm + (1 + VOLUME_SWEEPS) * move_s
    found.measure("cycle_s", gettext_noop("Time for a minute's three sweeps"), busy_s, "s", most=60, digits=1)
    if hits < DELIVERY_HITS:
        slow_rpm = np.floor(100 * rpm * hits / DELIVERY_HITS) / 100
        found.say(gettext_noop("A delivery sweep has enough hits at %(rpm)s rpm or less."), rpm=slow_rpm)

    speeds_rpm = np.linspace(min(rpm, volume_rpm) / 2, max(rpm, volume_rpm) * 1.5, 40)
    curves = [
        Curve("", speeds_rpm, [hits_per_ray(prf_hz, rays, each) for each in speeds_rpm]),
        Curve(gettext_noop("Wanted for delivery"), speeds_rpm[[0, -1]], [DELIVERY_HITS] * 2, "dashes"),
        Curve(gettext_noop("This plan"), [rpm, volume_rpm], [hits, found.figures["volume_hits"]], "dots"),
    ]
    found.plots.append(
        Plot("hits", gettext_noop("Hits per ray"), gettext_noop("Antenna's speed, rpm"), "", curves)
    )
    return found
