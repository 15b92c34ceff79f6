"""The station's threads. A round that fails is reported and repeated."""

import logging
import threading
import time
from collections.abc import Callable

from django.db import Error, connection
from kombu.exceptions import OperationalError as BrokerError
from redis import RedisError

_PAUSE_AFTER_ERROR_S = 2.0
_REPEAT_ERROR_S = 60.0

log = logging.getLogger(__name__)


def start(name: str, target: Callable[[], object]) -> threading.Thread:
    thread = threading.Thread(target=target, name=name, daemon=True)
    thread.start()
    return thread


def repeat(name: str, every_s: float, one_round: Callable[[], object]) -> threading.Thread:
    def loop() -> None:
        reported_at: float | None = None
        while True:
            try:
                one_round()
            except Exception as error:
                if reported_at is None or time.monotonic() - reported_at > _REPEAT_ERROR_S:
                    reported_at = time.monotonic()
                    foreseen = isinstance(error, OSError | Error | BrokerError | RedisError)
                    log.error("The %s is failing, and keeps trying: %s", name, error, exc_info=not foreseen)
                connection.close()
                time.sleep(_PAUSE_AFTER_ERROR_S)
            else:
                if reported_at is not None:
                    reported_at = None
                    log.info("The %s works again", name)
            time.sleep(every_s)

    return start(name, loop)
