"""Echo that the elevation above does not see, though its beam is still low. Such is sea clutter."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from processing.kernels import inlined, kernel
from processing.primary.echo.segments import Segments
from processing.records import beam
from processing.records.sweep import Doubles, Floats, Moment, Sweep

# Heights of the upper beam over the antenna. Rain is deeper than the first, all but drizzle than the
# second, and showers than the third.
_LOW_M, _DRIZZLE_M, _SHOWER_M = 1000.0, 1500.0, 2500.0
_DROP_DB, _SLIGHT_DROP_DB = 15.0, 8.0
_FAINT_DBZ = 5.0
# A field has this much surface echo under a beam this low, where not even shallow snow is overshot.
_FIELD_KM2, _FIELD_M = 30.0, 700.0
_LEAN_KM, _DRIFT_KM_S = 0.5, 0.015
_WIDEST_DRIFT_DEG = 45.0

Marks = NDArray[np.bool_]


class Aloft(NamedTuple):
    """What the elevation above saw over each segment, as far out as its beam is of use."""

    dbz: Floats  # at least the noise; +inf where it is not known
    noise_dbz: Floats  # by segment, as is the height
    height_m: Doubles
    drift_km: float  # how far a shower there may lie from its foot

    @classmethod
    def unknown(cls, rays: int) -> "Aloft":
        return cls(np.empty((rays, 0), np.float32), np.empty(0, np.float32), np.empty(0), 0.0)


def aloft_of(above: Sweep, sweep: Sweep, segments: Segments, noise_dbz: Floats) -> Aloft:
    """`above` holds calibrated Zh. One with no echo at all may have failed, and tells nothing."""
    header, size, zh_dbz = above.header, segments.gates, above.moments[Moment.ZH]
    height_m = beam.height_m(header) - header.radar.altitude_m
    reach_m = header.range_m[height_m <= _SHOWER_M].max(initial=0) + header.gate_m / 2
    range_m = sweep.header.range_m[: np.searchsorted(sweep.header.range_m, reach_m) // size * size]
    if not range_m.size or not np.isfinite(zh_dbz).any():
        return Aloft.unknown(sweep.header.rays)
    rays, turn_deg = _nearest_rays(sweep.azimuth_deg, above.azimuth_deg)
    gates = np.rint((range_m - header.first_gate_m) / header.gate_m).astype(np.intp).clip(0, header.gates - 1)
    dbz = np.maximum(zh_dbz.take(gates, axis=1)[rays], noise_dbz[: gates.size])
    dbz[turn_deg > 2 * segments.ray_deg] = np.nan
    means = dbz.reshape(len(dbz), -1, size).mean(axis=2)
    return Aloft(
        np.ascontiguousarray(np.where(np.isnan(means), np.float32(np.inf), means)),
        noise_dbz[: gates.size].reshape(-1, size).mean(axis=1),
        height_m[gates].reshape(-1, size).mean(axis=1),
        _LEAN_KM + _DRIFT_KM_S * abs((header.start - sweep.header.start).total_seconds()),
    )


def _nearest_rays(azimuth_deg: Doubles, rising_deg: Doubles) -> tuple[NDArray[np.intp], Doubles]:
    """For each azimuth, which of the others is nearest, and how far. Of two as near, the first."""
    after = np.searchsorted(rising_deg, azimuth_deg)
    either = np.sort(np.array([after - 1, after]) % rising_deg.size, axis=0)
    turn_deg = np.abs((azimuth_deg - rising_deg[either] + 180) % 360 - 180)
    return np.where(turn_deg[0] <= turn_deg[1], *either), turn_deg.min(axis=0)


@kernel
def find_surface(power_db: Floats, aloft: Aloft, segments: Segments) -> tuple[Marks, Marks]:
    """The segments whose echo is the surface's, and those whose echo is too shallow for a shower.

    The first are far stronger than anything in a low beam nearby. A wide field of them also takes in the
    echo around it that is only somewhat stronger, or has nothing over it.
    """
    rays, count = aloft.dbz.shape
    surface, shallow = np.zeros(power_db.shape, np.bool_), np.zeros(power_db.shape, np.bool_)
    suspect, nearby_dbz = np.zeros((rays, count), np.bool_), _strongest_nearby(aloft, segments)
    for ray in range(rays):
        for i in range(count):
            dbz = power_db[ray, i] + segments.spreading_db[i]
            if not math.isfinite(dbz):
                continue
            drop_db = dbz - nearby_dbz[ray, i]
            shallow[ray, i] = drop_db >= _DROP_DB
            surface[ray, i] = drop_db >= _DROP_DB and aloft.height_m[i] <= _LOW_M
            little_dbz = max(dbz - _SLIGHT_DROP_DB, aloft.noise_dbz[i] + 1)
            suspect[ray, i] = aloft.height_m[i] <= _DRIZZLE_M and (
                nearby_dbz[ray, i] <= little_dbz or (aloft.dbz[ray, i] <= little_dbz and dbz < _FAINT_DBZ)
            )
    seed_km2 = segments.length_km * segments.width_km[:count] * (aloft.height_m <= _FIELD_M)
    _widen_fields(surface, suspect, seed_km2)
    return surface, shallow


@kernel
def _strongest_nearby(aloft: Aloft, segments: Segments) -> Floats:
    (rays, count), along = aloft.dbz.shape, math.ceil(aloft.drift_km / segments.length_km)
    nearby_dbz, by_segment = np.empty_like(aloft.dbz), np.ascontiguousarray(aloft.dbz.T)
    for i in range(count):
        across = math.ceil(min(aloft.drift_km / segments.width_km[i], _WIDEST_DRIFT_DEG / segments.ray_deg))
        in_ray = by_segment[i].copy()
        for other in range(max(i - along, 0), min(i + along + 1, count)):
            _raise_to(in_ray, by_segment[other])
        strongest = in_ray.copy()
        for turn in range(-across, across + 1):
            first = turn % rays
            _raise_to(strongest, in_ray[first:])
            _raise_to(strongest[rays - first :], in_ray[:first])
        nearby_dbz[:, i] = strongest
    return nearby_dbz


@inlined
def _raise_to(strongest: Floats, dbz: Floats) -> None:
    for i in range(dbz.size):
        strongest[i] = dbz[i] if dbz[i] > strongest[i] else strongest[i]


@kernel
def _widen_fields(surface: Marks, suspect: Marks, seed_km2: Doubles) -> None:
    """Each set of suspects that are joined side to side is surface, if enough of it is so already."""
    rays, count = suspect.shape
    members = np.empty((rays * count, 2), np.intp)
    for first_ray in range(rays):
        for first in range(count):
            if not (suspect[first_ray, first] and surface[first_ray, first]):
                continue
            suspect[first_ray, first], members[0, 0], members[0, 1] = False, first_ray, first
            done, found, km2 = 0, 1, 0.0
            while done < found:
                ray, i = members[done, 0], members[done, 1]
                done, km2 = done + 1, km2 + surface[ray, i] * seed_km2[i]
                for other, j in (((ray - 1) % rays, i), ((ray + 1) % rays, i), (ray, i - 1), (ray, i + 1)):
                    if 0 <= j < count and suspect[other, j]:
                        suspect[other, j], members[found, 0], members[found, 1] = False, other, j
                        found += 1
            for member in range(found if km2 >= _FIELD_KM2 else 0):
                surface[members[member, 0], members[member, 1]] = True
