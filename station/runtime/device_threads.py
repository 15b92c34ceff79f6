"""The threads that take the devices' traps."""

import logging
import socket
import threading
from functools import partial

from django.utils import timezone

from monitoring.devices import traps
from monitoring.logs import floods
from processing.jobs import loops
from station.runtime import sockets

_TRAPS_EVERY_S = 0.1  # the sender of a v3 inform waits for up to three replies in turn

log = logging.getLogger(__name__)


def start(listener: socket.socket | None) -> list[threading.Thread]:
    if listener is None:
        return []
    where = listener.getsockname()[:2]
    log.info("Taking traps on %s, UDP port %d, as engine 0x%s", *where, traps.engine_id().hex())
    receiver = traps.Receiver(listener)
    return [
        loops.repeat(
            "trap receiver",
            _TRAPS_EVERY_S,
            lambda: receiver.collect(timezone.now()),
            pause=partial(sockets.await_datagram, listener),
        ),
        loops.repeat("count of dropped traps", 1.0, lambda: floods.report(receiver.limiter, timezone.now())),
    ]
