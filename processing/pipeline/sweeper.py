"""The round that moves everything on. It keeps nothing in memory, so a restart loses nothing."""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from typing import Any

from django.db.models import QuerySet, Subquery

from constants import prepared
from processing.formats.atomic import PARTIAL_SUFFIX
from processing.home import Home
from processing.jobs import claims, order
from processing.jobs.registry import Present
from processing.jobs.rounds import for_each
from processing.pipeline.faults import checkups
from processing.pipeline.intake import catalogue
from processing.pipeline.minutes import close, readiness
from processing.pipeline.models import Minute, SweepRow
from processing.timetable.minutes import minute_of

_NEVER = datetime(1900, 1, 1, tzinfo=UTC)
_USUAL_AGE = timedelta(seconds=90)  # of the map, just before the next


def sweep(now: datetime) -> None:
    """With nothing to do, it takes three queries."""
    steps = catalogue.register_receipts, _ready_sweeps, close.close_minutes, wake_workers
    for_each(steps, lambda step: step(now))


def _ready_sweeps(now: datetime) -> None:
    for_each((step for step, has_rows in _rows_for_steps().items() if has_rows), lambda step: step(now))


@prepared.exist
def _rows_for_steps() -> dict[Callable[[datetime], None], QuerySet[Any]]:
    return {readiness.schedule: readiness.waiting(), checkups.judge_stale: checkups.stale()}


def wake_workers(now: datetime) -> None:
    if kinds := order.with_work():
        order.wake_workers(kinds, present_at(now))


def present_at(now: datetime) -> Present:
    """A radar whose clock is fast does not move it on."""
    [(begun, shown)] = _newest_minutes(now, minute_of(now)) or [(_NEVER, None)]
    return Present(now, shown or _NEVER, begun)


@prepared.rows
def _newest_minutes(now: datetime, open_until: datetime) -> QuerySet[Any]:
    minutes = Minute.objects.live_between(_NEVER, open_until).order_by("-time")
    shown = minutes.filter(listed__isnull=False, time__lte=now).values("time")[:1]
    return minutes.values_list("time", Subquery(shown))[:1]


def is_starved(now: datetime) -> bool:
    """Whether the map is late, and the workers have what they need to move it on."""
    present = present_at(now)
    return now - present.shown > _USUAL_AGE and order.is_wanted_elsewhere(present)


def resume(now: datetime, *, other_workers: bool) -> None:
    """Pick up where the last run ended."""
    if not other_workers:
        order.resume(now)
    readiness.report_waiting(list(SweepRow.objects.exclude(waiting_for="").select_related("site")))


def remove_partial_files(home: Home, now: datetime) -> None:
    """What a killed writer left behind."""
    for folder in home.raw, home.receipts, home.decoded, home.products, home.frames, home.rejected:
        for path in folder.rglob(f".*{PARTIAL_SUFFIX}"):
            try:
                if path.stat().st_mtime < (now - claims.LEASE).timestamp():
                    path.unlink()
            except FileNotFoundError:
                continue
