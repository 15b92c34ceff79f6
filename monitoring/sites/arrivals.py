"""Which sites reported in which minutes. It takes five queries, however many there are of either."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from django.db import models
from django.db.models import OuterRef, Q, Subquery
from django.utils.translation import pgettext_lazy

from constants import prepared
from constants.models import Absence, Revision, Site
from processing.pipeline.models import Checkup, Part, Product, State, SweepRow
from processing.timetable.minutes import MINUTE, minute_of

_UNUSABLE = (SweepRow.Wait.REFLECTIVITY, SweepRow.Wait.BAND, SweepRow.Wait.ELEVATION)


class Arrival(models.TextChoices):
    ARRIVED = "arrived", pgettext_lazy("arrival", "arrived")
    LATE = "late", pgettext_lazy("arrival", "late")  # after the minute's deadline
    FAILED = "failed", pgettext_lazy("arrival", "failed")  # it came, and gives no rain
    ABSENT = "absent", pgettext_lazy("arrival", "absent")
    AWAITED = "awaited", pgettext_lazy("arrival", "awaited")  # due, and the deadline is still to come
    NOT_DUE = "not_due", pgettext_lazy("arrival", "not due")  # between two reports, or before the first
    STOPPED = "stopped", pgettext_lazy("arrival", "stopped")
    TRIAL = "trial", pgettext_lazy("arrival", "on trial")


class Standing(models.TextChoices):
    REPORTING = "reporting", pgettext_lazy("site", "reporting")
    FAILING = "failing", pgettext_lazy("site", "failing")  # its newest sweep gives no rain
    FAULTY = "faulty", pgettext_lazy("site", "faulty")  # its newest sweep shows that the radar is broken
    SILENT = "silent", pgettext_lazy("site", "silent")
    STOPPED = "stopped", pgettext_lazy("site", "stopped")
    TRIAL = "trial", pgettext_lazy("site", "on trial")
    RETIRED = "retired", pgettext_lazy("site", "retired")
    UNHEARD = "unheard", pgettext_lazy("site", "no live data")  # it has sent nothing, or only old files


@dataclass(frozen=True)
class SiteArrivals:
    site: Site
    states: tuple[Arrival, ...]  # one for each of `Arrivals.minutes`
    standing: Standing
    last_arrival: datetime | None  # when its newest sweep was read
    simulated: bool  # its newest sweep is
    silent_since: datetime | None  # the first deadline that it missed, while it is silent
    absence: Absence | None  # the one in force

    @property
    def expected(self) -> bool:
        """Once a site has reported live, it is expected until it is stopped, however long it is silent."""
        return self.standing in (Standing.REPORTING, Standing.FAILING, Standing.FAULTY, Standing.SILENT)


@dataclass(frozen=True)
class Arrivals:
    minutes: tuple[datetime, ...]  # oldest first
    sites: tuple[SiteArrivals, ...]  # by slug


class _Report(NamedTuple):
    state: Arrival
    next_due: datetime
    is_faulty: bool = False


def recent(now: datetime, count: int = 30, *, only: Site | None = None, retired: bool = False) -> Arrivals:
    """The last `count` minutes, of every site in use, or of one, or of the retired ones."""
    last = now.replace(second=0, microsecond=0)
    minutes = tuple(last - ago * MINUTE for ago in reversed(range(count)))
    sites = _site(only.pk, minutes[0], now) if only else _sites(retired, minutes[0], now)
    return _arrivals(minutes, sites, only.pk if only else None, None, now)


def between(minutes: Sequence[datetime], now: datetime) -> Arrivals:
    """The live sweeps of past minutes, of every site. Only the rows' `states` are of that time."""
    return _arrivals(
        tuple(minutes), _with_history(Site.objects.all(), minutes[0], now), None, minutes[-1], now
    )


def _arrivals(
    minutes: tuple[datetime, ...],
    sites: Iterable[Any],
    only: int | None,
    until: datetime | None,
    now: datetime,
) -> Arrivals:
    """`until` is given for the past."""
    grace = timedelta(seconds=Revision.objects.latest().constants.station["station_deadline"])
    reports = _reports(only, minutes[0], until, grace)
    absences = defaultdict(list)
    for absence in _absences(minutes[0]):
        absences[absence.site_id].append(absence)
    return Arrivals(
        minutes, tuple(_row(site, reports[site.pk], absences[site.pk], minutes, grace, now) for site in sites)
    )


@prepared.rows
def _absences(first: datetime) -> models.QuerySet[Absence]:
    return Absence.objects.filter(Q(end=None) | Q(end__gt=first)).order_by("kind")


@prepared.rows
def _site(site_id: int, first: datetime, now: datetime) -> models.QuerySet[Any]:
    return _with_history(Site.objects.filter(pk=site_id), first, now)


@prepared.rows
def _sites(retired: bool, first: datetime, now: datetime) -> models.QuerySet[Any]:
    return _with_history(Site.objects.retired() if retired else Site.objects.in_use(), first, now)


def _with_history(sites: models.QuerySet[Site], first: datetime, now: datetime) -> models.QuerySet[Any]:
    newest = SweepRow.objects.filter(site=OuterRef("pk")).order_by("-start")
    live = newest.filter(is_live=True)
    ended = Absence.objects.filter(site=OuterRef("pk"), end__lte=now).order_by("-end")
    return sites.order_by("slug").annotate(
        last_arrival=Subquery(newest.values("changed_at")[:1]),
        simulated=Subquery(newest.values("simulated")[:1]),
        earlier_start=Subquery(live.filter(start__lt=first).values("start")[:1]),
        earlier_due=Subquery(live.filter(start__lt=first, minute__lt=first).values("next_due")[:1]),
        returned_at=Subquery(ended.values("end")[:1]),
    )


def _reports(
    only: int | None, first: datetime, until: datetime | None, grace: timedelta
) -> Mapping[int, Mapping[datetime, _Report]]:
    """By site and minute. Where two sweeps share a minute, the worse one speaks for it."""
    found: dict[int, dict[datetime, _Report]] = defaultdict(dict)
    worst_last = [Arrival.ARRIVED, Arrival.LATE, Arrival.FAILED]
    for site_id, minute, report in sorted(
        _delivered(only, first, until, grace), key=lambda each: worst_last.index(each[2].state)
    ):
        found[site_id][minute] = report
    for site_id, start in _unusable(only, first, until):
        minute = minute_of(start)
        found[site_id].setdefault(minute, _Report(Arrival.FAILED, minute + MINUTE))
    return found


def _counted(only: int | None, until: datetime | None) -> models.QuerySet[SweepRow]:
    # A simulation that is over promises no further sweep.
    sweeps = SweepRow.objects.filter(Q(is_live=True) if until else Q(is_live=True) | Q(simulated=False))
    return sweeps.filter(site=only) if only else sweeps


@prepared.rows
def _unusable(only: int | None, first: datetime, until: datetime | None) -> models.QuerySet[Any]:
    sweeps = _counted(only, until).filter(waiting_for__in=_UNUSABLE, start__gt=first - MINUTE)
    return sweeps.values_list("site", "start")


@prepared.rows
def _deliveries(only: int | None, first: datetime, until: datetime | None) -> models.QuerySet[Any]:
    products = Product.objects.filter(sweep=OuterRef("pk")).values("pk")
    files = Part.objects.filter(sweep=OuterRef("pk")).order_by("-raw_file__received_at")
    # The bound on `start` serves one site's index. For a join or an EXISTS, PostgreSQL may read whole tables.
    sweeps = _counted(only, until).filter(minute__gte=first, start__gt=first - timedelta(hours=1))
    if until:
        sweeps = sweeps.filter(minute__lte=until)
    return sweeps.values_list("site", "minute", "next_due").annotate(
        received_at=Subquery(files.values("raw_file__received_at")[:1]),
        done=Subquery(products.filter(state=State.DONE)[:1]),
        troubled=Subquery(products.exclude(message="")[:1]),
        faulty=Subquery(Checkup.objects.filter(pk=OuterRef("pk"), fault__isnull=False).values("pk")),
    )


def _delivered(
    only: int | None, first: datetime, until: datetime | None, grace: timedelta
) -> Iterator[tuple[int, datetime, _Report]]:
    for site_id, minute, next_due, received_at, done, troubled, faulty in _deliveries(only, first, until):
        is_late = received_at and received_at > minute + grace
        timely = Arrival.LATE if is_late else Arrival.ARRIVED
        state = Arrival.FAILED if faulty or (troubled and not done) else timely
        yield site_id, minute, _Report(state, next_due, bool(faulty))


def _row(
    site: Any,
    reports: Mapping[datetime, _Report],
    absences: Sequence[Absence],
    minutes: Sequence[datetime],
    grace: timedelta,
    now: datetime,
) -> SiteArrivals:
    # A site whose sweeps were all unusable has no timetable, and is due at once.
    due = site.earlier_due or (site.earlier_start and minute_of(site.earlier_start) + MINUTE)
    states = []
    for minute in minutes:
        if report := reports.get(minute):
            state, due = report.state, report.next_due
        elif due is None or minute < due:
            state = Arrival.NOT_DUE
        else:
            state = Arrival.AWAITED if now < minute + grace else Arrival.ABSENT
        if absence := in_force(absences, minute):
            state = Arrival.TRIAL if absence.kind == Absence.Kind.TRIAL else Arrival.STOPPED
        states.append(state)

    newest = reports[max(reports)] if reports else None
    due = newest.next_due if newest else due
    deadline = due and max(due, minute_of(site.returned_at or due)) + grace
    if absence := in_force(absences, now):
        standing = Standing.STOPPED if absence.kind == Absence.Kind.STOP else Standing(absence.kind)
    elif deadline is None:
        standing = Standing.UNHEARD
    elif now >= deadline:
        standing = Standing.SILENT
    elif newest and newest.is_faulty:
        standing = Standing.FAULTY
    else:
        standing = Standing.FAILING if newest and newest.state is Arrival.FAILED else Standing.REPORTING
    silent_since = deadline if standing is Standing.SILENT else None
    return SiteArrivals(
        site, tuple(states), standing, site.last_arrival, bool(site.simulated), silent_since, absence
    )


def in_force(absences: Sequence[Absence], time: datetime) -> Absence | None:
    return next(
        (each for each in absences if (each.start or time) <= time and (not each.end or time < each.end)),
        None,
    )
