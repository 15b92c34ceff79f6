"""Getting a station's home and database ready for a command."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import django
from django.core.management import call_command
from django.db import Error, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from filelock import FileLock

from constants.errors import BadInput
from processing.home import Home
from station import environment

_LOCK = ".setup.lock"
_SCHEMES = {
    "DATABASE_URL": ("postgresql", "postgres", "sqlite"),
    "REDIS_URL": ("redis", "rediss", "redis+socket"),
}


@contextmanager
def opened() -> Iterator[None]:
    """Set Django up on a database that is up to date. Its failures become messages."""
    with unprepared():
        _migrate()
    with _failures_as_messages():
        from constants import time_zone

        time_zone.follow()
        yield


@contextmanager
def unprepared() -> Iterator[None]:
    """Set Django up on a database that may be empty, and keep other commands waiting."""
    check_urls()
    home = environment.home_path()
    Home(home).make()
    # Two commands that start at once must not both make the key or the tables.
    with _failures_as_messages(), FileLock(home / _LOCK):
        django.setup()
        if connection.vendor == "sqlite" and not connection.is_in_memory_db():  # type: ignore[attr-defined]
            with suppress(FileExistsError):  # it will hold secrets
                Path(connection.settings_dict["NAME"]).touch(mode=0o600, exist_ok=False)
        yield


def was_set_up() -> bool:
    """Whether any command has been run on this home."""
    return (environment.home_path() / _LOCK).exists()


@contextmanager
def as_it_is() -> Iterator[None]:
    """Set Django up on a station that exists, and migrate nothing."""
    check_urls()
    home = environment.home_path()
    if not home.is_dir() or not (os.environ.get("DATABASE_URL") or (home / "station.sqlite3").exists()):
        raise BadInput(f"there is no station in {home}; give --home, or set AMAGUMO_HOME and DATABASE_URL")
    with _failures_as_messages():
        django.setup()
        yield


@contextmanager
def _failures_as_messages() -> Iterator[None]:
    try:
        yield
    except Error as error:
        url, home = os.environ.get("DATABASE_URL"), environment.home_path()
        where = "DATABASE_URL" if url else f"the database in {home}"
        raise BadInput(f"{where} cannot be used: {' '.join(str(error).split())}") from error


def check_urls() -> None:
    """The message leaves the value out, since it may hold a password."""
    for name, schemes in _SCHEMES.items():
        if (url := os.environ.get(name)) and _scheme_of(url) not in schemes:
            raise BadInput(f"{name} must have the form {schemes[0]}://USER:PASSWORD@HOST:PORT/DATABASE")


def _scheme_of(url: str) -> str | None:
    try:
        parts = urlsplit(url)
        return parts.scheme if parts.port != 0 else None
    except ValueError:  # such as a port that is no number
        return None


def is_newer(executor: MigrationExecutor) -> bool:
    """Whether one of this release's apps has a migration applied that the release does not know."""
    loader = executor.loader
    return any(
        app in loader.migrated_apps and (app, name) not in loader.graph.nodes
        for app, name in loader.applied_migrations
    )


def _migrate() -> None:
    from constants.seeding import seed

    executor = MigrationExecutor(connection)
    if is_newer(executor):
        raise BadInput("this station's database was made by a newer Amagumo")
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        # Django records a migration after committing it, and a kill in between would leave tables that every
        # later start trips over. SQLite can switch its checks off only outside a transaction.
        with connection.constraint_checks_disabled(), transaction.atomic():
            call_command("migrate", verbosity=0, skip_checks=True)
    # A release may have new defaults without having a migration.
    seed()
