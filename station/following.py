"""Keeping a process that does the station's work on the latest revision of the constants."""

import threading

from django.utils import timezone

from constants import push_out
from station import loops

_EVERY_S = 1.0


def take_latest() -> None:
    push_out.follow(timezone.now())


def keep_taking() -> threading.Thread:
    return loops.repeat("push-out", _EVERY_S, take_latest)
