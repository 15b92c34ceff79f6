"""Heavy rain anywhere, rain over a basin's threshold, and whether the sums behind both are being made."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext_noop

from constants.accounts.roles import Role
from monitoring.alarms.models import Alarm
from monitoring.alarms.readings import STATION, Condition, Level, Reading
from monitoring.alarms.station_checks import PIPELINE_DOWN
from processing.pipeline.models import Frame, State
from publishing.access import Audience
from publishing.sums import basin_rain, basin_store, finding, planning
from publishing.sums.layers import HOUR, PLAIN
from publishing.sums.models import Basin, Sum
from publishing.sums.showing import Shown

HEAVY_RAIN, BASIN_RAIN = "heavy_rain", "basin_rain"
BEHIND = Condition(STATION, "sums_behind")
FRESH_FOR = timedelta(minutes=20)  # a radar may report every 15 minutes. An old file raises no alarm.
CALM_FOR = timedelta(minutes=10)  # rain about the threshold would otherwise sound again and again
_LONGEST_LAG, _PATIENCE = timedelta(minutes=3), timedelta(seconds=90)
_LEAST_COVERED = 0.9  # to say that a basin is under its threshold
_STAFF = Audience(Role.VIEWER)

# Each for real rain, and for simulated.
_HEAVY = (
    gettext_noop("%(mm)s mm of rain fell in the hour to %(time)s JST, over %(threshold)s mm: %(place)s."),
    gettext_noop(
        "SIMULATED: %(mm)s mm of rain in the hour to %(time)s JST, over %(threshold)s mm: %(place)s."
    ),
)
_BASIN = (
    gettext_noop(
        "Basin %(basin)s: %(mm)s mm of rain (%(window)s) to %(time)s JST, over %(threshold)s mm. "
        "Radars cover %(covered)s%% of it."
    ),
    gettext_noop(
        "SIMULATED: basin %(basin)s: %(mm)s mm of rain (%(window)s) to %(time)s JST, over %(threshold)s mm. "
        "Radars cover %(covered)s%% of it."
    ),
)


def heavy_rain(now: datetime) -> Iterator[Reading]:
    if not planning.is_on():
        return
    row = finding.visible(_STAFF, HOUR).filter(time__gte=now - FRESH_FOR).first()
    spots = {spot["area"]: spot for spot in row.alarm["spots"]} if row else {}
    if row:
        yield from (_over(spot, row) for spot in spots.values())
    for alarm in Alarm.objects.active().filter(name=HEAVY_RAIN).exclude(item__in=spots):
        # A radar that falls silent is no end of the rain.
        is_seen = (
            row and Shown.of(row, HOUR).at(alarm.values["lat"], alarm.values["lon"])["sum_mm"] is not None
        )
        yield Reading(alarm.condition, Level.OK if is_seen else Level.UNKNOWN, clear_after=CALM_FOR)


def basins(now: datetime) -> Iterator[Reading]:
    watched = list(Basin.objects.exclude(threshold_mm=None).defer("runs", "outline"))
    means = basin_rain.at(_STAFF, watched, None)
    for basin in watched:
        condition, window = Condition(STATION, BASIN_RAIN, basin.name), basin_store.window_of(basin)
        found = means[basin.pk][window]
        if found.time and found.time >= now - FRESH_FOR and found.exceeds(basin.threshold_mm):
            values: dict[str, str | float] = {
                **_said(found.judged_mm, basin.threshold_mm or 0, found.time),
                "basin": basin.name,
                "number": basin.pk,
                "window": window,
                "covered": found.mean.covered_percent,
            }
            yield Reading(condition, Level.WARNING, _BASIN[found.simulated], values)
        elif found.time and found.time >= now - FRESH_FOR and found.mean.covered >= _LEAST_COVERED:
            yield Reading(condition, Level.OK, clear_after=CALM_FOR)
        else:
            yield Reading(condition, Level.UNKNOWN, gettext_noop("Too little of the basin has a fresh sum."))


def sums(_now: datetime) -> Iterator[Reading]:
    if not planning.is_on():
        return
    failing = Sum.objects.filter(state__in=[State.PENDING, State.RUNNING, State.REFUSED]).exclude(message="")
    newest = Frame.objects.listed().values_list("minute__time", flat=True).first()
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


def _over(spot: dict[str, Any], row: Sum) -> Reading:
    said = _said(spot["sum_mm"], row.alarm["threshold_mm"], row.time)
    values = {**said, "place": _place(spot), "lat": spot["lat"], "lon": spot["lon"]}
    return Reading(Condition(STATION, HEAVY_RAIN, spot["area"]), Level.WARNING, _HEAVY[row.simulated], values)


def _said(amount_mm: float, threshold_mm: float, time: datetime) -> dict[str, str]:
    return {
        "mm": f"{amount_mm:.1f}",
        "threshold": f"{threshold_mm:g}",
        "time": f"{timezone.localtime(time):%H:%M}",
    }


def _place(spot: dict[str, Any]) -> str:
    """In both languages, since one row serves every reader."""
    if not spot["town"]:
        return spot["area"]
    return f"{spot['area_ja']} {spot['town_ja']}付近 (near {spot['town']}, {spot['area']})"
