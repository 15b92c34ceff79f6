"""Letting sweeps run once they have what they need, and saying what the others wait for."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Q, QuerySet

from constants import prepared
from constants.language import gettext as _
from constants.models import Revision, Site
from constants.values import Values
from processing.jobs import claims
from processing.jobs.rounds import for_each, in_batches
from processing.pipeline import ledger
from processing.pipeline.frames import above, melting_probes, products
from processing.pipeline.minutes import placement
from processing.pipeline.models import RawFile, SweepRow
from processing.records.sweep import RAIN_SOURCES
from processing.timetable.minutes import delivery_rule
from processing.timetable.parts import band_for, is_whole, why_no_band

# Input has gone quiet after this long, if no file is waiting to be read; but nothing waits past PATIENCE.
QUIET = timedelta(seconds=2)
PATIENCE = timedelta(seconds=20)
# A file whose data is older than a sweep or a minute by this much is a backlog, and is not waited for.
BACKLOG_FROM = timedelta(minutes=2)
SITES_AT_ONCE = 32

Wait = SweepRow.Wait

log = logging.getLogger(__name__)


def is_quiet(changed_at: datetime, data_time: datetime, now: datetime) -> bool:
    return now - changed_at >= QUIET and not _first_unread(data_time, now)


@prepared.rows
def _first_unread(data_time: datetime, now: datetime) -> QuerySet[Any]:
    return claims.awaited(RawFile, now).filter(dated_at__gte=data_time - BACKLOG_FROM).values_list("pk")[:1]


def waiting() -> QuerySet[SweepRow]:
    """Those for which `schedule` may have something to do."""
    return SweepRow.objects.filter(waiting_for__in=[Wait.SIBLINGS, Wait.BAND, Wait.ELEVATION])


def schedule(now: datetime) -> None:
    revision = Revision.objects.latest()
    given_band = [slug for slug, values in revision.constants.sites.items() if values.get("site_band")]
    hopeful = SweepRow.objects.filter(
        Q(waiting_for=Wait.SIBLINGS)
        | Q(Q(site__slug__in=given_band) | ~Q(site__band=""), waiting_for=Wait.BAND)
        | Q(waiting_for=Wait.ELEVATION, revision__lt=revision)
    ).select_related("site")

    def schedule_sites(site_ids: Sequence[int]) -> None:
        with ledger.writing():
            _schedule(list(hopeful.filter(site__in=site_ids).order_by("start")), revision, now)

    movable = set()

    def look_at(sweep: SweepRow) -> None:
        if sweep.site_id not in movable and _next_wait(sweep, revision, now) != sweep.waiting_for:
            movable.add(sweep.site_id)

    try:
        for_each(hopeful.all(), look_at)
    finally:
        in_batches(sorted(movable), SITES_AT_ONCE, schedule_sites)


def report_waiting(sweeps: Sequence[SweepRow]) -> None:
    """One line for each site and cause."""
    groups = defaultdict(list)
    for sweep in sweeps:
        groups[sweep.site, sweep.waiting_for].append(sweep)
    for (site, wait), (first, *others) in groups.items():
        header = first.joined_header
        if wait == Wait.REFLECTIVITY:
            why = _("waiting for a file with the reflectivity")
        elif wait == Wait.BAND:
            why = _("waiting: %(cause)s. Give X, C or S, as in: amagumo constants set %(setting)s")
            why %= {"cause": why_no_band(header), "setting": f"site_band=X --site {site}"}
        elif wait == Wait.ELEVATION and first.revision:
            why = _("on no map: %(rule)s", rule=delivery_rule(header, _values(site, first.revision)))
        else:
            continue
        message = _("%(sweep)s and %(count)d more are %(state)s") if others else _("%(sweep)s is %(state)s")
        log.warning(message % {"sweep": first, "count": len(others), "state": why}, extra={"site": site.slug})


def _values(site: Site, revision: Revision) -> Values:
    return revision.constants.for_radar(None, site.slug)


def _band(sweep: SweepRow, revision: Revision) -> str:
    return band_for(sweep.joined_header, sweep.site.band, _values(sweep.site, revision)) or sweep.band


def _is_whole(sweep: SweepRow) -> bool:
    """MLIT's elements come one to a file or in a tar, and a tar that lacks any was refused."""
    header = sweep.joined_header
    is_bundle = header.step is not None and len(header.variables) > 1
    return is_whole(header) or (is_bundle and sweep.parts.count() == 1)


def _next_wait(sweep: SweepRow, revision: Revision, now: datetime) -> str:
    header = sweep.joined_header
    may_get_siblings = sweep.waiting_for == Wait.SIBLINGS and not _is_whole(sweep)
    is_patient = now - sweep.changed_at < PATIENCE
    if may_get_siblings and is_patient and not is_quiet(sweep.changed_at, sweep.start, now):
        return Wait.SIBLINGS
    if not RAIN_SOURCES & header.variables.keys():
        return Wait.REFLECTIVITY
    return "" if _band(sweep, revision) else Wait.BAND


def _schedule(waiting: Sequence[SweepRow], revision: Revision, now: datetime) -> None:
    moved = []
    for sweep in waiting:
        if (wait := _next_wait(sweep, revision, now)) != sweep.waiting_for:
            if not wait and (sweep.revision_id is None or sweep.waiting_for == Wait.ELEVATION):
                sweep.revision = revision
            sweep.waiting_for, sweep.band = wait, _band(sweep, revision)
            moved.append(sweep)
    ledger.save_alike(moved, "waiting_for", "band", "revision_id")
    released = [sweep for sweep in moved if not sweep.waiting_for]
    placement.place(released, revision, now)
    melting_probes.order(released, now)
    above.unsettle_below(released, now)
    for sweep in released:
        if sweep.noise_dbz_1km is not None:
            products.minutes_that_borrow_noise(sweep).unsettle(now)
    held_up = SweepRow.objects.filter(pk__in=[sweep.pk for sweep in moved]).exclude(waiting_for="")
    report_waiting(list(held_up.select_related("site").order_by("start")))
