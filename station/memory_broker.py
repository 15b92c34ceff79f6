"""Celery's broker within one process. Unlike kombu's own, it waits for a message and does not poll."""

import threading
from queue import Empty
from typing import Any

from kombu.transport import memory

_posted = threading.Event()


class Channel(memory.Channel):
    def _put(self, queue: str, message: Any, **options: Any) -> None:
        super()._put(queue, message, **options)
        _posted.set()


class Transport(memory.Transport):
    Channel = Channel

    def drain_events(self, connection: Any, timeout: float | None = None) -> None:
        while True:
            _posted.clear()
            try:
                return self.cycle.get(self._deliver, timeout=timeout)
            except Empty:
                if not _posted.wait(timeout):
                    raise TimeoutError from None
