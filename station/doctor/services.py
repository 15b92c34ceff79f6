"""Checks of the database and Redis."""

from collections.abc import Iterator
from pathlib import Path

import kombu
from django.conf import settings
from django.db import Error, connection
from django.db.migrations.executor import MigrationExecutor

from station import database as set_up
from station.doctor.findings import Finding, fault, ok, warning

TIME_LIMIT_S = 5


def database() -> Iterator[Finding]:
    """Leaves the connection read-only, for the checks that follow."""
    is_file, options = connection.vendor == "sqlite", connection.settings_dict["OPTIONS"]
    where = str(connection.settings_dict["NAME"]) if is_file else "PostgreSQL at DATABASE_URL"
    if is_file and not Path(where).is_file():
        yield fault(f"{where} does not exist", "the first start makes it: amagumo run")
        return
    options |= {"init_command": "", "timeout": TIME_LIMIT_S} if is_file else {"connect_timeout": TIME_LIMIT_S}
    try:
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA query_only = ON" if is_file else "SET default_transaction_read_only = on")
        executor = MigrationExecutor(connection)
    except Error as error:
        fix = (
            "check its permissions, or restore it from a back-up"
            if is_file
            else "start it, or correct DATABASE_URL"
        )
        yield fault(f"{where} cannot be used: {_first_line(error)}", fix)
        return
    if set_up.is_newer(executor):
        yield fault(f"{where} was made by a newer Amagumo", "install that version again")
    elif plan := executor.migration_plan(executor.loader.graph.leaf_nodes()):
        yield fault(
            f"{where} lacks migrations: {len(plan)}", "back it up; the next start applies them: amagumo run"
        )
    elif is_file and settings.PRODUCTION:
        yield warning("a production station is on SQLite, which only one machine can use", "set DATABASE_URL")
    else:
        yield ok(f"{where}, up to date")


def redis() -> Iterator[Finding]:
    if not settings.REDIS_URL:
        yield ok("not used: the station is one process")
        return
    limits = {"socket_connect_timeout": TIME_LIMIT_S, "socket_timeout": TIME_LIMIT_S}
    try:
        with kombu.Connection(settings.REDIS_URL, transport_options=limits) as broker:
            broker.connect()
    except Exception as error:  # each of kombu and redis has errors of its own
        yield fault(f"Redis cannot be used: {_first_line(error)}", "start it, or correct REDIS_URL")
    else:
        yield ok("it answers")


def _first_line(error: Exception) -> str:
    return " ".join(str(error).partition("\n")[0].split())
