"""The threads that fill the logs and trim them."""

import logging
import socket
import threading

from django.utils import timezone

from constants.errors import BadInput
from monitoring.logs import floods, process_log, retention
from monitoring.logs.syslog import Receiver
from station import environment, log_keeping, loops

_SYSLOG_EVERY_S = 0.2

log = logging.getLogger(__name__)


def start() -> list[threading.Thread]:
    log_keeping.keep(web=True)
    return [
        *_syslog(),
        loops.repeat("process log", 1.0, lambda: process_log.collect(timezone.now())),
        loops.repeat("logs' retention", 2.0, lambda: retention.forget_old(timezone.now())),
    ]


def syslog_socket() -> socket.socket | None:
    if not (address := environment.endpoint("AMAGUMO_SYSLOG")):
        return None
    listener = socket.socket(socket.AF_INET6 if ":" in address[0] else socket.AF_INET, socket.SOCK_DGRAM)
    try:
        listener.bind(address)
    except OSError as error:
        listener.close()
        raise BadInput(
            f"AMAGUMO_SYSLOG: cannot listen on {address[0]} port {address[1]}: {error.strerror}"
        ) from error
    return listener


def _syslog() -> list[threading.Thread]:
    if not (listener := syslog_socket()):
        return []
    log.info("Taking syslog on %s, UDP port %d", *listener.getsockname()[:2])
    receiver = Receiver(listener)
    return [
        loops.repeat("syslog", _SYSLOG_EVERY_S, lambda: receiver.collect(timezone.now())),
        loops.repeat("count of dropped syslog", 1.0, lambda: floods.report(receiver.limiter, timezone.now())),
    ]
