"""Keeping each site's timetable in its rows, and unsettling each minute that a change in it touches."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import reduce
from operator import or_

from django.db.models import Q

from constants.models import Revision, Site
from processing.pipeline import ledger
from processing.pipeline.models import Minute, Series, SweepRow
from processing.timetable.minutes import DELIVERY_STEPS, MINUTE, Slot, influence, minute_of, timetable

_RUNS_A_QUERY = 64

_Times = tuple[datetime | None, datetime | None, datetime | None]


@dataclass(frozen=True)
class _Run:
    """New sweeps of one site. Sweeps years apart are in different runs, so the time between is never read."""

    new: list[SweepRow]
    reach: timedelta

    @property
    def site(self) -> Site:
        return self.new[0].site

    def span(self, reaches: int) -> tuple[datetime, datetime]:
        return self.new[0].start - reaches * self.reach, self.new[-1].start + reaches * self.reach

    def within(self, reaches: int, sweeps: Sequence[SweepRow]) -> list[SweepRow]:
        first, last = self.span(reaches)
        return [sweep for sweep in sweeps if first <= sweep.start <= last]


def place(new: Sequence[SweepRow], latest: Revision, now: datetime) -> None:
    """Work out the timetables about new sweeps, which are given in order of time."""
    runs = list(_runs(new, latest))
    for start in range(0, len(runs), _RUNS_A_QUERY):
        _place(runs[start : start + _RUNS_A_QUERY], latest, now)


def _by_site(sweeps: Sequence[SweepRow]) -> dict[int, list[SweepRow]]:
    by_site = defaultdict(list)
    for sweep in sweeps:
        by_site[sweep.site_id].append(sweep)
    return by_site


def _runs(new: Sequence[SweepRow], latest: Revision) -> Iterator[_Run]:
    for first, *others in _by_site(new).values():
        values = latest.constants.for_radar(None, first.site.slug)
        run = _Run([first], max(influence(sweep.joined_header, values) for sweep in (first, *others)))
        for sweep in others:
            if sweep.start - run.new[-1].start > run.reach:
                yield run
                run = _Run([], run.reach)
            run.new.append(sweep)
        yield run


def _place(runs: Sequence[_Run], latest: Revision, now: datetime) -> None:
    sites_by_span = defaultdict(list)
    for run in runs:
        since, until = run.span(2)  # widened to minutes, so that a live network's sites share a few terms
        sites_by_span[minute_of(since) - MINUTE, minute_of(until)].append(run.site.pk)
    near = reduce(or_, (Q(site__in=sites, start__range=span) for span, sites in sites_by_span.items()))
    rows = list(SweepRow.objects.filter(near, revision__isnull=False))
    before = {sweep: (_times(sweep), sweep.waiting_for) for sweep in rows}
    revisions = {latest.pk: latest} | Revision.objects.in_bulk(
        {row.revision_id for row in rows} - {latest.pk}
    )
    by_site, placed = _by_site(rows), set()
    for run in runs:
        _place_run(run, run.within(2, by_site[run.site.pk]), revisions)
        placed.update(run.new)

    ledger.save_alike([sweep for sweep in rows if sweep.waiting_for != before[sweep][1]], "waiting_for")
    moved = [sweep for sweep in rows if sweep in placed or _times(sweep) != before[sweep][0]]
    ledger.save_alike(
        [sweep for sweep in moved if _times(sweep) != before[sweep][0]], "minute", "held_until", "next_due"
    )
    for minute in {sweep.minute for sweep in moved} - {None}:
        opening = {"revision": latest, "opened_at": now, "changed_at": now}
        Minute.objects.get_or_create(series=Series.LIVE, time=minute, defaults=opening)
    for first, last in {times[:2] for sweep in moved for times in (before[sweep][0], _times(sweep))}:
        Minute.objects.live_between(first, last).unsettle(now, sweeps_changed=True)


def _place_run(run: _Run, around: Sequence[SweepRow], revisions: dict[int, Revision]) -> None:
    """Change the rows in memory. Each is placed by its own revision, so an edit never rewrites the past."""
    headers, touched = {sweep: sweep.joined_header for sweep in around}, run.within(1, around)
    for number in revisions.keys() & {sweep.revision_id for sweep in touched}:
        slots = timetable(headers, revisions[number].constants.for_radar(None, run.site.slug))
        for sweep in (sweep for sweep in touched if sweep.revision_id == number):
            sweep.minute, sweep.held_until, sweep.next_due = _times_of(slots.get(sweep))
            if slots and sweep.waiting_for == SweepRow.Wait.ELEVATION:
                sweep.waiting_for = ""
            elif not slots and sweep in run.new and sweep.joined_header.step in (None, *DELIVERY_STEPS):
                sweep.waiting_for = SweepRow.Wait.ELEVATION


def _times(sweep: SweepRow) -> _Times:
    return sweep.minute, sweep.held_until, sweep.next_due


def _times_of(slot: Slot | None) -> _Times:
    return (slot.minute, slot.held_until, slot.minute + slot.cadence_min * MINUTE) if slot else (None,) * 3
