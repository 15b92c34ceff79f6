"""The threads that watch the devices."""

import threading

from django.utils import timezone

from monitoring.devices import poller
from station import loops

_LOOK_EVERY_S = 0.5


def start() -> list[threading.Thread]:
    return [loops.repeat("SNMP poller", _LOOK_EVERY_S, lambda: poller.poll(timezone.now))]
