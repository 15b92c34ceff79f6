"""Whether this server can answer, and whether the processing behind it is moving."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.db.models import QuerySet

from constants import prepared
from processing.jobs.claims import COMPILING, LEASE, SILENT
from processing.jobs.loops import lives
from processing.jobs.registry import JobKind, Urgency, job_kinds
from processing.pipeline.models import Frame, Pulse, State, SweepRow

STUCK_AFTER = timedelta(minutes=2)
IDLE_AFTER = timedelta(seconds=30)
_MUST_HAVE_RUN = ("inbox", "sweeper")  # any other loop is missed once it has run


@dataclass(frozen=True)
class Health:
    problems: list[str]
    newest_frame: datetime | None
    unfinished_jobs: int
    waiting_sweeps: int


def check(now: datetime) -> Health:
    dead = [
        life.loop
        for life in lives(now)
        if not life.is_alive and (life.last_at or life.loop.name in _MUST_HAVE_RUN)
    ]
    problems = [f"the {loop} {'are' if loop.name == 'workers' else 'is'} stopped or failing" for loop in dead]
    if workers_are_behind(now):
        problems.append("the workers are behind or not running")
    if job_failures():
        problems.append("jobs are failing")
    return Health(
        problems=problems,
        newest_frame=Frame.objects.listed().values_list("minute__time", flat=True).first(),
        unfinished_jobs=sum(kind.unfinished.count() for kind in _timely()),
        waiting_sweeps=SweepRow.objects.filter(waiting_for__in=SweepRow.Wait.values).count(),
    )


def workers_are_behind(now: datetime) -> bool:
    return _any_job(State.PENDING, "due_at__lt", now - STUCK_AFTER)


def workers_are_idle(now: datetime) -> bool:
    """Jobs wait, and none was begun or finished lately. A first job is slow: it compiles the kernels."""
    lately = now - IDLE_AFTER
    return (
        _any_job(State.PENDING, "due_at__lt", lately)
        and not _any_job(State.RUNNING, "due_at__gt", now - STUCK_AFTER + LEASE)
        and not _any_job(None, "finished_at__gt", lately)
    )


def a_worker_compiles(now: datetime) -> bool:
    """It takes no message meanwhile. If that lasts, the workers are behind."""
    at = Pulse.last(COMPILING)
    return at is not None and abs(now - at) <= SILENT


def job_failures() -> dict[JobKind, str]:
    """For each kind that has a failing job, why that last failed."""
    failing = (kind for kind, has_any in _failing(*job_kinds().values()).items() if has_any)
    return {kind: job.message for kind in failing if (job := kind.failing.only("message").last())}


@prepared.exist
def _failing(*kinds: JobKind) -> dict[JobKind, QuerySet[Any]]:
    return {kind: kind.failing for kind in kinds}


def _timely() -> list[JobKind]:
    """Work for spare time may wait for as long as it must."""
    return [kind for kind in job_kinds().values() if kind.urgency < Urgency.SPARE]


def _any_job(state: State | None, lookup: str, time: datetime) -> bool:
    return any(_jobs(state, lookup, time, *_timely()).values())


@prepared.exist
def _jobs(state: State | None, lookup: str, time: datetime, *kinds: JobKind) -> dict[JobKind, QuerySet[Any]]:
    lookups = {lookup: time, **({"state": state} if state else {})}
    return {kind: kind.model._default_manager.filter(**lookups) for kind in kinds}
