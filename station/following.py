"""Keeping a process that does the station's work on the latest revision, and known to be alive."""

import threading
from collections.abc import Iterable

from django.conf import settings
from django.utils import timezone

from constants import push_out, time_zone
from processing.jobs import claims, loops
from processing.jobs.queues import Queue
from processing.pipeline.jobs import WORKERS
from processing.pipeline.models import Pulse

_EVERY_S = 1.0
_VOUCH_EVERY_S = claims.SILENT.total_seconds() / 5


def take_latest() -> None:
    push_out.follow(timezone.now())
    time_zone.follow()


def keep_taking() -> threading.Thread:
    return loops.repeat("push-out", _EVERY_S, take_latest)


def keep_beating(queues: Iterable[Queue] = Queue) -> threading.Thread:
    """For a process that has workers. Busy ones must not look dead, so it is a thread and not a task."""
    return loops.repeat("workers' pulse", _VOUCH_EVERY_S, lambda: beat(queues))


def beat(queues: Iterable[Queue]) -> None:
    names = WORKERS.name, *(queue.pulse for queue in queues if settings.REDIS_URL)
    Pulse.store(dict.fromkeys(names, timezone.now()))


def keep_vouching() -> threading.Thread:
    """For a process that does jobs and can die alone. If it does, they are taken back within seconds."""
    claims.vouch(timezone.now())  # before the first job
    return loops.repeat("jobs' pulse", _VOUCH_EVERY_S, lambda: claims.vouch(timezone.now()))
