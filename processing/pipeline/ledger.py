"""One writer at a time for the rows that say which sweeps and minutes exist."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime

from django.db import connection, transaction

Clock = Callable[[], datetime]

_POSTGRESQL_LOCK = 0x616D6167


@contextmanager
def writing() -> Iterator[None]:
    """A transaction that waits for any other of its kind. On SQLite every transaction does. Keep it short."""
    with transaction.atomic():
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_POSTGRESQL_LOCK])
        yield
