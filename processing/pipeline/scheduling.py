"""Letting sweeps run once they are complete, and giving them their minutes."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta

from django.db.models import Q

from constants.models import Revision, Site
from constants.values import Values
from processing.pipeline import jobs, ledger
from processing.pipeline.models import Minute, RawFile, Series, SweepRow
from processing.sweep import RAIN_SOURCES, Scan
from processing.timetable.minutes import MINUTE, Slot, delivery_rule, influence, timetable
from processing.timetable.parts import band_for, is_whole, why_no_band

# Input has gone quiet after this long, if no file is waiting to be read; but nothing waits past PATIENCE.
QUIET = timedelta(seconds=2)
PATIENCE = timedelta(seconds=20)

Wait = SweepRow.Wait

log = logging.getLogger(__name__)


def is_quiet(changed_at: datetime, now: datetime) -> bool:
    return now - changed_at >= QUIET and not jobs.awaited(RawFile).exists()


def schedule(now: datetime) -> None:
    revision = Revision.objects.latest()
    given_band = [slug for slug, values in revision.constants.sites.items() if values.get("site_band")]
    waiting = SweepRow.objects.filter(
        Q(waiting_for=Wait.SIBLINGS)
        | Q(Q(site__slug__in=given_band) | ~Q(site__band=""), waiting_for=Wait.BAND)
    ).select_related("site")
    for site in {sweep.site for sweep in waiting if _next_wait(sweep, revision, now) != sweep.waiting_for}:
        with ledger.writing():
            _schedule_site(site, list(waiting.filter(site=site).order_by("start")), revision, now)


def report_waiting(sweeps: Sequence[SweepRow]) -> None:
    """One line for each site and cause."""
    groups = defaultdict(list)
    for sweep in sweeps:
        groups[sweep.site, sweep.waiting_for].append(sweep)
    for (site, wait), (first, *others) in groups.items():
        subject = f"{first} and {len(others)} more are" if others else f"{first} is"
        if wait == Wait.REFLECTIVITY:
            log.warning("%s waiting for a file with the reflectivity", subject)
        elif wait == Wait.BAND:
            command = f"amagumo constants set site_band=X --site {site}"
            log.warning(
                "%s waiting: %s. Give X, C or S, as in: %s",
                subject,
                why_no_band(first.joined_header),
                command,
            )


def _next_wait(sweep: SweepRow, revision: Revision, now: datetime) -> str:
    header = sweep.joined_header
    may_get_siblings = sweep.waiting_for == Wait.SIBLINGS and not is_whole(header)
    if may_get_siblings and now - sweep.changed_at < PATIENCE and not is_quiet(sweep.changed_at, now):
        return Wait.SIBLINGS
    if not RAIN_SOURCES & header.variables.keys():
        return Wait.REFLECTIVITY
    return (
        ""
        if band_for(header, sweep.site.band, revision.constants.for_radar(None, sweep.site.slug))
        else Wait.BAND
    )


def _schedule_site(site: Site, waiting: Sequence[SweepRow], revision: Revision, now: datetime) -> None:
    values = revision.constants.for_radar(None, site.slug)
    moved = []
    for sweep in waiting:
        if (wait := _next_wait(sweep, revision, now)) != sweep.waiting_for:
            sweep.waiting_for, sweep.band = wait, band_for(sweep.joined_header, site.band, values) or ""
            sweep.save(update_fields=["waiting_for", "band"])
            moved.append(sweep)
    report_waiting(moved)
    # Sweeps years apart are placed apart, so that the time between them is never read.
    runs: list[list[SweepRow]] = []
    for sweep in (sweep for sweep in moved if not sweep.waiting_for):
        if runs and sweep.start - runs[-1][-1].start <= influence(sweep.joined_header, values):
            runs[-1].append(sweep)
        else:
            runs.append([sweep])
    for run in runs:
        _place(site, run, values, revision, now)


def _place(site: Site, new: Sequence[SweepRow], values: Values, revision: Revision, now: datetime) -> None:
    """Work out the timetable about the new sweeps, and unsettle each minute that it changes."""
    reach = max(influence(sweep.joined_header, values) for sweep in new)
    first, last = new[0].start - reach, new[-1].start + reach
    around = site.sweeps.filter(scan=Scan.PPI, start__range=(first - reach, last + reach))
    sweeps = list(around.exclude(band="").exclude(waiting_for=Wait.REFLECTIVITY))
    slots = timetable({sweep: sweep.joined_header for sweep in sweeps}, values)
    if not slots and new[0].joined_header.step is None:
        log.warning("%s gives no map: %s", new[0], delivery_rule(new[0].joined_header, values))
    for sweep in (sweep for sweep in sweeps if first <= sweep.start <= last):
        before, after = (sweep.minute, sweep.held_until, sweep.next_due), _columns(slots.get(sweep))
        if after != before:
            sweep.minute, sweep.held_until, sweep.next_due = after
            sweep.save(update_fields=["minute", "held_until", "next_due"])
        if after != before or sweep in new:
            if sweep.minute:
                opening = {"revision": revision, "opened_at": now, "changed_at": now}
                Minute.objects.get_or_create(series=Series.LIVE, time=sweep.minute, defaults=opening)
            for minute, held_until, _ in {before, after}:
                Minute.objects.live_between(minute, held_until).unsettle(now, sweeps_changed=True)


def _columns(slot: Slot | None) -> tuple[datetime | None, datetime | None, datetime | None]:
    return (
        (slot.minute, slot.held_until, slot.minute + slot.cadence_min * MINUTE)
        if slot
        else (None, None, None)
    )
