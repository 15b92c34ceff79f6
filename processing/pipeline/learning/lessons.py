"""Ordering each day's lesson, and learning from it."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, date, datetime, time, timedelta

from django.conf import settings
from django.db.models import Max, QuerySet
from django.db.models.functions import TruncDate

from constants.bands import Band
from constants.errors import BadInput
from constants.language import gettext as _
from constants.models import Revision
from processing.jobs import claims
from processing.learning import lessons, tally
from processing.learning.tally import Tally
from processing.pipeline import ledger
from processing.pipeline.frames import products
from processing.pipeline.learning import in_force
from processing.pipeline.models import Checkup, LearntTable, Lesson, State, SweepRow
from processing.primary.position import placed_header
from processing.records.sweep import Radar
from processing.tables.table import Kind, shelf_in

DAY = timedelta(days=1)
SWEEPS_A_DAY = 16  # of each elevation
KEPT = timedelta(days=60)
# A table takes effect this long after its day, so that twins that learn it in time change in the same minute.
IN_FORCE_AFTER = timedelta(hours=1)
_AT_REST, _LOOKED_BACK = timedelta(seconds=30), timedelta(minutes=30)

log = logging.getLogger(__name__)


def order(now: datetime) -> None:
    """For each day that is over, and has had sweeps judged lately. One that has had more is done again."""
    recent = Checkup.objects.filter(vitals__isnull=False, made_at__gt=now - _LOOKED_BACK)
    over = recent.filter(start__lt=_start_of(now.astimezone(UTC).date()))
    days = over.values_list("site", "sweep__simulated", TruncDate("start", tzinfo=UTC))
    learnt = Lesson.objects.filter(state=State.DONE, finished_at__gt=now - _LOOKED_BACK)
    learnt_at = {row[:3]: row[3] for row in learnt.values_list("site", "simulated", "day", "finished_at")}
    for site_id, simulated, day, last_at in days.annotate(last_at=Max("made_at")):
        is_learnt = (finished_at := learnt_at.get((site_id, simulated, day))) and finished_at >= last_at
        if now - last_at >= _AT_REST and not is_learnt:
            lesson, _is_new = Lesson.objects.defer("tallies").get_or_create(
                site_id=site_id, day=day, simulated=simulated, defaults={"due_at": now}
            )
            claims.again(Lesson.objects.filter(pk=lesson.pk, state=State.DONE, finished_at__lt=last_at), now)


def learn(lesson: Lesson, clock: ledger.Clock) -> None:
    samples = _samples(lesson)
    packed = tally.to_bytes([found for each in samples if (found := _tally(each))])
    of_site = Lesson.objects.filter(site=lesson.site, simulated=lesson.simulated)
    others = of_site.exclude(pk=lesson.pk).exclude(tallies=None).values_list("day", "tallies")
    stored = {day: tally.from_bytes(bytes(each)) for day, each in [*others, (lesson.day, packed)] if each}
    days = {day: stored[day] for day in sorted(stored) if stored[day] and day > max(stored) - KEPT}
    learnt = _tables(lesson, list(days.values()), _radar(samples[0][-1])) if samples and days else {}
    with ledger.writing():
        claims.finish(lesson, clock(), tallies=packed)
        of_site.filter(day__lte=max(stored) - KEPT, state=State.DONE).delete()
        for kind, each in learnt.items():
            used = list(days)[-lessons.CLUTTER_DAYS :] if kind is Kind.CLUTTER else list(days)
            _put_in_force(lesson, kind, each, used)


def _start_of(day: date) -> datetime:
    return datetime.combine(day, time(), UTC)


def _samples(lesson: Lesson) -> list[list[SweepRow]]:
    """For each elevation, the first sound sweep in each part of the day."""
    start = _start_of(lesson.day)
    sound = lesson.site.checkups.filter(
        minute__range=(start, start + DAY), fault__isnull=True, sweep__simulated=lesson.simulated
    )
    parts: dict[int, dict[int, int]] = defaultdict(dict)
    rows = sound.order_by("start").values_list("pk", "start", "sweep__angle_cdeg")
    by_angle = defaultdict(list)
    for pk, began, angle_cdeg in rows:
        if start <= began < start + DAY:
            by_angle[round(angle_cdeg / 10)].append((pk, began))
    for angle, sweeps in by_angle.items():
        for pk, began in sweeps:
            parts[angle].setdefault((began - start) * SWEEPS_A_DAY // DAY, pk)
    # A day that is only begun gives what it has.
    chosen = [
        list(parts[angle].values())
        if len(parts[angle]) > SWEEPS_A_DAY // 2
        else [pk for pk, _began in sweeps[:: -(-len(sweeps) // SWEEPS_A_DAY)]]
        for angle, sweeps in sorted(by_angle.items())
    ]
    return [
        list(SweepRow.objects.filter(pk__in=ids).select_related("site").order_by("start")) for ids in chosen
    ]


def _tally(sweeps: Sequence[SweepRow]) -> Tally | None:
    """Without what was learnt before, so that what has gone is unlearnt."""
    constants, found = Revision.objects.latest().constants, None
    for sweep in sweeps:
        recipe = products.recipe_of(sweep)
        recipe.pop("learnt", None)
        values = constants.for_radar(Band(recipe["band"]), sweep.site.slug)
        try:
            rain = products.rain_for_a_look(recipe, values)
        except (BadInput, FileNotFoundError):
            continue
        found = found or Tally.empty(rain.header, values["compradar_far_range"] * 1000)
        if rain.header.range_m[-1] >= (found.clear.shape[1] - 1) * found.cell_m:
            found.add(rain)
    return found


def _radar(sweep: SweepRow) -> Radar:
    values = Revision.objects.latest().constants.for_radar(None, sweep.site.slug)
    return placed_header(sweep.joined_header, values).radar


def _own_tables(lesson: Lesson, kind: Kind) -> QuerySet[LearntTable]:
    return lesson.site.learnt_tables.filter(kind=kind, simulated=lesson.simulated)


def _tables(lesson: Lesson, days: lessons.Days, radar: Radar) -> dict[Kind, lessons.Learnt]:
    """Those that are news."""
    standing = {kind: _own_tables(lesson, kind).filter(end=None).first() for kind in Kind}
    known = row.findings["shadows"] if (row := standing[Kind.BLOCKAGE]) else []
    found = {
        Kind.CLUTTER: lessons.clutter_map(days, radar),
        Kind.BLOCKAGE: lessons.blockage_table(days, radar, known),
    }
    shelf, news = shelf_in(settings.HOME.tables), {}
    for kind, learnt in found.items():
        old = shelf(row.digest) if (row := standing[kind]) else None
        is_moved = old and not old.is_about(radar)
        if learnt and (is_moved or not lessons.is_much_the_same(old, learnt.table)):
            news[kind] = learnt
    return news


def _put_in_force(lesson: Lesson, kind: Kind, learnt: lessons.Learnt, days: Sequence[date]) -> None:
    own = _own_tables(lesson, kind)
    if own.filter(stops_learning=True).exists():
        return
    start = in_force.after_its_sweeps(lesson.site, _start_of(days[-1]) + DAY + IN_FORCE_AFTER)
    own.filter(end=None, start__gte=start).delete()  # it has served no sweep
    own.filter(end=None).update(end=start)
    if learnt.table:
        learnt.table.write(settings.HOME.tables)
        own.create(
            site=lesson.site,
            kind=kind,
            simulated=lesson.simulated,
            digest=learnt.table.digest,
            findings=learnt.findings,
            first_day=days[0],
            last_day=days[-1],
            start=start,
        )
        message = _("%(site)s has learnt a table of its own; its health page shows it", site=lesson.site.slug)
        log.info(message, extra={"site": lesson.site.slug})
