"""The threads that fill the error log."""

import logging
import threading
from functools import partial

from django.utils import timezone

from monitoring.devices.syslog import Receiver
from monitoring.logs import floods
from processing.jobs import loops
from station import log_keeping
from station.runtime import sockets

_SYSLOG_EVERY_S = 0.2

log = logging.getLogger(__name__)


def start() -> list[threading.Thread]:
    log_keeping.keep(web=True)
    if not (listener := sockets.datagram_socket("AMAGUMO_SYSLOG")):
        return []
    log.info("Taking syslog on %s, UDP port %d", *listener.getsockname()[:2])
    receiver = Receiver(listener)
    return [
        loops.repeat(
            "syslog",
            _SYSLOG_EVERY_S,
            lambda: receiver.collect(timezone.now()),
            pause=partial(sockets.await_datagram, listener),
        ),
        loops.repeat("count of dropped syslog", 1.0, lambda: floods.report(receiver.limiter, timezone.now())),
    ]
