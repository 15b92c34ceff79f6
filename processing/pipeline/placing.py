"""Keeping a site's timetable in its rows, and unsettling each minute that a change in it touches."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from constants.models import Revision, Site
from processing.pipeline.models import Minute, Series, SweepRow
from processing.timetable.minutes import DELIVERY_STEPS, MINUTE, Slot, influence, timetable


def place(site: Site, new: Sequence[SweepRow], latest: Revision, now: datetime) -> None:
    """Work out the timetable about new sweeps, which are given in order of time."""
    if not new:
        return
    values = latest.constants.for_radar(None, site.slug)
    reach = max(influence(sweep.joined_header, values) for sweep in new)
    # Sweeps years apart are placed apart, so that the time between them is never read.
    runs = [[new[0]]]
    for sweep in new[1:]:
        if sweep.start - runs[-1][-1].start > reach:
            runs.append([])
        runs[-1].append(sweep)
    for run in runs:
        _place_run(site, run, reach, latest, now)


def _place_run(
    site: Site, new: Sequence[SweepRow], reach: timedelta, latest: Revision, now: datetime
) -> None:
    first, last = new[0].start - reach, new[-1].start + reach
    around = site.sweeps.filter(revision__isnull=False, start__range=(first - reach, last + reach))
    headers = {sweep: sweep.joined_header for sweep in around}
    touched = [sweep for sweep in headers if first <= sweep.start <= last]
    # Each sweep is placed by its own revision, so that an edit never rewrites the past.
    for revision in Revision.objects.filter(pk__in={sweep.revision_id for sweep in touched}):
        slots = timetable(headers, revision.constants.for_radar(None, site.slug))
        for sweep in (sweep for sweep in touched if sweep.revision_id == revision.pk):
            _move(sweep, slots.get(sweep), latest, now, is_new=sweep in new)
            if slots and sweep.waiting_for == SweepRow.Wait.ELEVATION:
                site.sweeps.filter(pk=sweep.pk).update(waiting_for="")
            elif not slots and sweep in new and sweep.joined_header.step in (None, *DELIVERY_STEPS):
                site.sweeps.filter(pk=sweep.pk).update(waiting_for=SweepRow.Wait.ELEVATION)


def _move(sweep: SweepRow, slot: Slot | None, latest: Revision, now: datetime, *, is_new: bool) -> None:
    before = sweep.minute, sweep.held_until, sweep.next_due
    after = (
        (slot.minute, slot.held_until, slot.minute + slot.cadence_min * MINUTE)
        if slot
        else (None, None, None)
    )
    if after == before and not is_new:
        return
    sweep.minute, sweep.held_until, sweep.next_due = after
    sweep.save(update_fields=["minute", "held_until", "next_due"])
    if slot:
        opening = {"revision": latest, "opened_at": now, "changed_at": now}
        Minute.objects.get_or_create(series=Series.LIVE, time=slot.minute, defaults=opening)
    for minute, held_until, _ in {before, after}:
        Minute.objects.live_between(minute, held_until).unsettle(now, sweeps_changed=True)
