"""Heavy rain anywhere, rain over a basin's threshold, and whether the sums behind both are being made."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Any

from django.db.models import Max, QuerySet
from django.utils.translation import gettext_noop

from constants import clock, prepared
from constants.accounts.roles import Role
from constants.errors import BadFile
from constants.figures import rain_figure
from monitoring.alarms.models import Alarm
from monitoring.alarms.readings import STATION, Condition, Level, Reading
from monitoring.alarms.registry import alarm_check
from monitoring.health.station_checks import PIPELINE_DOWN
from processing.gauges.records import minute_number
from processing.pipeline.models import State
from publishing.access import Audience
from publishing.basins import basin_rain, basin_store
from publishing.layers.layer import Field
from publishing.layers.sums import frames, schedule
from publishing.layers.sums.kinds import PLAIN
from publishing.layers.sums.layers import HOUR
from publishing.layers.sums.models import Basin, Sum

HEAVY_RAIN, BASIN_RAIN = "heavy_rain", "basin_rain"
BEHIND = Condition(STATION, "sums_behind")
FRESH_FOR = timedelta(minutes=20)  # a radar may report every 15 minutes. An old file raises no alarm.
CALM_FOR = timedelta(minutes=10)  # rain about the threshold would otherwise sound again and again
_LONGEST_LAG, _PATIENCE = timedelta(minutes=3), timedelta(seconds=90)
_STORMS_APART_MIN = 30
_STAFF = Audience(Role.VIEWER)

# Each for real rain, and for simulated.
_HEAVY = (
    gettext_noop("%(mm)s mm of rain fell in the hour to %(time)s, over %(threshold)s mm: %(place)s."),
    gettext_noop("SIMULATED: %(mm)s mm of rain in the hour to %(time)s, over %(threshold)s mm: %(place)s."),
)
_BASIN = (
    gettext_noop("Basin %(basin)s: %(mm)s mm of rain (%(window)s) to %(time)s, over %(threshold)s mm."),
    gettext_noop(
        "SIMULATED: basin %(basin)s: %(mm)s mm of rain (%(window)s) to %(time)s, over %(threshold)s mm."
    ),
)
_BASIN_INCOMPLETE = (
    gettext_noop(
        "Basin %(basin)s: %(mm)s mm of rain (%(window)s) to %(time)s, over %(threshold)s mm. "
        "The sum is complete for %(covered)s%% of the basin, so more may have fallen."
    ),
    gettext_noop(
        "SIMULATED: basin %(basin)s: %(mm)s mm of rain (%(window)s) to %(time)s, over %(threshold)s mm. "
        "The sum is complete for %(covered)s%% of the basin, so more may have fallen."
    ),
)


@alarm_check("heavy_rain")
def heavy_rain(now: datetime) -> Iterator[Reading]:
    if not schedule.is_on():
        return
    row = next(iter(_fresh_hour(now)), None)
    active = _active(HEAVY_RAIN)
    if row:
        yield from (_heavy(spot, row, active.pop(spot["area"], None)) for spot in row.alarm["spots"])
    for alarm in active.values():
        # A radar that falls silent is no end of the rain.
        level = Level.OK if row and _is_measured(row, alarm) else Level.UNKNOWN
        yield Reading(alarm.condition, level, clear_after=CALM_FOR)


@alarm_check("basins")
def basins(now: datetime) -> Iterator[Reading]:
    if not (watched := _watched_basins()):
        return
    means, active = basin_rain.at(_STAFF, watched, None), _active(BASIN_RAIN)
    for basin in watched:
        condition, window = Condition(STATION, BASIN_RAIN, basin.name), basin_store.window_of(basin)
        found, alarm = means[basin.pk][window], active.get(basin.name)
        time = found.time if found.time and found.time >= now - FRESH_FOR else None
        is_over = found.exceeds(basin.threshold_mm)
        if time and is_over:
            values: dict[str, str | float] = {
                **_said(found.judged_mm, basin.threshold_mm or 0, time),
                "basin": basin.name,
                "number": basin.pk,
                "window": window,
                "covered": found.mean.covered_percent,
            }
            wordings = _BASIN if found.mean.covered == 1 else _BASIN_INCOMPLETE
            message, is_new = wordings[found.simulated], _is_new_storm(alarm, time)
            yield Reading(condition, Level.WARNING, message, values, is_new_trouble=is_new)
        elif time and (is_over is False or (alarm and _is_seen_as_usual(basin, found))):
            yield Reading(condition, Level.OK, clear_after=CALM_FOR)
        else:
            yield Reading(condition, Level.UNKNOWN, gettext_noop("Too little of the basin has a fresh sum."))


@alarm_check("sums", may_rest=True)
def sums(_now: datetime) -> Iterator[Reading]:
    if not schedule.is_on():
        return
    failing = Sum.objects.filter(state__in=[State.PENDING, State.RUNNING, State.REFUSED]).exclude(message="")
    newest = frames.newest()
    if failed := failing.values_list("message", flat=True).first():
        message = gettext_noop("A sum cannot be made, so the rain alarm may be out of date: %(cause)s")
        yield Reading(
            BEHIND, Level.WARNING, message, {"cause": failed}, _PATIENCE, explained_by=PIPELINE_DOWN
        )
    elif newest and not all(
        Sum.objects.filter(window_min=layer.window_min, time__gte=newest - _LONGEST_LAG)
        .exclude(digest="")
        .exists()
        for layer in PLAIN
    ):
        message = gettext_noop("The sums are behind the frames, so the rain alarm may be out of date.")
        yield Reading(BEHIND, Level.WARNING, message, {}, _PATIENCE, explained_by=PIPELINE_DOWN)
    else:
        yield Reading(BEHIND, Level.OK)


def _active(name: str) -> dict[str, Alarm]:
    return {alarm.item: alarm for alarm in _active_alarms(name)}


@prepared.rows
def _active_alarms(name: str) -> QuerySet[Alarm]:
    return Alarm.objects.active().filter(name=name)


@prepared.rows
def _fresh_hour(now: datetime) -> QuerySet[Sum]:
    return HOUR.rows().filter(time__gte=now - FRESH_FOR, minute__listed__isnull=False).order_by("-time")[:1]


@prepared.rows
def _watched_basins() -> QuerySet[Basin]:
    return Basin.objects.exclude(threshold_mm=None).defer("runs", "outline")


def _is_new_storm(alarm: Alarm | None, time: datetime) -> bool:
    """An alarm that could not clear, for want of a measured calm, must not hide the next storm."""
    minute = minute_number(time)
    return alarm is not None and minute - alarm.values.get("minute", minute) > _STORMS_APART_MIN


def _is_measured(row: Sum, alarm: Alarm) -> bool:
    try:
        return _has_sum(HOUR.field(row), alarm.values["lat"], alarm.values["lon"])
    except (FileNotFoundError, BadFile):  # it is being made again, and other areas must still sound
        return False


@lru_cache(maxsize=128)  # each round asks again, for the minutes that an alarm takes to clear
def _has_sum(field: Field, lat_deg: float, lon_deg: float) -> bool:
    return HOUR.at(field, lat_deg, lon_deg)["sum_mm"] is not None


def _is_seen_as_usual(basin: Basin, found: basin_rain.Found) -> bool:
    """Part of a basin may lie beyond the radars for good."""
    best = basin.means.aggregate(best=Max("covered", default=1.0))["best"]
    return found.mean.covered > 0 and found.mean.covered >= basin_rain.LEAST_COVERED * best


def _heavy(spot: dict[str, Any], row: Sum, alarm: Alarm | None) -> Reading:
    said = _said(spot["sum_mm"], row.alarm["threshold_mm"], row.time)
    values = {**said, **_place(spot), "lat": spot["lat"], "lon": spot["lon"]}
    condition, is_new = Condition(STATION, HEAVY_RAIN, spot["area"]), _is_new_storm(alarm, row.time)
    return Reading(condition, Level.WARNING, _HEAVY[row.simulated], values, is_new_trouble=is_new)


def _said(amount_mm: float, threshold_mm: float, time: datetime) -> dict[str, str | float]:
    return {
        "mm": rain_figure(amount_mm),
        "threshold": f"{threshold_mm:g}",
        "time": clock.shown(time, "%H:%M"),
        "minute": minute_number(time),
    }


def _place(spot: dict[str, Any]) -> dict[str, str]:
    """In both languages, since one row serves every reader."""
    area, area_ja = spot["area"], spot.get("area_ja") or spot["area"]
    return {
        "item": area,
        "item_ja": area_ja,
        "place": f"near {spot['town']}, {area}" if spot["town"] else area,
        "place_ja": f"{area_ja} {spot['town_ja']}付近" if spot["town"] else area_ja,
    }
