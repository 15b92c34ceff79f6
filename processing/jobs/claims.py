"""Rows that stand for work: claiming, finishing, failing and trying again.

Only bad input ends a job unfinished, and input that keeps killing its worker counts as bad. Any other
failure is tried again, ever more slowly, without end.
"""

import errno
import logging
import threading
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any, TypeVar

from django.db.models import F, Q, QuerySet

from constants import prepared, time_zone
from constants.errors import BadInput, failure_of
from constants.language import about
from constants.language import gettext as _
from constants.push_out import this_device
from processing.formats.header_json import plain_text
from processing.jobs.models import Job, Pulse, State
from processing.jobs.rounds import Clock

# A job that has run for SLOW is no longer waited for, and after LEASE it is also given to another worker.
SLOW, LEASE = timedelta(seconds=30), timedelta(minutes=3)
# A separate worker vouches for its job every few seconds, and is taken for dead after this long without.
SILENT = timedelta(seconds=15)
FIRST_RETRY, SLOWEST_RETRY = timedelta(seconds=2), timedelta(minutes=10)
SLOWEST_WITHOUT_ROOM = timedelta(seconds=20)  # a full disk is mended all at once
# A job's message after each death in a row. The last one ends it.
DEATHS = (
    _("its worker died"),
    *(_("its worker died %(times)s times in a row", times=times) for times in (2, 3, 4)),
)
# A job that was running at more restarts than this may be their cause, and is no longer waited for.
FREE_RESTARTS = 8
WORKER_DIED = "worker died"  # the name of a `Pulse`
COMPILING = "worker compiles"  # and of one that a starting worker gives
_MESSAGE_CHARACTERS = 2000

UNFINISHED = Q(state__in=[State.PENDING, State.RUNNING])

JobT = TypeVar("JobT", bound=Job)

log = logging.getLogger(__name__)
_in_hand: dict[int, Job] = {}  # what this process is working on
_vouching = threading.Event()  # threads that live and die with the sweeper need not


class Superseded(Exception):
    """The job was withdrawn, or finished by another worker, meanwhile."""


class Postponed(Exception):
    """The job gives its worker back, and goes on when its turn comes again. That is no failure."""


def attempt(
    model: type[JobT],
    job_id: int,
    work: Callable[[JobT, Clock], None],
    clock: Clock,
    lease: timedelta = LEASE,
) -> None:
    """Run `work`, which must call `finish`, if the job is still to be done. Safe to call twice."""
    now, rows = clock(), model._default_manager
    if not _claim(model, job_id, now, now + lease, now if _vouching.is_set() else None, this_device()):
        return
    [job] = _job(model, job_id)
    whose = {"site": job.site_slug}
    _in_hand[id(job)] = job
    try:
        time_zone.follow()
        work(job, clock)
    except Superseded:
        pass
    except Postponed:
        _this_attempt(job).update(
            state=State.PENDING, due_at=clock(), woken_at=None, attempts=F("attempts") - 1
        )
    except BadInput as error:
        log.warning(about(job, error), extra=whose)
        refuse(rows.filter(pk=job_id), clock(), str(error))
    except Exception as error:
        message = failure_of(error)
        unforeseen = not isinstance(error, OSError)
        said = _("%(job)s failed and will be tried again: %(cause)s", job=job, cause=message)
        log.error(said, exc_info=unforeseen, extra=whose)
        no_room = isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT)
        _retry_later(job, message, clock(), SLOWEST_WITHOUT_ROOM if no_room else SLOWEST_RETRY)
    finally:
        del _in_hand[id(job)]


@prepared.update
def _claim(
    model: type[Job], job_id: int, now: datetime, until: datetime, alive_at: datetime | None, device: str
) -> tuple[QuerySet[Any], dict[str, Any]]:
    due = model._default_manager.filter(pk=job_id, state=State.PENDING, due_at__lte=now)
    claim = {"state": State.RUNNING, "due_at": until, "woken_at": alive_at, "device": device}
    return due, {"attempts": F("attempts") + 1, **claim}


@prepared.rows
def _job(model: type[Job], job_id: int) -> QuerySet[Any]:
    job = model._default_manager.filter(pk=job_id)
    return job.select_related(*model.LOADED_WITH) if model.LOADED_WITH else job


def vouch(now: datetime) -> None:
    """Say that this process's jobs are still being worked on. For a thread that does none of them."""
    _vouching.set()
    for job in list(_in_hand.values()):
        _this_attempt(job).update(woken_at=now)


def finish(job: Job, now: datetime, **results: Any) -> None:
    """Call it in the transaction that stores the job's effects, which `Superseded` then rolls back.

    The first attempt to get here wins, or a job that outlasts its lease could never end.
    """
    if results:
        row, done = _finishing(type(job), job.pk, now)
        is_first = bool(row.update(**done, **results))
    else:
        is_first = _finish(type(job), job.pk, now)
    if not is_first:
        raise Superseded


def _finishing(model: type[Job], job_id: int, now: datetime) -> tuple[QuerySet[Any], dict[str, Any]]:
    row = model._default_manager.filter(UNFINISHED, pk=job_id)
    return row, {"state": State.DONE, "message": "", "finished_at": now, "has_news": True}


_finish = prepared.update(_finishing)


def refuse(rows: QuerySet[Any], now: datetime, cause: str) -> None:
    message = plain_text(cause, _MESSAGE_CHARACTERS)
    rows.filter(UNFINISHED).update(state=State.REFUSED, message=message, finished_at=now, has_news=True)


def again(rows: QuerySet[Any], now: datetime) -> None:
    rows.update(state=State.PENDING, due_at=now, woken_at=None, message="")


def stalled(model: type[JobT], now: datetime) -> QuerySet[JobT]:
    running = model._default_manager.filter(state=State.RUNNING)
    return running.filter(Q(woken_at__lt=now - SILENT) | Q(due_at__lt=now))


def requeue_stalled(model: type[Job], now: datetime) -> None:
    for job in stalled(model, now):
        if job.woken_at and job.woken_at < now - SILENT:
            _count_death(job, now)
        else:
            log.error(_("%(job)s stalled and will be tried again", job=job), extra={"site": job.site_slug})
            _retry_later(job, _("its worker stopped or hung"), now)


def requeue_interrupted(model: type[Job], now: datetime) -> None:
    """At a start with no other workers, nothing that is marked as running or woken can be."""
    unfinished = model._default_manager.filter(UNFINISHED)
    again(unfinished.filter(attempts__lte=FREE_RESTARTS), now)
    for job in unfinished.filter(state=State.RUNNING):
        _count_death(job, now)


def awaited(model: type[JobT], now: datetime) -> QuerySet[JobT]:
    """Unfinished, and with no failure or slowness that would make waiting for them unwise."""
    brisk = Q(state=State.RUNNING, due_at__gt=now + LEASE - SLOW)
    return model._default_manager.filter(Q(state=State.PENDING) | brisk, message="")


def _count_death(job: Job, now: datetime) -> None:
    cause = DEATHS[DEATHS.index(job.message) + 1 if job.message in DEATHS[:-1] else 0]
    Pulse.beat(WORKER_DIED, now)
    if cause != DEATHS[-1]:
        message = _("%(job)s will be tried again: %(cause)s", job=job, cause=cause)
        log.error(message, extra={"site": job.site_slug})
        _retry_later(job, cause, now, FIRST_RETRY)
        return
    log.error(_("%(job)s is set aside: %(cause)s", job=job, cause=cause), extra={"site": job.site_slug})
    refuse(_this_attempt(job), now, cause)
    job.set_aside(cause)


def _this_attempt(job: Job) -> QuerySet[Any]:
    return type(job)._default_manager.filter(pk=job.pk, state=State.RUNNING, attempts=job.attempts)


def _retry_later(job: Job, message: str, now: datetime, slowest: timedelta = SLOWEST_RETRY) -> None:
    due_at = now + min(FIRST_RETRY * 2 ** min(job.attempts - 1, 16), slowest)
    cause = plain_text(message, _MESSAGE_CHARACTERS)
    _this_attempt(job).update(state=State.PENDING, due_at=due_at, woken_at=None, message=cause, has_news=True)
