"""Several writers at once, on each database as the station's own settings configure it."""

import sqlite3
import threading
from contextlib import closing
from copy import deepcopy

import pytest
from django.db import Error, connection
from django.db.utils import ConnectionHandler

from processing.pipeline import ledger
from station import settings as real_settings


def test_sqlite_takes_one_writer_at_a_time_and_holds_up_no_reader(tmp_path, django_db_blocker):
    options = deepcopy(real_settings.DATABASES["default"]) | {"NAME": tmp_path / "station.sqlite3"}
    ours = ConnectionHandler({"default": options})["default"]
    with django_db_blocker.unblock(), closing(ours), ours.cursor() as cursor:
        assert cursor.execute("PRAGMA journal_mode").fetchone() == ("wal",)
        assert cursor.execute("PRAGMA busy_timeout").fetchone()[0] >= 30_000
        ours.set_autocommit(False, force_begin_transaction_with_broken_autocommit=True)  # as `atomic` does
        with closing(sqlite3.connect(options["NAME"], timeout=0)) as other:
            assert other.execute("SELECT count(*) FROM sqlite_master").fetchone() == (0,)
            # A transaction that asked for the lock only at its first write could not wait for it.
            with pytest.raises(sqlite3.OperationalError, match="locked"):
                other.execute("BEGIN IMMEDIATE")


@pytest.mark.skipif(connection.vendor != "postgresql", reason="needs AMAGUMO_TEST_SERVICES=1")
@pytest.mark.django_db(transaction=True)
def test_a_writer_that_freezes_loses_the_lock_and_its_transaction(monkeypatch):
    holding, thawed, errors = threading.Event(), threading.Event(), []

    def frozen():
        try:
            with ledger.writing():
                holding.set()
                thawed.wait()
        except Error as error:
            errors.append(error)
        connection.close()

    with monkeypatch.context() as patch:
        patch.setattr(ledger, "LONGEST_PAUSE_MS", 100)
        (thread := threading.Thread(target=frozen, daemon=True)).start()
        assert holding.wait(60)
    try:
        with connection.cursor() as cursor:
            cursor.execute("SET lock_timeout = '60s'")
        with ledger.writing():
            pass
    finally:
        thawed.set()
        thread.join()
    assert len(errors) == 1
