"""Calling the scheduler before its pause is over. It loses no work if a ring is lost, and only waits."""

import threading
import time

from django.db import connection

_CHANNEL, _LISTEN_S = "amagumo_scheduler", 10
# However often the bell rings, the rounds that it calls get a tenth of a core. That much may be saved up
# for a few rounds in quick succession, as from a minute's last file to its frame.
_SHARE_OF_A_CORE, _SAVED_UP_S = 0.1, 0.1

_rung = threading.Event()


def ring_here() -> None:
    """From the scheduler's own process. This needs no database."""
    _rung.set()


def ring() -> None:
    """From any process. Within a transaction, others hear it at the commit."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"NOTIFY {_CHANNEL}")
    else:
        ring_here()


def pass_on_rings() -> None:
    """On PostgreSQL, for a thread beside the scheduler's. It returns now and then, to show that it works."""
    with connection.cursor() as cursor, connection.wrap_database_errors:
        cursor.execute(f"LISTEN {_CHANNEL}")
        for _notice in connection.connection.notifies(timeout=_LISTEN_S):
            ring_here()


class Pause:
    """The scheduler's `time.sleep`. A ring ends it, as soon as its thread has processor time to spend."""

    def __init__(self) -> None:
        self._credit_s, self._used_s, self._at_s = _SAVED_UP_S, 0.0, time.monotonic()

    def __call__(self, longest_s: float) -> None:
        used_s, at_s = time.thread_time(), time.monotonic()
        earned_s = min(self._credit_s + _SHARE_OF_A_CORE * (at_s - self._at_s), _SAVED_UP_S)
        self._credit_s = max(earned_s - (used_s - self._used_s), -_SHARE_OF_A_CORE * longest_s)
        self._used_s, self._at_s = used_s, at_s
        if deaf_s := max(-self._credit_s / _SHARE_OF_A_CORE, 0):
            time.sleep(deaf_s)
        _rung.wait(longest_s - deaf_s)
        _rung.clear()  # before the round, which sees whatever was rung for
