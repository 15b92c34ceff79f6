"""Checks of the station itself: its disk, its loops and its jobs."""

import shutil
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db.models import Max, Q, QuerySet
from django.utils.translation import gettext_noop

from constants import prepared
from constants.accounts.roles import Role
from constants.language import about
from constants.models import Revision
from monitoring.alarms.delivery import GIVE_UP_AFTER
from monitoring.alarms.models import Letter
from monitoring.alarms.readings import STATION, Condition, Level, Reading
from monitoring.alarms.registry import alarm_check
from monitoring.alarms.routing.models import Address
from monitoring.health import status
from processing.jobs.loops import lives
from processing.jobs.queues import Queue
from processing.jobs.registry import job_kinds
from processing.pipeline.models import RawFile, State


def stopped(loop: str) -> Condition:
    return Condition(STATION, "loop_stopped", loop)


def failing(kind: str) -> Condition:
    """Of a kind of job that does not make the map. Those that do share `FAILING`."""
    return Condition(STATION, "jobs_failing", kind)


NO_ROOM = Condition(STATION, "disk_exhausted")
IDLE = Condition(STATION, "workers_idle")
BEHIND = Condition(STATION, "workers_behind")
FAILING = Condition(STATION, "jobs_failing")
UNSERVED = {queue: Condition(STATION, "queue_unserved", queue.value) for queue in Queue}
_NO_WORK = (
    NO_ROOM,
    stopped("workers"),
    stopped("sweeper"),
    UNSERVED[Queue.PRIMARY],
    UNSERVED[Queue.COMPOSITE],
)
# With any of these, nothing comes through the pipeline.
PIPELINE_DOWN = (*_NO_WORK, IDLE, stopped("inbox"))

STARTING = timedelta(seconds=6)  # after a restart every pulse is old, until its loop has had a round
_DISK_MARGIN_PERCENT = 2
_LEAST_FREE_BYTES = 50 << 20
_REFUSED_WITHIN = timedelta(minutes=10)
_MINUTE = timedelta(minutes=1)


@alarm_check("disk")
def disk(_now: datetime) -> Iterator[Reading]:
    warning = Revision.objects.latest().constants.station["station_disk_warning"]
    usages = {path: shutil.disk_usage(path) for path in file_systems()}
    for path, usage in usages.items():
        percent = 100 * usage.used / max(1, usage.used + usage.free)  # as df: reserved blocks are of no use
        level = Level.OK
        for least, graver in (
            (warning - _DISK_MARGIN_PERCENT, Level.MARGIN),
            (warning, Level.WARNING),
            ((warning + 100) / 2, Level.CRITICAL),
        ):
            level = graver if percent >= least else level
        yield Reading(
            Condition(STATION, "disk_full", str(path)),
            level,
            gettext_noop("The station's disk at %(path)s is %(percent)s%% full."),
            {"path": str(path), "percent": int(percent)},
            raise_after=timedelta(seconds=10),
            clear_after=timedelta(seconds=10),
            explained_by=(NO_ROOM,),
        )
    path = min(usages, key=lambda each: usages[each].free)
    yield Reading(
        NO_ROOM,
        Level.CRITICAL if usages[path].free < _LEAST_FREE_BYTES else Level.OK,
        gettext_noop("The station's disk at %(path)s has no room left."),
        {"path": str(path)},
        clear_after=_MINUTE,
    )


def file_systems() -> list[Path]:
    """One folder on each. Any of the stores may be a mount of its own."""
    home, found = settings.HOME, dict[int, Path]()
    for path in home.root, home.inbox, home.raw, home.products, home.frames:
        if path == home.root or path.exists():
            found.setdefault(path.stat().st_dev, path)
    return list(found.values())


@alarm_check("loops")
def loops(now: datetime) -> Iterator[Reading]:
    for life in lives(now):
        loop, condition = life.loop, stopped(life.loop.name)
        if loop.when_stopped:
            level = Level.OK if life.is_alive else Level.CRITICAL
            yield Reading(condition, level, loop.when_stopped, raise_after=STARTING, explained_by=(NO_ROOM,))
        elif not loop.vital and life.last_at:
            yield Reading(
                condition,
                Level.OK if life.is_alive else Level.WARNING,
                gettext_noop(
                    "The background task %(name)s is stopped or failing. The error log has the cause."
                ),
                {"name": loop.name},
                raise_after=STARTING,
                explained_by=(NO_ROOM,),
            )


@alarm_check("jobs")
def jobs(now: datetime) -> Iterator[Reading]:
    grave = Level.MARGIN if status.a_worker_compiles(now) else Level.CRITICAL
    yield Reading(
        IDLE,
        grave if status.workers_are_idle(now) else Level.OK,
        gettext_noop("Jobs are waiting, and the workers take none."),
        raise_after=timedelta(seconds=20),
        explained_by=_NO_WORK,
    )
    yield Reading(
        BEHIND,
        Level.WARNING if status.workers_are_behind(now) else Level.OK,
        gettext_noop("The workers are behind: jobs have waited for over two minutes."),
        raise_after=_MINUTE,
        clear_after=_MINUTE,
        explained_by=PIPELINE_DOWN,
    )
    kinds, failures = job_kinds().values(), status.job_failures()
    groups = {FAILING: [kind for kind in kinds if kind.makes_map]}
    groups |= {failing(kind.name): [kind] for kind in kinds if not kind.makes_map}
    for condition, group in groups.items():
        failure = next((failures[kind] for kind in group if kind in failures), "")
        yield Reading(
            condition,
            Level.WARNING if failure else Level.OK,
            gettext_noop("Jobs are failing: %(cause)s"),
            {"cause": about(condition.item, failure) if condition.item else failure},
            raise_after=timedelta(seconds=30),
            clear_after=_MINUTE,
            explained_by=PIPELINE_DOWN,
        )


@alarm_check("refused_files")
def refused_files(now: datetime) -> Iterator[Reading]:
    condition = Condition(STATION, "files_refused")
    for newest in _last_refused(now):
        message = gettext_noop("Files refused in the last ten minutes: %(count)s. The newest: %(cause)s")
        named = newest.message if newest.name in newest.message else about(newest.name, newest.message)
        yield Reading(condition, Level.WARNING, message, {"count": _refused(now).count(), "cause": named})
        return
    yield Reading(condition, Level.OK)


def _refused(now: datetime) -> QuerySet[RawFile]:
    return RawFile.objects.filter(state=State.REFUSED, finished_at__gt=now - _REFUSED_WITHIN)


@prepared.rows
def _last_refused(now: datetime) -> QuerySet[RawFile]:
    return _refused(now).order_by("-finished_at")[:1]


@alarm_check("announcements", may_rest=True)
def announcements(now: datetime) -> Iterator[Reading]:
    messages = {
        Letter.Channel.MAIL: gettext_noop("Mail cannot be sent. The outbox gives the cause."),
        Letter.Channel.WEBHOOK: gettext_noop("The webhook cannot be called. The outbox gives the cause."),
    }
    found = set(_failing_letters(now))
    for channel, message in messages.items():
        yield Reading(
            Condition(STATION, "announcing_fails", channel.value),
            Level.WARNING if (channel, None) in found else Level.OK,
            message,
            raise_after=timedelta(seconds=30),
        )
    for address in _addresses_of_staff():
        yield Reading(
            Condition(STATION, "announcing_fails", f"address {address.pk}"),
            Level.WARNING if address.pk in {pk for _channel, pk in found} else Level.OK,
            gettext_noop("Notifications do not reach %(address)s. The outbox gives the cause."),
            {"address": str(address)},
            raise_after=timedelta(seconds=30),
            explained_by=(Condition(STATION, "announcing_fails", Letter.Channel.MAIL.value),)
            * bool(address.mailbox),
        )


@prepared.rows
def _failing_letters(now: datetime) -> QuerySet[Any]:
    recent = Letter.objects.for_staff().filter(created_at__gt=now - 2 * GIVE_UP_AFTER)
    last_ended = (
        recent.filter(due_at=None).values("channel", "address").annotate(last=Max("pk")).values("last")
    )
    retried = Q(due_at__isnull=False) & (~Q(failure="") | Q(attempts__gt=1))
    return recent.filter(retried | (Q(pk__in=last_ended) & ~Q(failure=""))).values_list("channel", "address")


@prepared.rows
def _addresses_of_staff() -> QuerySet[Address]:
    return Address.objects.exclude(user__role=Role.MAP).select_related("user")
