"""Which sweeps a site makes in a minute, at which elevations, and when."""

import math
from datetime import UTC, datetime, timedelta

from constants.bands import Band
from constants.errors import BadInput
from constants.network import NetworkSite
from processing.simulator.geometry import elevation_reaching_deg

DELIVERY_STEPS = (1, 2)
_DELIVERY_HEIGHTS_M, _DELIVERY_RANGE_M = (1000.0, 1500.0), 30_000.0
_C_BAND_DEG = (0.3, 1.0)
_VOLUME_DEG = (3.6, 4.8, 6.0, 7.4, 9.0, 10.8, 12.8, 15.0, 17.4, 20.0)  # this project's choice


def minute_number(minute: datetime) -> int:
    if minute.tzinfo is None or minute.second or minute.microsecond:
        raise ValueError(f"{minute} is not a whole minute with a time zone")
    return round(minute.timestamp()) // 60


def steps_of(site: NetworkSite, minute: datetime, volume: bool = False) -> tuple[int, ...]:
    """The delivery step (1 in even minutes, 2 in odd), then X band's two volume steps if asked for."""
    number = minute_number(minute)
    delivery = DELIVERY_STEPS[number % 2]
    if not volume or site.band is not Band.X:
        return (delivery,)
    first = len(DELIVERY_STEPS) + 1 + 2 * number % len(_VOLUME_DEG)
    return delivery, first, first + 1


def elevations_deg(site: NetworkSite) -> tuple[float, ...]:
    """The elevation of each step, from step 1. Delivery elevations are rounded down to 0.1 deg."""
    if site.band is not Band.X:
        return _C_BAND_DEG
    exact = (
        elevation_reaching_deg(height, _DELIVERY_RANGE_M, site.altitude_m) for height in _DELIVERY_HEIGHTS_M
    )
    return *(max(math.floor(angle * 10), 0) / 10 for angle in exact), *_VOLUME_DEG


def elevation_of(site: NetworkSite, step: int) -> float:
    plan = elevations_deg(site)
    if not 1 <= step <= len(plan):
        raise BadInput(f"the scan plan of {site.id} has steps 1 to {len(plan)}, not {step}")
    return plan[step - 1]


def period_of(site: NetworkSite, minute: datetime, step: int) -> tuple[datetime, datetime]:
    """A sweep's start and end, within the minute before `minute`. The delivery sweep comes last."""
    if site.band is not Band.X:
        start_s, end_s = 53, 3
    elif step in DELIVERY_STEPS:
        start_s, end_s = 20, 3
    else:
        start_s, end_s = (57, 44) if step % 2 else (39, 26)
    minute = minute.astimezone(UTC)
    return minute - timedelta(seconds=start_s), minute - timedelta(seconds=end_s)
