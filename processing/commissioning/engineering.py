"""The sums of radar engineering: what a radar can see, and what it does to its neighbours.

The limits are those proposed for Japan's general-purpose X-band weather radars.
"""

import math
from dataclasses import dataclass

import numpy as np

from constants.bands import LIGHT_SPEED_M_S
from constants.declarations.domains import Number
from constants.language import gettext_noop
from processing.commissioning.inputs import Input
from processing.commissioning.scan_plan import blind_range_km
from processing.commissioning.survey import RANGE, Curve, Plot, Survey

WATER_K2, GAS_DB_KM, BOLTZMANN_J_K, ROOM_K = 0.93, 0.01, 1.380649e-23, 300.15
LIGHT_RAIN_DBZ = 23.0  # 1 mm/h
NEAREST_DISH_M = 20.0
_DISH_WEIGHTS_DB = ((1, -69), (1.5, -63), (2, -56), (4, -52), (8, -45), (16, -41), (math.inf, -40))  # by us

_DECIBELS = Number(0, 200)
INPUTS = (
    Input("frequency", "frequency_ghz", gettext_noop("Frequency"), "GHz", Number(1, 100), 9.75),
    Input("power", "power_dbm", gettext_noop("Peak power of one polarisation"), "dBm", Number(0, 100), 52.8),
    Input("gain", "gain_dbi", gettext_noop("Antenna gain"), "dBi", Number(0, 70), 30),
    Input("beam", "beam_deg", gettext_noop("Beam width"), "deg", Number(0.1, 20), 4.5),
    Input("loss", "loss_db", gettext_noop("Loss each way"), "dB", Number(0, 30), 2),
    Input("noise-figure", "noise_figure_db", gettext_noop("Noise figure"), "dB", Number(0, 30), 5),
    Input("bandwidth", "bandwidth_mhz", gettext_noop("Receiver's bandwidth"), "MHz", Number(0.01, 100), 1.2),
    Input("pulse", "pulse_us", gettext_noop("Pulse width"), "us", Number(0.01, 1000), 30),
    Input(
        "short-pulse",
        "short_pulse_us",
        gettext_noop("Width of a second, short pulse"),
        "us",
        Number(0.01, 1000),
    ),
    Input("range", "range_km", gettext_noop("Range at which 1 mm/h must be seen"), "km", Number(1, 1000), 60),
    Input("least-snr", "least_snr_db", gettext_noop("Least detectable SNR"), "dB", Number(-30, 30), 5),
    Input(
        "dish", "dish_deg", gettext_noop("A satellite dish's angle off the beam"), "deg", Number(0, 180), 0
    ),
    Input("prf", "prf_hz", gettext_noop("Pulse repetition frequency"), "Hz", Number(1, 100_000)),
    Input("occupied", "occupied_mhz", gettext_noop("Occupied bandwidth"), "MHz", Number(0.01, 1000)),
    Input("down-5", "down_5_db", gettext_noop("Spectrum's fall at 5 MHz"), "dB", _DECIBELS),
    Input("down-10", "down_10_db", gettext_noop("Spectrum's fall at 10 MHz"), "dB", _DECIBELS),
    Input("isolation", "isolation_db", gettext_noop("Cross-polar isolation"), "dB", _DECIBELS),
)
_LABELS = {each.keyword: each.label for each in INPUTS}


@dataclass(frozen=True)
class Design:
    """`INPUTS` says what each is."""

    frequency_ghz: float
    power_dbm: float
    gain_dbi: float
    beam_deg: float
    loss_db: float
    noise_figure_db: float
    bandwidth_mhz: float
    pulse_us: float
    short_pulse_us: float | None
    range_km: float
    least_snr_db: float
    dish_deg: float
    prf_hz: float | None
    occupied_mhz: float | None
    down_5_db: float | None
    down_10_db: float | None
    isolation_db: float | None

    @property
    def noise_dbm(self) -> float:
        return _db(BOLTZMANN_J_K * ROOM_K * self.bandwidth_mhz * 1e9) + self.noise_figure_db

    @property
    def eirp_dbm(self) -> float:
        return self.power_dbm + self.gain_dbi - self.loss_db

    def received_dbm(self, range_km: float, pulse_us: float) -> float:
        """From rain of 1 mm/h, by the equation of Probert-Jones (1962)."""
        wavelength_m, length_m = LIGHT_SPEED_M_S / self.frequency_ghz / 1e9, LIGHT_SPEED_M_S * pulse_us / 1e6
        echo = math.pi**3 * length_m * math.radians(self.beam_deg) ** 2 * WATER_K2 * 1e-18
        spreading = 2**10 * math.log(2) * (wavelength_m * range_km * 1000) ** 2
        there_and_back_db = 2 * (self.gain_dbi - self.loss_db - GAS_DB_KM * range_km)
        return self.power_dbm + there_and_back_db + LIGHT_RAIN_DBZ + _db(echo / spreading)

    def snr_db(self, range_km: float, pulse_us: float) -> float:
        return self.received_dbm(range_km, pulse_us) - self.noise_dbm


def _db(ratio: float) -> float:
    return 10 * math.log10(ratio)


def off_axis_db(angle_deg: float, beam_deg: float) -> float:
    """The antenna's gain against its peak: ITU-R M.1851's side-lobe mask, outside the main lobe."""
    widths = abs(angle_deg) / beam_deg
    turn = math.pi * 50.8 * math.sin(math.radians(angle_deg)) / beam_deg
    main_db = 20 * math.log10(math.sin(turn) / turn) if 0 < turn < math.pi and widths < 1 else None
    if not widths or (main_db is not None and main_db > -5.75):  # where the mask meets the main lobe
        return main_db or 0.0
    return max(-8.584 * math.log(2.876 * widths), -30.0)


def dish_distance_m(eirp_dbm: float, pulse_us: float) -> float:
    """To keep from a satellite-TV dish, given the EIRP toward it."""
    weight_db = next(weight_db for up_to_us, weight_db in _DISH_WEIGHTS_DB if pulse_us <= up_to_us)
    return max(NEAREST_DISH_M, 10 ** ((eirp_dbm + weight_db) / 20))


def survey(design: Design, *, small: bool) -> Survey:
    """`small` also checks the limits for small radars."""
    found, range_km, pulse_us = Survey(), design.range_km, design.pulse_us
    found.measure("noise_dbm", gettext_noop("Thermal noise"), design.noise_dbm, "dBm", digits=1)
    received_dbm, snr_db = design.received_dbm(range_km, pulse_us), design.snr_db(range_km, pulse_us)
    found.measure(
        "received_dbm", gettext_noop("Power from 1 mm/h at that range"), received_dbm, "dBm", digits=1
    )
    found.measure("snr_db", gettext_noop("SNR of 1 mm/h at that range"), snr_db, "dB", digits=1)
    found.measure(
        "margin_db", gettext_noop("System margin"), snr_db - design.least_snr_db, "dB", least=0, digits=1
    )
    found.measure("blind_km", gettext_noop("The pulse's blind range"), blind_range_km(pulse_us), "km")
    if design.short_pulse_us:
        name, snr_db = (
            gettext_noop("The short pulse's SNR there"),
            design.snr_db(blind_range_km(pulse_us), design.short_pulse_us),
        )
        found.measure("short_snr_db", name, snr_db, "dB", least=design.least_snr_db, digits=1)
    found.measure("eirp_dbm", gettext_noop("EIRP of one polarisation"), design.eirp_dbm, "dBm", digits=1)
    both_dbm = design.eirp_dbm + _db(2)
    distance_m = dish_distance_m(both_dbm + off_axis_db(design.dish_deg, design.beam_deg), pulse_us)
    found.measure("dish_m", gettext_noop("Distance to keep from a satellite dish"), distance_m, "m", digits=0)
    if small:
        _check_limits(found, design, both_dbm)

    ranges_km = np.linspace(blind_range_km(pulse_us), 1.3 * max(range_km, blind_range_km(pulse_us)), 80)
    curves = [
        Curve("", ranges_km, [design.snr_db(each, pulse_us) for each in ranges_km]),
        Curve(_LABELS["least_snr_db"], ranges_km[[0, -1]], [design.least_snr_db] * 2, "dashes"),
    ]
    found.plots.insert(0, Plot("snr", gettext_noop("SNR of 1 mm/h"), RANGE, "dB", curves))
    return found


def _check_limits(found: Survey, design: Design, both_dbm: float) -> None:
    """Of both polarisations together. What is not given is not passed."""
    watts = 2 * 10 ** (design.power_dbm / 10 - 3)
    found.measure("both_power_w", gettext_noop("Power of both polarisations"), watts, "W", most=400, digits=1)
    found.measure("beam_deg", _LABELS["beam_deg"], design.beam_deg, "deg", most=4.5)
    limits = {
        0: (92, gettext_noop("EIRP of both polarisations")),
        3: (79, gettext_noop("EIRP from 3 deg off the axis")),
        15: (65, gettext_noop("EIRP from 15 deg off the axis")),
    }
    for angle_deg, (most_dbm, name) in limits.items():
        eirp_dbm = both_dbm + off_axis_db(angle_deg, design.beam_deg)
        found.measure(f"eirp_{angle_deg}_deg_dbm", name, eirp_dbm, "dBm", most=most_dbm, digits=1)
    duty = design.prf_hz and design.prf_hz * (design.pulse_us + (design.short_pulse_us or 0)) / 1e4
    found.measure("duty_percent", gettext_noop("Duty"), duty, "%", most=10)
    found.measure("occupied_mhz", _LABELS["occupied_mhz"], design.occupied_mhz, "MHz", most=4.4)
    for keyword, least_db in ("down_5_db", 50), ("down_10_db", 60), ("isolation_db", 25):
        found.measure(keyword, _LABELS[keyword], getattr(design, keyword), "dB", least=least_db)
    found.say(
        gettext_noop("Off the axis, the EIRP is that of a model antenna. Check the maker's measured pattern.")
    )

    angles_deg = np.linspace(0, 30, 151)
    curves = [
        Curve("", angles_deg, [both_dbm + off_axis_db(each, design.beam_deg) for each in angles_deg]),
        Curve(
            gettext_noop("Limit for small radars"), [0, 3, 3, 15, 15, 30], [92, 92, 79, 79, 65, 65], "dashes"
        ),
    ]
    found.plots.append(Plot("eirp", limits[0][1], gettext_noop("Angle off the axis, deg"), "dBm", curves))
