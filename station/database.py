"""Getting a station's home and database ready for a command."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

import django
from django.core.management import call_command
from django.db import Error, connection
from django.db.migrations.executor import MigrationExecutor
from filelock import FileLock

from constants.errors import BadInput
from station import environment


@contextmanager
def opened() -> Iterator[None]:
    """Set Django up on a database that is up to date. Its failures become messages."""
    home = environment.home_path()
    home.mkdir(parents=True, exist_ok=True)
    try:
        # Two commands that start at once must not both make the key or the tables.
        with FileLock(home / ".setup.lock"):
            django.setup()
            _migrate()
        yield
    except Error as error:
        where = "DATABASE_URL" if os.environ.get("DATABASE_URL") else f"the database in {home}"
        raise BadInput(f"{where} cannot be used: {' '.join(str(error).split())}") from error


def _migrate() -> None:
    from constants.seeding import seed

    executor = MigrationExecutor(connection)
    known = executor.loader.graph.nodes
    if any(
        app in ("accounts", "constants", "pipeline") and (app, name) not in known
        for app, name in executor.loader.applied_migrations
    ):
        raise BadInput("this station's database was made by a newer Amagumo")
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        call_command("migrate", verbosity=0, skip_checks=True)
    # A start that was killed just after the last migration has not done this.
    seed()
