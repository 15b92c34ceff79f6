"""Where a gate is: the 4/3 earth, geodesics on WGS 84, and lengths in gates."""

import math

import numpy as np
from pyproj import Geod

EARTH = Geod(ellps="WGS84")
EFFECTIVE_RADIUS_M = 4 / 3 * 6_371_000


def height_and_distance_m(header):
    """Of each gate: its height above the sea, and its distance along the ground."""
    elevation = math.radians(header.angle_deg)
    across = header.range_m * math.cos(elevation)
    up = EFFECTIVE_RADIUS_M + header.range_m * math.sin(elevation)
    height = np.hypot(across, up) - EFFECTIVE_RADIUS_M + header.radar.altitude_m
    return height, EFFECTIVE_RADIUS_M * np.arctan2(across, up)


def lon_lat_deg(header, azimuth_deg):
    """Of every gate, as (rays, gates)."""
    distance, azimuth = np.meshgrid(height_and_distance_m(header)[1], azimuth_deg)
    lon, lat = np.full_like(distance, header.radar.lon_deg), np.full_like(distance, header.radar.lat_deg)
    return EARTH.fwd(lon, lat, azimuth, distance)[:2]


def own_gates(gates_of_150_m, gate_m):
    return math.floor(gates_of_150_m * 150 / gate_m + 0.5)


def centred(gate, gates_of_150_m, gate_m):
    """A centred window, as a slice."""
    half = max(own_gates(gates_of_150_m, gate_m) // 2, 2)
    return slice(max(gate - half, 0), gate + half + 1)
