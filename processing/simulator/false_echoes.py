"""Echo that is not rain, added to a sweep's moments as a receiver would add it: by power and covariance."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np

from constants.bands import LIGHT_SPEED_M_S
from processing.records.sweep import Doubles, Moment, Sweep
from processing.simulator.scattering import Reals

_FAINTEST_DBZ = -100.0
_NEPERS_PER_DB = math.log(10) / 10


class Scene(NamedTuple):
    azimuth_deg: Doubles  # by ray and gate, as are the arrays below
    range_km: Doubles
    height_m: Doubles  # above the antenna
    noise_dbz: Doubles
    rain_dbz: Doubles  # attenuated
    elevation_deg: float
    rng: np.random.Generator

    def scatter(self, deviation: float) -> Doubles:
        return self.rng.normal(0, deviation, self.range_km.shape)

    def within(self, from_deg: float, to_deg: float) -> Doubles:
        """0 dB clockwise from one azimuth to the other, and -inf elsewhere. One value for each ray."""
        past_deg = (self.azimuth_deg[:, :1] - from_deg) % 360
        return np.where(past_deg < ((to_deg - from_deg) % 360 or 360), 0, -np.inf)


class Scatterers(NamedTuple):
    dbz: Doubles
    zdr_db: Doubles | float
    rhohv: Doubles | float
    phase_deg: Doubles | float  # added to the ray's own


class FalseEcho(Protocol):
    def seen_in(self, scene: Scene) -> Scatterers: ...


@dataclass(frozen=True)
class Fliers:
    """A layer of birds or insects, which fades above its top. The defaults are birds."""

    dbz: float = 15.0
    top_m: float = 1200.0
    zdr_db: float = 2.0
    rhohv: float = 0.55
    speckle_db: float = 3.0

    def seen_in(self, scene: Scene) -> Scatterers:
        dbz = self.dbz - np.maximum(scene.height_m - self.top_m, 0) / 20 + scene.scatter(self.speckle_db)
        rhohv = (self.rhohv + scene.scatter(0.1)).clip(0, 1)
        return Scatterers(dbz, self.zdr_db + scene.scatter(1.5), rhohv, scene.scatter(25))


BIRDS = Fliers()
INSECTS = Fliers(dbz=0.0, top_m=800.0, zdr_db=6.0, rhohv=0.75, speckle_db=1.5)


@dataclass(frozen=True)
class Ground:
    """Land that the clutter filter missed. Far from the radar, it is anomalous propagation."""

    from_deg: float
    to_deg: float
    from_km: float
    to_km: float
    dbz: float = 25.0

    def seen_in(self, scene: Scene) -> Scatterers:
        inside = (self.from_km <= scene.range_km) & (scene.range_km < self.to_km)
        dbz = np.where(inside, self.dbz + scene.scatter(8), -np.inf) + scene.within(
            self.from_deg, self.to_deg
        )
        rhohv = scene.rng.uniform(0.4, 1, dbz.shape)
        return Scatterers(dbz, scene.scatter(4), rhohv, scene.scatter(90))


@dataclass(frozen=True)
class Sea:
    """Waves: as smooth as rain, but fading fast with range and with elevation."""

    from_deg: float = 0.0
    to_deg: float = 360.0
    dbz: float = 55.0  # at the radar, in a level beam

    def seen_in(self, scene: Scene) -> Scatterers:
        dbz = self.dbz - 1.5 * scene.range_km - 15 * scene.elevation_deg + scene.scatter(1.5)
        dbz += scene.within(self.from_deg, self.to_deg)
        return Scatterers(dbz, scene.scatter(2) - 2, (0.6 + scene.scatter(0.1)).clip(0, 1), scene.scatter(30))


@dataclass(frozen=True)
class Spoke:
    """Another transmitter, or the sun: unpolarised power that is the same at every range."""

    azimuth_deg: float
    width_deg: float = 2.0
    snr_db: float = 15.0

    def seen_in(self, scene: Scene) -> Scatterers:
        beam_db = scene.within(self.azimuth_deg - self.width_deg / 2, self.azimuth_deg + self.width_deg / 2)
        dbz = scene.noise_dbz + self.snr_db + beam_db + scene.scatter(1)
        return Scatterers(dbz, scene.scatter(0.5), np.abs(scene.scatter(0.15)), scene.scatter(180))


@dataclass(frozen=True)
class SecondTrip:
    """A PRF so high that the rain beyond its range comes again nearer, with the same power."""

    prf_hz: float

    def seen_in(self, scene: Scene) -> Scatterers:
        range_km = scene.range_km[0]
        trip = int(np.searchsorted(range_km, LIGHT_SPEED_M_S / 2000 / self.prf_hz))
        dbz, near = np.full_like(scene.rain_dbz, -np.inf), slice(range_km.size - trip)
        dbz[:, near] = scene.rain_dbz[:, trip:] + 20 * np.log10(range_km[near] / range_km[trip:])
        return Scatterers(dbz, 1.0, 0.98, 0.0)


# What `amagumo simulate --false-echoes` adds.
ASSORTED = (BIRDS, Ground(300, 340, 45, 65), Sea(130, 210), Spoke(70.0), Spoke(250.0, width_deg=4, snr_db=25))


def with_false_echoes(sweep: Sweep, echoes: Iterable[FalseEcho], scene: Scene, constant_db: float) -> Sweep:
    """The sweep holds power, which is dBZ plus `constant_db`. Its velocities stay as they are."""
    header, moments = sweep.header, dict(sweep.moments)
    # In float32 and with no complex numbers, for speed. Powers are in mm6/m3.
    added_h, added_v, real, imaginary = np.zeros((4, *scene.range_km.shape), np.float32)
    for echo in echoes:
        dbz, zdr_db, rhohv, phase_deg = (np.asarray(each, np.float32) for each in echo.seen_in(scene))
        power_h = _linear(np.maximum(dbz, _FAINTEST_DBZ))
        power_v = power_h / _linear(zdr_db)
        added_h += power_h
        added_v += power_v
        size, phase = np.sqrt(power_h * power_v) * rhohv, np.radians(phase_deg)
        real += size * np.cos(phase)
        imaginary += size * np.sin(phase)
        if isinstance(echo, SecondTrip):
            details = {name: value for name, value in header.details.items() if "prf" not in name}
            header = replace(header, details={**details, "prf_hz": echo.prf_hz})
    constant = np.float32(constant_db)
    if Moment.RHOHV in moments:
        own_h, own_v = (_linear(moments[each] - constant) for each in (Moment.POWER_H, Moment.POWER_V))
        real += np.sqrt(own_h * own_v) * moments[Moment.RHOHV]
        moments[Moment.RHOHV] = np.hypot(real, imaginary) / np.sqrt((own_h + added_h) * (own_v + added_v))
        moments[Moment.PHIDP] = (moments[Moment.PHIDP] + np.degrees(np.arctan2(imaginary, real))) % 360
    for added, powers in (
        (added_h, {Moment.POWER_H, Moment.TOTAL_POWER_H}),
        (added_v, {Moment.POWER_V, Moment.TOTAL_POWER_V}),
    ):
        for power in powers & moments.keys():
            moments[power] = 10 * np.log10(_linear(moments[power] - constant) + added) + constant
    return replace(sweep, header=header, moments=moments)


def _linear(decibels: Reals) -> Reals:
    return np.exp(decibels * _NEPERS_PER_DB)
