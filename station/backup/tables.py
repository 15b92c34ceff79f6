"""A database's rows as JSON, the same from SQLite and PostgreSQL.

The models are those of the migrations that were applied, so one release reads and writes another's rows.
"""

import base64
import gzip
import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, time, timedelta
from itertools import islice
from typing import Any

from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.migrations.loader import MigrationLoader
from django.utils.duration import duration_string

from constants.errors import BadInput

ROWS_A_PIECE = 2000

Models = dict[str, Any]  # by table


def applied_migrations() -> list[tuple[str, str]]:
    return sorted(MigrationLoader(connection).applied_migrations)


def models_after(migrations: Sequence[tuple[str, str]]) -> Models:
    loader = MigrationLoader(None)
    if unknown := [f"{app}.{name}" for app, name in migrations if (app, name) not in loader.graph.nodes]:
        raise BadInput(f"this database was made by a newer Amagumo: it has the migration {unknown[0]!r:.80}")
    apps = loader.project_state(list(migrations)).apps
    found = apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in found if model._meta.managed and not model._meta.proxy}


@contextmanager
def snapshot() -> Iterator[None]:
    """Every read sees one instant, and no writer waits."""
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            cursor.execute("BEGIN DEFERRED")  # the station's own transactions take the write lock at once
            try:
                yield
            finally:
                cursor.execute("ROLLBACK")
    else:
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield


def dump(model: Any) -> Iterator[bytes]:
    fields = model._meta.local_concrete_fields
    rows = (
        model._base_manager.order_by("pk")
        .values_list(*(each.attname for each in fields))
        .iterator(ROWS_A_PIECE)
    )
    while some := list(islice(rows, ROWS_A_PIECE)):
        piece = {"table": model._meta.db_table, "columns": [each.column for each in fields], "rows": some}
        yield gzip.compress(json.dumps(piece, default=_as_text, sort_keys=True).encode(), 1, mtime=0)


def begin_loading() -> None:
    """Tables refer to each other both ways, and PostgreSQL's migrations leave some checks immediate."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SET CONSTRAINTS ALL DEFERRED")


def load(models: Models, data: bytes) -> int:
    """Insert a piece that `dump` gave, and say how many rows it had."""
    piece, quote = json.loads(gzip.decompress(data)), connection.ops.quote_name
    model = models.get(piece["table"])
    known = {each.column: each for each in model._meta.local_concrete_fields} if model else {}
    if known.keys() != set(piece["columns"]):
        raise BadInput(f"the back-up's table {piece['table']!r:.80} is not as this Amagumo knows it")
    fields = [known[column] for column in piece["columns"]]
    rows = [
        [
            each.get_db_prep_save(each.to_python(value), connection)
            for each, value in zip(fields, row, strict=True)
        ]
        for row in piece["rows"]
    ]
    columns, places = ", ".join(quote(each.column) for each in fields), ", ".join(["%s"] * len(fields))
    with connection.cursor() as cursor:
        cursor.executemany(f"INSERT INTO {quote(piece['table'])} ({columns}) VALUES ({places})", rows)
    return len(rows)


def finish_loading(models: Models) -> None:
    connection.check_constraints()
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), list(models.values())):
            cursor.execute(statement)


def _as_text(value: object) -> str:
    """As each field's `to_python` reads it."""
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return duration_string(value)
    return base64.b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)
