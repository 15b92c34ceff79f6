"""Judging stored sweeps in order of data time, whatever the order that they came in.

A minute is judged as it closes, by the records before it. If that changes a record, the minutes after it are
stale, and are judged again until nothing changes.
"""

import json
import logging
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Exists, F, OuterRef, Q, QuerySet, Subquery

from constants import prepared
from constants.errors import failure_of
from constants.language import gettext as _
from constants.models import Site
from processing.faults import ground
from processing.faults.findings import Record
from processing.faults.judge import judge_minute
from processing.faults.vitals import Vitals, measure
from processing.jobs import claims
from processing.pipeline import ledger
from processing.pipeline.models import Checkup, Minute, Product, Ruling, SweepRow
from processing.records.rain_sweep import RainSweep
from processing.records.sweep import Sweep

DETAIL_KEPT = timedelta(hours=3)
_STANDS_IN_FOR = timedelta(days=1)
_SWEEPS_A_ROUND = 200
_ROWS_AT_ONCE = 2000
_TRIPPED = (ArithmeticError, LookupError, ValueError)
_UNCHECKED = _("%(sweep)s cannot be checked for faults: %(cause)s")

log = logging.getLogger(__name__)


def vitals_of(sweep: Sweep, rain: RainSweep, product: Product) -> Vitals | None:
    """A sweep that trips the checks up is mapped unchecked, and that is an error in the log."""
    try:
        vitals = measure(sweep, rain, product.values)
        json.dumps(vitals.to_json(), allow_nan=False)  # which no database would take
    except _TRIPPED as error:
        log.exception(_UNCHECKED % {"sweep": product.sweep, "cause": failure_of(error)})
        Checkup.objects.filter(pk=product.sweep_id).delete()
        return None
    return vitals


def keep(sweep: SweepRow, product: Product, vitals: Vitals, now: datetime) -> None:
    """Of a sweep's products, that of its own minute speaks for it."""
    stored = _as_stored(vitals.to_json())
    row = next(iter(_checkup(sweep.pk)), None)
    if not sweep.minute or (row and not _has_revision(sweep.minute, product.revision_id)):
        return
    is_new, row = row is None, row or Checkup(sweep=sweep, site_id=sweep.site_id, start=sweep.start)
    row.is_stale |= row.vitals != stored
    row.vitals, row.digest, row.made_at = stored, product.digest, now
    row.noise_dbz = vitals.noise_dbz if vitals.must_see_ground else vitals.floor_dbz
    row.clutter_dbz = ground.power_dbz(vitals.landmarks)
    row.zdr_db, row.phase_deg = vitals.zdr_db, vitals.phase_deg
    row.save(force_insert=is_new)


@prepared.rows
def _checkup(sweep_id: int) -> QuerySet[Checkup]:
    return Checkup.objects.filter(pk=sweep_id)


def _has_revision(minute: datetime, revision_id: int) -> bool:
    return Minute.objects.live_between(minute, minute).filter(revision=revision_id).exists()


def measure_again(minute: datetime, done: Sequence[Product], now: datetime) -> bool:
    """Where a sweep has gone back to an earlier product, as when its true file has come again."""
    own = {product.sweep_id: product for product in done if product.sweep.minute == minute}
    measured = Checkup.objects.filter(pk__in=own).values_list("pk", "digest")
    if ids := [own[pk].pk for pk, digest in measured if digest != own[pk].digest]:
        claims.again(Product.objects.filter(pk__in=ids), now)
    return bool(ids)


def judge_held(minute: datetime, now: datetime) -> None:
    """Those that serve a minute and are not yet judged."""
    held = Checkup.objects.filter(sweep__in=SweepRow.objects.held_at(minute))
    due = held.filter(Q(is_stale=True) | ~Q(minute=F("sweep__minute")))
    for each in sorted(set(filter(None, due.values_list("sweep__minute", flat=True)))):
        _judge(each, now)


def stale() -> QuerySet[Checkup]:
    return Checkup.objects.filter(is_stale=True, minute__isnull=False)


def judge_stale(now: datetime) -> None:
    minutes, judged = stale().order_by("minute").values_list("minute", flat=True), 0
    while judged < _SWEEPS_A_ROUND and (minute := minutes.first()):
        with ledger.writing():
            judged += max(_judge(minute, now), 1)
            # Their sweeps have moved to another minute, or serve none.
            Checkup.objects.filter(minute=minute, is_stale=True).update(minute=None)


def look_again_after(minute: datetime, site_ids: Collection[int]) -> None:
    later = Checkup.objects.filter(site=OuterRef("pk"), minute__gt=minute).order_by("minute", "start")
    sites = Site.objects.filter(pk__in=site_ids).annotate(following=Subquery(later.values("pk")[:1]))
    if ids := [pk for pk in sites.values_list("following", flat=True) if pk]:
        Checkup.objects.filter(pk__in=ids).update(is_stale=True)


def latest(sites: QuerySet[Site], before: datetime) -> QuerySet[Checkup]:
    """Each site's last that was judged for an earlier minute."""
    earlier = Checkup.objects.filter(site=OuterRef("pk"), minute__lt=before).order_by("-minute", "-start")
    return Checkup.objects.filter(pk__in=sites.values(last=Subquery(earlier.values("pk")[:1])))


def drop_old_detail(now: datetime) -> None:
    """A site's last record stays, however long it is silent."""
    if ids := [pk for (pk,) in _with_old_detail(now)]:
        Checkup.objects.filter(pk__in=ids).update(vitals=None, record=None)


@prepared.rows
def _with_old_detail(now: datetime) -> QuerySet[Any]:
    later = Checkup.objects.filter(site=OuterRef("site"), minute__gt=OuterRef("minute"))
    old = Checkup.objects.filter(vitals__isnull=False, made_at__lt=now - DETAIL_KEPT)
    return old.filter(Exists(later) | Q(minute=None)).values_list("pk")[:_ROWS_AT_ONCE]


def _judge(minute: datetime, now: datetime) -> int:
    """Gives the number of its own sweeps."""
    held = Checkup.objects.filter(sweep__in=SweepRow.objects.held_at(minute)).annotate(
        slug=F("site__slug"), own_minute=F("sweep__minute"), held_until=F("sweep__held_until")
    )
    rows: list[Any] = list(held.order_by("start", "sweep__angle_cdeg"))
    own = [row for row in rows if row.own_minute == minute]
    new, earlier = defaultdict(list), defaultdict(list)
    for row in rows:
        if row.vitals and row.own_minute == minute:
            new[row.slug].append(row)
        elif row.vitals and not row.fault:
            earlier[row.slug].append(Vitals.from_json(row.vitals))
    try:
        after = judge_minute(
            _records_before(minute, {*new, *earlier}),
            {slug: [Vitals.from_json(row.vitals) for row in of_site] for slug, of_site in new.items()},
            earlier,
            set(Ruling.objects.at(minute).filter(kind=Ruling.Kind.KEEP).values_list("site__slug", flat=True)),
        )
    except _TRIPPED as error:  # the map must go on
        log.exception(_UNCHECKED % {"sweep": f"{minute:%Y-%m-%d %H:%M}Z", "cause": failure_of(error)})
        after = {}
    changed, overturned = [], []
    for slug, records in after.items():
        for row, record in zip(new[slug], records, strict=True):
            stored = _as_stored(record.to_json())
            if stored != row.record or row.minute != minute:
                changed.append(row)
            if (row.fault or [None])[0] != (stored["fault"] or [None])[0]:
                overturned.append(row)
            row.record, row.fault, row.bias_db = stored, stored["fault"], record.bias_db
    for row in changed:
        Checkup.objects.filter(pk=row.pk).update(record=row.record, fault=row.fault, bias_db=row.bias_db)
    Checkup.objects.filter(pk__in=[row.pk for row in own]).update(minute=minute, is_stale=False)
    _pass_on(minute, changed, overturned, now)
    return len(own)


def _records_before(minute: datetime, slugs: Collection[str]) -> dict[str, Record]:
    """Where one has been dropped, the next stands in. A fresh start would take a lasting fault as usual."""
    records = {}
    rows = latest(Site.objects.filter(slug__in=slugs), minute).values_list("site__slug", "record", "fault")
    for slug, stored, fault in rows:
        if stored:
            records[slug] = Record.from_json(stored)
            continue
        later = Checkup.objects.filter(
            site__slug=slug, minute__range=(minute, minute + _STANDS_IN_FOR), record__isnull=False
        )
        if stored := later.order_by("minute", "start").values_list("record", flat=True).first():
            record = replace(Record.from_json(stored), suspicion=None, rainy=(), fingerprints=())
            records[slug] = record if fault else replace(record, fault=None, recovery=0)
    return records


def _pass_on(minute: datetime, changed: Sequence[Any], overturned: Sequence[Any], now: datetime) -> None:
    if changed and Checkup.objects.filter(minute__gt=minute).exists():
        look_again_after(minute, {row.site_id for row in changed})
        # They are witnesses for as long as they are on the map.
        last = max(row.held_until for row in changed)
        Checkup.objects.filter(minute__gt=minute, minute__lte=last).update(is_stale=True)
    if overturned:
        Minute.objects.live_between(minute, max(row.held_until for row in overturned)).unsettle(now)


def _as_stored(fields: dict[str, Any]) -> dict[str, Any]:
    return json.loads(json.dumps(fields))
