"""One writer at a time for the rows that say which sweeps and minutes exist."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime

from django.db import connection, transaction

Clock = Callable[[], datetime]

_POSTGRESQL_LOCK = 0x616D6167
# A worker that freezes, or whose machine vanishes, would otherwise hold the lock and stop the map for hours.
LONGEST_PAUSE_MS = 30_000
_TAKE_THE_LOCK = """
    SELECT set_config(name, coalesce(%s, current_setting(name)), true), pg_advisory_xact_lock(%s)
    FROM (VALUES ('idle_in_transaction_session_timeout')) AS setting (name)
"""


@contextmanager
def writing() -> Iterator[None]:
    """A transaction that waits for any other of its kind. On SQLite every transaction does. Keep it short."""
    is_outermost = not connection.in_atomic_block
    with transaction.atomic():
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                limit_ms = str(LONGEST_PAUSE_MS) if is_outermost else None
                cursor.execute(_TAKE_THE_LOCK, [limit_ms, _POSTGRESQL_LOCK])
        yield
