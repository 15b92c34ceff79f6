"""Checks that data is fresh: that each site reports, and that frames are made of what they send."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Q, QuerySet
from django.utils.translation import gettext_noop

from constants import clock, prepared
from constants.models import Revision
from monitoring.alarms.readings import STATION, Condition, Kind, Level, Reading, Subject, unreachable
from monitoring.alarms.registry import alarm_check
from monitoring.devices.console.checks import not_transmitting
from monitoring.devices.models import Equipment
from monitoring.health.station_checks import FAILING, PIPELINE_DOWN
from monitoring.sites import arrivals
from monitoring.sites.arrivals import Arrival, Arrivals, SiteArrivals, Standing
from monitoring.sites.faults.checks import wrong_clock
from monitoring.sites.map_age import is_fresh
from processing.jobs import claims
from processing.pipeline.models import Frame, RawFile, SweepRow
from processing.pipeline.sweeper import present_at
from processing.timetable.minutes import minute_of

NO_SWEEPS = Condition(STATION, "no_sweeps")
FRAME_LATE = Condition(STATION, "frame_late")

_MINUTES = 20  # a minute's longest deadline, and then the time that it takes to be critically late
_FEWEST_IN_AN_OUTAGE = 2
LATE_AFTER, _CRITICALLY_LATE = timedelta(minutes=1), timedelta(minutes=5)  # after the minute's deadline
_LONGEST_SWEEP = timedelta(minutes=2)
_NEXT_REPORT = timedelta(minutes=6)  # most radars report at least every five minutes


@alarm_check("freshness")
def freshness(now: datetime) -> Iterator[Reading]:
    common, found = Revision.objects.latest().constants.station, arrivals.recent(now, _MINUTES)
    delay = timedelta(seconds=common["station_silence_delay"])
    expected = [each for each in found.sites if each.expected]
    deadline, shown = timedelta(seconds=common["station_deadline"]), present_at(now).shown
    missed = {each.site.pk: each.silent_since - deadline for each in expected if each.silent_since}
    in_doubt = _in_doubt(missed, shown, now)
    outage = _outage([each for each in expected if each.site.pk not in in_doubt], _last_arrival(expected))
    devices = _causes_by_site()
    on_every_way = set.intersection(*(set(devices[slug]) for slug in outage)) if outage else set()
    yield Reading(
        NO_SWEEPS,
        Level.CRITICAL if outage else Level.OK,
        gettext_noop("No sweep has come from any site since %(time)s."),
        {"time": _shown(_last_arrival(expected))},
        raise_after=delay,
        explained_by=(*PIPELINE_DOWN, FAILING, *sorted(on_every_way)),
        last_well_at=max(filter(None, map(_last_well, expected)), default=None),
    )
    for each in expected:
        shared = [NO_SWEEPS] if each.site.slug in outage else []
        causes = (*PIPELINE_DOWN, *shared, *devices[each.site.slug], wrong_clock(each.site.slug))
        yield from _of_site(each, causes, delay, is_in_doubt=each.site.pk in in_doubt)
    yield _frame(found, deadline, now)


def _in_doubt(missed: Mapping[int, datetime], shown: datetime, now: datetime) -> set[int]:
    """Of sites and the minutes that they missed, those whose sweep may be in the station's hands.

    That is no fault of a radar or of the network. Files are asked for first and sweeps last, so that one
    which moves on meanwhile is still found.
    """
    unread, found = claims.awaited(RawFile, now), set[int]()
    for due in set(missed.values()):
        sites = [site for site, minute in missed.items() if minute == due]
        found.update(sites if _may_have_come(due, shown, unread) else _with_sweep_read(sites, due))
    return found


def _with_sweep_read(sites: Sequence[int], due: datetime) -> QuerySet[Any, int]:
    """It still waits to be given its minute, or has just been given it."""
    sweeps = SweepRow.objects.filter(site__in=sites, is_live=True, start__gt=due - _LONGEST_SWEEP)
    is_on_its_way = Q(waiting_for=SweepRow.Wait.SIBLINGS) | Q(minute__gte=due)
    return sweeps.filter(is_on_its_way).values_list("site", flat=True)


def _may_have_come(due: datetime, shown: datetime, unread: QuerySet[RawFile]) -> bool:
    """Whether a sweep for that minute or a later one may lie among the unread files.

    A station that is behind passes minutes over. A site is silent all the same if it is lacking from the
    map's minute, and that has been read whole.
    """
    files = unread.filter(RawFile.may_be_from(max(due, shown)))
    return (files.filter(dated_at__lte=shown) if shown >= due else files).exists()


def _causes_by_site() -> defaultdict[str, list[Condition]]:
    """What may be wrong with each site's radar, and with the devices that process it."""
    found: defaultdict[str, list[Condition]] = defaultdict(list)
    for site, device in _sites_and_devices():
        found[site] += [unreachable(device), not_transmitting(device)]
    return found


@prepared.rows
def _sites_and_devices() -> QuerySet[Any]:
    return Equipment.objects.order_by("device__slug").values_list("sites__slug", "device__slug")


def _outage(expected: Sequence[SiteArrivals], last: datetime | None) -> set[str]:
    """The sites that fell silent after the last sweep of any site. One that was silent before is not."""
    silent = {each.site.slug for each in expected if last and each.silent_since and each.silent_since > last}
    return silent if len(silent) >= _FEWEST_IN_AN_OUTAGE else set()


def _last_arrival(sites: Sequence[SiteArrivals]) -> datetime | None:
    return max((each.last_arrival for each in sites if each.last_arrival), default=None)


def _last_well(site: SiteArrivals) -> datetime | None:
    """An old sweep that is read late, out of a backlog, is no sign of life."""
    return site.last_arrival and min(site.last_arrival, site.silent_since or site.last_arrival)


def _of_site(
    each: SiteArrivals, causes: tuple[Condition, ...], delay: timedelta, *, is_in_doubt: bool
) -> Iterator[Reading]:
    subject, is_silent = Subject(Kind.SITE, each.site.slug), each.standing is Standing.SILENT
    yield Reading(
        Condition(subject, "silent"),
        Level.UNKNOWN if is_in_doubt else Level.CRITICAL if is_silent else Level.OK,
        gettext_noop("No sweep has come since %(time)s."),
        {"time": _shown(each.last_arrival)},
        raise_after=delay,
        explained_by=causes,
        recovers_within=_NEXT_REPORT,
        last_well_at=_last_well(each),
    )
    yield Reading(
        Condition(subject, "unusable"),
        Level.CRITICAL if each.standing is Standing.FAILING else Level.MARGIN if is_silent else Level.OK,
        gettext_noop("Its sweeps arrive, and cannot be turned into rain."),
        raise_after=timedelta(seconds=90),
        clear_after=timedelta(minutes=1),
        explained_by=(*PIPELINE_DOWN, FAILING),
    )


def _frame(found: Arrivals, deadline: timedelta, now: datetime) -> Reading:
    """Late only if sweeps wait for it. Without sweeps, it is the sites that sound.

    It clears only once the map is current, and not because nothing waits any more.
    """
    newest, held_until = next(iter(_newest_frame(now)), (None, None))
    otherwise = Level.OK if held_until and is_fresh(held_until, now) else Level.MARGIN
    waiting = [
        minute
        for index, minute in enumerate(found.minutes)
        if (newest is None or minute > newest)
        and any(each.states[index] in (Arrival.ARRIVED, Arrival.LATE) for each in found.sites)
    ]
    waiting += [
        minute_of(at) for (at,) in _first_unread(max(newest or found.minutes[0], found.minutes[0]), now)
    ]
    late = now - min(waiting) - deadline if waiting else timedelta()
    return Reading(
        FRAME_LATE,
        Level.CRITICAL if late >= _CRITICALLY_LATE else Level.WARNING if late >= LATE_AFTER else otherwise,
        gettext_noop("The map is late: sweeps have come, and its newest frame is still of %(time)s.")
        if newest
        else gettext_noop("The map is late: sweeps have come, and there is no frame yet."),
        {"time": _shown(newest)},
        raise_after=timedelta(seconds=20),
        clear_after=timedelta(seconds=20),
        explained_by=PIPELINE_DOWN,
    )


@prepared.rows
def _newest_frame(now: datetime) -> QuerySet[Any]:
    return Frame.objects.listed().filter(minute__time__lte=now).values_list("minute__time", "held_until")[:1]


@prepared.rows
def _first_unread(after: datetime, now: datetime) -> QuerySet[Any]:
    delivered = claims.awaited(RawFile, now).filter(is_delivery=True, dated_at__gt=after)
    return delivered.order_by("dated_at").values_list("dated_at")[:1]


def _shown(time: datetime | None) -> str:
    return clock.shown(time, "%m-%d %H:%M") if time else "–"
