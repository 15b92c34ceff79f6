"""Which of a site's sweeps go into the composite, and for which minutes.

The answer for a sweep depends only on the site's sweeps near it in time, never on the order of their arrival.
"""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise
from statistics import median_low
from typing import TypeVar

from constants.values import Values
from processing.sweep import Header, Scan

MINUTE = timedelta(minutes=1)
LOWEST_DEG, HIGHEST_DEG = 0.0, 5.0  # of delivery elevations that are not set
SAME_ELEVATION_DEG = 0.075
UNKNOWN_CADENCE_MIN = 5
LONGEST_LEARNT_CADENCE_MIN = 15
# Elevations and cadence are learnt from the sweeps this near, so a new scan plan takes over by itself.
NEIGHBOURHOOD = timedelta(minutes=31)

Key = TypeVar("Key", bound=Hashable)


@dataclass(frozen=True)
class Slot:
    minute: datetime
    held_until: datetime  # the last minute that the sweep serves
    cadence_min: int


def minute_of(time: datetime) -> datetime:
    """Rounded up."""
    start = time.replace(second=0, microsecond=0)
    return start if start == time else start + MINUTE


def influence(header: Header, values: Values) -> timedelta:
    """How far in time a sweep can change the slots of others."""
    if header.step is None:
        return NEIGHBOURHOOD * 2
    return MINUTE * ((values["site_cadence"] or 1) + 2)


def timetable(sweeps: Mapping[Key, Header], values: Values) -> dict[Key, Slot]:
    """The slot of each delivery sweep of one site. The others have none."""
    ppi = sorted(
        (key for key in sweeps if sweeps[key].scan is Scan.PPI),
        key=lambda key: (sweeps[key].start, sweeps[key].angle_deg),
    )
    all_headers = [sweeps[key] for key in ppi]
    keys = [key for key in ppi if _is_delivery(sweeps[key], all_headers, values)]
    headers = [sweeps[key] for key in keys]
    cadences = [_cadence_min(header, headers, values) for header in headers]
    minutes = _shared_minutes(headers, cadences)
    slots = {}
    for place, key in enumerate(keys):
        held_until = minutes[place] + cadences[place] * MINUTE
        for later in range(place + 1, len(keys)):
            if _same_elevation(headers[place], headers[later]):
                held_until = min(held_until, minutes[later] - MINUTE)
                break
        if held_until >= minutes[place]:
            slots[key] = Slot(minutes[place], held_until, cadences[place])
    return slots


def delivery_rule(header: Header, values: Values) -> str:
    """Which sweeps are delivery sweeps, in words."""
    if chosen_deg := _chosen_deg(values):
        return f"the delivery elevations are set to {' and '.join(f'{each:g}' for each in chosen_deg)} deg"
    if header.step is not None:
        return "only steps 01 and 02 of MLIT's scan plan are delivery sweeps"
    return f"a delivery elevation lies from {LOWEST_DEG:g} to {HIGHEST_DEG:g} deg, unless site_elevation_low is set"


def _chosen_deg(values: Values) -> list[float]:
    return [
        each for each in (values["site_elevation_low"], values["site_elevation_high"]) if each is not None
    ]


def _same_elevation(one: Header, other: Header) -> bool:
    return abs(one.angle_deg - other.angle_deg) <= SAME_ELEVATION_DEG


def _near(header: Header, in_order: Sequence[Header]) -> Sequence[Header]:
    first = bisect_left(in_order, header.start - NEIGHBOURHOOD, key=lambda each: each.start)
    return in_order[first : bisect_right(in_order, header.start + NEIGHBOURHOOD, key=lambda each: each.start)]


def _is_delivery(header: Header, in_order: Sequence[Header], values: Values) -> bool:
    if chosen_deg := _chosen_deg(values):
        return any(abs(header.angle_deg - each) <= SAME_ELEVATION_DEG for each in chosen_deg)
    if header.step is not None:
        return header.step in (1, 2)
    if not LOWEST_DEG <= round(header.angle_deg, 1) <= HIGHEST_DEG:
        return False
    lower_deg = [
        other.angle_deg
        for other in _near(header, in_order)
        if round(other.angle_deg, 1) >= LOWEST_DEG and other.angle_deg < header.angle_deg - SAME_ELEVATION_DEG
    ]
    return not lower_deg or max(lower_deg) - min(lower_deg) <= SAME_ELEVATION_DEG


def _cadence_min(header: Header, delivery: Sequence[Header], values: Values) -> int:
    if values["site_cadence"]:
        return values["site_cadence"]
    if header.step is not None:
        return 1
    starts = [other.start for other in _near(header, delivery) if _same_elevation(other, header)]
    gaps_min = [max(round((later - earlier) / MINUTE), 1) for earlier, later in pairwise(starts)]
    return median_low([gap for gap in gaps_min if gap <= LONGEST_LEARNT_CADENCE_MIN] or [UNKNOWN_CADENCE_MIN])


def _shared_minutes(delivery: Sequence[Header], cadences_min: Sequence[int]) -> list[datetime]:
    """The delivery sweeps of one volume share the latest of their minutes.

    Where the files do not say what a volume is, it is two elevations within half a cadence of each other.
    """
    sizes = Counter(header.volume_start for header in delivery if header.volume_start and header.step is None)
    volumes: list[list[Header]] = []
    for header, cadence_min in zip(delivery, cadences_min, strict=True):
        volume = volumes[-1] if volumes else []
        if not volume or header.step is not None or any(_same_elevation(header, other) for other in volume):
            together = False
        elif any(each.volume_start and sizes[each.volume_start] > 1 for each in (header, volume[0])):
            together = (
                header.volume_start == volume[0].volume_start
                and header.start - volume[0].start < NEIGHBOURHOOD
            )
        else:
            together = header.start - volume[0].start < cadence_min * MINUTE / 2
        if together:
            volume.append(header)
        else:
            volumes.append([header])
    return [max(minute_of(header.end) for header in volume) for volume in volumes for _ in volume]
