"""Where a beam goes, on the 4/3 earth (Doviak and Zrnic 1993, equation 2.28)."""

from functools import lru_cache

import numpy as np
from pyproj import Geod

from processing.records.sweep import Doubles, Header

EFFECTIVE_RADIUS_M = 6_371_000 * 4 / 3
EARTH = Geod(ellps="WGS84")


def height_m(header: Header) -> Doubles:
    """Height of each gate's centre above the sea."""
    geometry = header.first_gate_m, header.gate_m, header.gates, header.angle_deg
    return _rise_m(*geometry) + header.radar.altitude_m


@lru_cache(16)  # most steps of a sweep ask for it
def _rise_m(first_gate_m: float, gate_m: float, gates: int, angle_deg: float) -> Doubles:
    range_m = first_gate_m + gate_m * np.arange(gates, dtype=np.float64)
    return np.hypot(*_from_earth_centre(range_m, angle_deg)) - EFFECTIVE_RADIUS_M


def ground_m(header: Header) -> Doubles:
    """Distance of each gate from the radar along the ground."""
    up_m, out_m = _from_earth_centre(header.range_m, header.angle_deg)
    return EFFECTIVE_RADIUS_M * np.arctan2(out_m, up_m)


def on_sphere(lat_deg: Doubles, lon_deg: Doubles) -> Doubles:
    """A unit vector for each place, so that the nearest in space is the nearest on the ground."""
    lat, lon = np.radians(lat_deg), np.radians(lon_deg)
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _from_earth_centre(range_m: Doubles, angle_deg: float) -> tuple[Doubles, Doubles]:
    elevation = np.radians(angle_deg)
    return EFFECTIVE_RADIUS_M + range_m * np.sin(elevation), range_m * np.cos(elevation)


def east_north_m(
    origin_deg: tuple[float, float], lat_deg: Doubles, lon_deg: Doubles
) -> tuple[Doubles, Doubles]:
    """Points on the plane that keeps true distance and bearing from an origin (latitude, longitude)."""
    from_lat, from_lon = (np.full(lat_deg.shape, value) for value in origin_deg)
    bearing_deg, _, distance_m = EARTH.inv(from_lon, from_lat, lon_deg, lat_deg)
    bearing = np.radians(bearing_deg)
    return distance_m * np.sin(bearing), distance_m * np.cos(bearing)
