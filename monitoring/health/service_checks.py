"""Checks of the workers, beat, Redis and PostgreSQL. A fault that mends itself in seconds is still told."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.db import connection
from django.db.models import QuerySet
from django.utils.translation import gettext_noop

from constants import clock, prepared
from constants.models import Revision
from monitoring.alarms.readings import STATION, Condition, Level, Reading
from monitoring.alarms.registry import alarm_check
from monitoring.health import status
from monitoring.health.jobs import REDIS_EMPTIED, ROLL_CALL
from monitoring.health.station_checks import NO_ROOM, STARTING, UNSERVED, stopped
from processing.jobs import claims
from processing.jobs.loops import SILENT_AFTER
from processing.jobs.models import Job
from processing.jobs.queues import Queue
from processing.jobs.registry import job_kinds
from processing.pipeline.models import Frame, Pulse, RawFile, State

TOLD_FOR = timedelta(minutes=10)
_STARTING_WORKERS = timedelta(seconds=20)
_DIED = Condition(STATION, "worker_died")
_SET_ASIDE = Condition(STATION, "job_set_aside")


@alarm_check("lost_workers")
def lost_workers(now: datetime) -> Iterator[Reading]:
    died_at = Pulse.last(claims.WORKER_DIED)
    message = gettext_noop("A worker died during a job, which was taken back at %(time)s.")
    yield _incident(_DIED, died_at, now, message)
    # A file that cannot even be read is among the refused files.
    models = [kind.model for kind in job_kinds().values() if kind.model is not RawFile]
    found = (model for model, has_any in _have_set_aside(now, *models).items() if has_any)
    jobs = [job for model in found if (job := _set_aside(model, now).last())]
    if job := max(jobs, key=lambda job: isinstance(job, Frame), default=None):
        message = gettext_noop("%(job)s kills every worker that tries it, and has been set aside.")
        level = Level.CRITICAL if isinstance(job, Frame) else Level.WARNING
        yield Reading(_SET_ASIDE, level, message, {"job": str(job)})
    else:
        yield Reading(_SET_ASIDE, Level.OK)


def _set_aside(model: type[Job], now: datetime) -> QuerySet[Any]:
    refused = model._default_manager.filter(state=State.REFUSED, finished_at__gt=now - TOLD_FOR)
    return refused.filter(message=claims.DEATHS[-1])


@prepared.exist
def _have_set_aside(now: datetime, *models: type[Job]) -> dict[type[Job], QuerySet[Any]]:
    return {model: _set_aside(model, now) for model in models}


@alarm_check("services")
def services(now: datetime) -> Iterator[Reading]:
    if connection.vendor == "postgresql":
        message = gettext_noop("PostgreSQL was started again at %(time)s.")
        yield _incident(Condition(STATION, "database_restarted"), _database_restart(), now, message)
    if not settings.REDIS_URL:
        return
    last = Pulse.times()

    def is_silent(name: str) -> bool:
        return name not in last or abs(now - last[name]) > SILENT_AFTER

    for queue in Queue:
        grave = Level.WARNING if queue is Queue.MONITORING else Level.CRITICAL
        yield Reading(
            UNSERVED[queue],
            grave if is_silent(queue.pulse) else Level.OK,
            gettext_noop("No worker takes the %(queue)s queue."),
            {"queue": queue.value},
            raise_after=STARTING + _STARTING_WORKERS,
            explained_by=(NO_ROOM, stopped("workers")),
        )
    grave = Level.MARGIN if status.a_worker_compiles(now) else Level.WARNING
    yield Reading(
        Condition(STATION, "roll_call_missed"),
        grave if is_silent(ROLL_CALL) else Level.OK,
        gettext_noop("No heartbeat comes from Celery beat. It or Redis has stopped."),
        raise_after=STARTING + _STARTING_WORKERS,
        explained_by=(NO_ROOM, stopped("workers"), stopped("sweeper"), UNSERVED[Queue.MONITORING]),
    )
    message = gettext_noop("Redis was found restarted or emptied at %(time)s. No job is lost by that.")
    yield _incident(Condition(STATION, "redis_restarted"), last.get(REDIS_EMPTIED), now, message)


def _database_restart() -> datetime | None:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_postmaster_start_time()")
        (started_at,) = cursor.fetchone()
    return started_at if Revision.objects.filter(created_at__lt=started_at).exists() else None


def _incident(condition: Condition, at: datetime | None, now: datetime, message: str) -> Reading:
    if at is None or abs(now - at) > TOLD_FOR:
        return Reading(condition, Level.OK)
    return Reading(condition, Level.WARNING, message, {"time": clock.shown(at, "%H:%M:%S")})
