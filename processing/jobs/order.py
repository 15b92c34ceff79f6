"""The order of work. A message to a worker is a kind and some jobs' ids, and may be lost or doubled."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from enum import Enum, auto
from typing import Any

from celery import shared_task
from django.db.models import Q, QuerySet
from django.utils import timezone

from constants import prepared
from processing.jobs import bell, claims
from processing.jobs.models import State
from processing.jobs.registry import JobKind, Present, Urgency, job_kinds
from processing.jobs.rounds import for_each

WAKE_AGAIN = timedelta(seconds=15)
# Of work that can wait, one job of a kind is out, and one more for each that has ended this lately.
_LATELY = timedelta(seconds=2)
# Workers keep up with the map's jobs if so many have ended lately, and none has waited for long.
_BRISK_FROM, _LONG_WAIT = 4, timedelta(seconds=1)
# A prefork worker kills a job that hangs, early enough for that to count as a death within its lease.
_KILLED_BEFORE_LEASE_S = 30
# A message costs as much as a small job, so quick jobs that must queue anyway share one.
_MOST_IN_A_MESSAGE, _BEGUN_WITHIN = 8, timedelta(seconds=1)


class _Some(Enum):
    """What some of a kind's jobs of one urgency may be."""

    ASLEEP = auto()
    UNDER_WAY = auto()
    KEPT_WAITING = auto()


def with_work() -> list[JobKind]:
    return [kind for kind, has_any in _unfinished(*job_kinds().values()).items() if has_any]


def wake_workers(kinds: Sequence[JobKind], present: Present) -> None:
    """What is nearest to a frame of the newest minute goes first.

    A minute that is begun is finished before a newer one is begun. Otherwise a station that needs over a
    minute for each would never finish one. Then comes the newest minute that has arrived meanwhile, and only
    then those that were passed over. So work is postponed and never dropped, and "the present" is how far
    the station has come, not what the clock says.

    In a large network the map's jobs never all end. The backlog then goes beside them, while they are quick
    and workers are to spare.
    """
    found = {kind: _survey(kind, *present) for kind in kinds}
    for kind in kinds:
        if found[kind][None]:
            claims.requeue_stalled(kind.model, present.now)
            found[kind] = _survey(kind, *present)

    def having(some: _Some, *urgencies: Urgency) -> list[JobKind]:
        return [kind for kind in kinds if any(found[kind].get((each, some)) for each in urgencies)]

    for urgency in Urgency:
        for kind in having(_Some.ASLEEP, urgency):
            _wake(kind, urgency, present)
        if urgency is Urgency.PROMPT or not (busy := having(_Some.UNDER_WAY, urgency)):
            continue
        if (
            urgency < Urgency.BACKLOG
            and (backlog := having(_Some.ASLEEP, Urgency.BACKLOG))
            and not having(_Some.KEPT_WAITING, Urgency.MAP, Urgency.NEXT)
            and all(len(_ended_lately(kind, present.now)) >= _BRISK_FROM for kind in busy)
        ):
            for kind in backlog:
                _wake(kind, Urgency.BACKLOG, present)
        return


def is_wanted_elsewhere(present: Present) -> bool:
    """Whether a job of spare time should give its worker back."""
    return any(
        found.get((urgency, _Some.UNDER_WAY))
        for found in (_survey(kind, *present) for kind in with_work())
        for urgency in (Urgency.MAP, Urgency.NEXT)
    )


def resume(now: datetime) -> None:
    """At a start with no other workers. Where others may be running, their jobs are left to stall."""
    for_each(job_kinds().values(), lambda kind: claims.requeue_interrupted(kind.model, now))


@shared_task(name="amagumo.run_job")
def run_job(name: str, *job_ids: int) -> None:
    """Each is claimed only in its turn, so a job that kills its worker costs the others no attempt."""
    kind, until = job_kinds()[name], timezone.now() + _BEGUN_WITHIN
    for place, job_id in enumerate(job_ids):
        if place and timezone.now() > until:  # the time limit is for one job, and other workers may be free
            kind.model._default_manager.filter(pk__in=job_ids[place:], state=State.PENDING).update(
                woken_at=None
            )
            break
        kind.attempt(job_id, timezone.now)
    if not _next_in_the_queue(kind, timezone.now()):
        bell.ring()


def send(kind: JobKind, *job_ids: int) -> None:
    run_job.apply_async(
        (kind.name, *job_ids),
        queue=kind.queue.value,
        time_limit=kind.time_limit_s or kind.lease.total_seconds() - _KILLED_BEFORE_LEASE_S,
        expires=4 * WAKE_AGAIN.total_seconds(),
    )


def _wake(kind: JobKind, urgency: Urgency, present: Present) -> None:
    """Few at a time, since a queue is served in order and what is in it cannot be overtaken."""
    is_alone = kind.alone or urgency is Urgency.SPARE
    most = 1 if is_alone else kind.at_once
    ended = len(_ended_lately(kind, present.now)) if most > 1 else 0
    if urgency > Urgency.MAP:
        most = min(most, 1 + ended)
    if (out := len(_out(kind, None if is_alone else urgency, *present))) >= most:
        return
    asleep = [job_id for (job_id,) in _first_asleep(kind, urgency, *present)[: most - out]]
    sent: list[int] = []
    try:
        while rest := asleep[len(sent) :]:
            ahead = out + len(sent) if ended >= _BRISK_FROM else 0
            together = rest[: min(1 + ahead // 2, _MOST_IN_A_MESSAGE)]
            send(kind, *together)
            sent += together
    finally:
        kind.model._default_manager.filter(pk__in=sent, state=State.PENDING).update(woken_at=present.now)


def _awake(now: datetime) -> Q:
    return Q(state=State.PENDING, woken_at__range=(now - WAKE_AGAIN, now + WAKE_AGAIN))


def _due(kind: JobKind, urgency: Urgency, present: Present) -> QuerySet[Any]:
    jobs = kind.by_urgency(present)[urgency]
    return kind.model._default_manager.filter(jobs, state=State.PENDING, due_at__lte=present.now)


@prepared.exist
def _unfinished(*kinds: JobKind) -> dict[JobKind, QuerySet[Any]]:
    return {kind: kind.unfinished for kind in kinds}


@prepared.exist
def _survey(kind: JobKind, *times: datetime) -> dict[tuple[Urgency, _Some] | None, QuerySet[Any]]:
    """Under None, those of any urgency that have stalled. A job that fails or hangs holds nothing back."""
    present = Present(*times)
    now = present.now
    found: dict[tuple[Urgency, _Some] | None, QuerySet[Any]] = {None: claims.stalled(kind.model, now)}
    for urgency, jobs in kind.by_urgency(present).items():
        awaited = claims.awaited(kind.model, now).filter(jobs)
        found[urgency, _Some.ASLEEP] = _due(kind, urgency, present).exclude(_awake(now))
        found[urgency, _Some.UNDER_WAY] = awaited.filter(Q(state=State.RUNNING) | Q(due_at__lte=now))
        if urgency in (Urgency.MAP, Urgency.NEXT):
            found[urgency, _Some.KEPT_WAITING] = awaited.filter(due_at__lt=now - _LONG_WAIT)
    return found


@prepared.rows
def _first_asleep(kind: JobKind, urgency: Urgency, *times: datetime) -> QuerySet[Any]:
    present = Present(*times)
    asleep = _due(kind, urgency, present).exclude(_awake(present.now))
    return asleep.order_by(*kind.order_by).values_list("pk")[: kind.at_once]


@prepared.rows
def _out(kind: JobKind, urgency: Urgency | None, *times: datetime) -> QuerySet[Any]:
    """Those of one urgency that wait for a worker. With none, all of those and the running ones too."""
    present = Present(*times)
    if urgency is None:
        return kind.unfinished.filter(_awake(present.now) | Q(state=State.RUNNING)).values_list("pk")
    return _due(kind, urgency, present).filter(_awake(present.now)).values_list("pk")


@prepared.rows
def _next_in_the_queue(kind: JobKind, now: datetime) -> QuerySet[Any]:
    return kind.model._default_manager.filter(_awake(now)).values_list("pk")[:1]


@prepared.rows
def _ended_lately(kind: JobKind, now: datetime) -> QuerySet[Any]:
    ended = kind.model._default_manager.filter(finished_at__range=(now - _LATELY, now))
    return ended.values_list("pk")[: max(kind.at_once, _BRISK_FROM)]
