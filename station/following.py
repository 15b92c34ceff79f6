"""Keeping a process that does the station's work on the latest revision, and known to be alive."""

import threading

from django.utils import timezone

from constants import push_out
from monitoring.pulses import Loop
from processing.pipeline.models import Pulse
from station import loops

_EVERY_S = 1.0


def take_latest() -> None:
    push_out.follow(timezone.now())


def keep_taking() -> threading.Thread:
    return loops.repeat("push-out", _EVERY_S, take_latest)


def keep_beating() -> threading.Thread:
    """For a process that has workers. Busy ones must not look dead, so it is a thread and not a task."""
    return loops.repeat("workers' pulse", _EVERY_S, lambda: Pulse.beat(Loop.WORKERS, timezone.now()))
