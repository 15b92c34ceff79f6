"""What once stopped a running station. benchmarks/stall_drill.py has those that need time or a small disk."""

import socket
import sqlite3
import subprocess
import tempfile
from contextlib import ExitStack, closing
from pathlib import Path
from urllib.parse import quote, urlsplit

import pytest
from django.db import OperationalError
from django.db.backends.sqlite3.base import DatabaseWrapper
from django.db.models import QuerySet

from station.runtime import sqlite_reserve, web_server
from tests import processes, sweeps
from tests.callers import caller
from tests.deploy.servers import ask
from tests.processes import AMAGUMO, Deployment, address_of

pytestmark = pytest.mark.whole_station


def test_it_starts_without_its_database_takes_sweeps_and_then_serves_a_crowd(tmp_path):
    with tempfile.TemporaryDirectory() as folder, processes.postgresql() as url, ExitStack() as stack:
        # The station reaches the server's socket through a link, which can be taken away.
        way, server = Path(folder, "way"), urlsplit(url).netloc.partition("@")[2].replace("%2F", "/")
        way.symlink_to(server)
        deployment = Deployment(
            tmp_path, DATABASE_URL=f"postgresql://amagumo@{quote(str(way), safe='')}/postgres"
        )
        issuing = *AMAGUMO, "token", "sender", "east", "--sites", "kanto"
        token = subprocess.check_output(issuing, env=deployment.environment, text=True).strip()
        way.unlink()
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        station = stack.enter_context(deployment.run("--sweeps", "0", "--port", str(port)))
        to = station.wait_to_say(r"Senders connect to (\S+)")[1]
        assert "waits for it" in station.output
        assert ask(port, "/healthz").status == 503

        (files := tmp_path / "radar").mkdir()
        sweeps.mlit(files, "kanto", 0), sweeps.mlit(files, "ujiie", 0)
        environment = deployment.environment | {"AMAGUMO_SENDER_TOKENS": token}
        sent = subprocess.run(
            [*AMAGUMO, "send", files, "--to", to], env=environment, capture_output=True, text=True
        )
        assert "1 accepted, 1 refused" in sent.stdout

        way.symlink_to(server)
        address_of(station)
        station.wait_for(deployment.listed)
        for _ in range(min(1200, web_server.room_for_readers())):  # past select()'s limit
            stack.enter_context(socket.create_connection(("127.0.0.1", port)))
        with socket.create_connection(("127.0.0.1", port)) as last:
            last.sendall(b"GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n")
            assert last.recv(12) == b"HTTP/1.1 200"
        with socket.create_connection(("127.0.0.1", port)) as browser:  # the map asks the time by HEAD
            for path, connection in (
                ("/", "keep-alive"),
                ("/static/amagumo.css", "keep-alive"),
                ("/", "close"),
            ):
                asked = f"HEAD {path} HTTP/1.1\r\nHost: localhost\r\nConnection: {connection}\r\n\r\n"
                browser.sendall(asked.encode())
            with browser.makefile("rb") as answers:
                assert [each[:12] for each in answers.read().split(b"\r\n\r\n")] == [
                    *[b"HTTP/1.1 200"] * 3,
                    b"",
                ]
        assert "connection limit" not in station.output
        assert "Traceback" not in station.output


def test_with_its_reserve_sqlite_writes_on_and_needs_no_more_disk(tmp_path, monkeypatch, django_db_blocker):
    def sizes():
        return {each.name: each.stat().st_blocks for each in tmp_path.iterdir()}

    path = tmp_path / "station.sqlite3"
    options = {"init_command": "PRAGMA journal_mode=WAL"}
    own = {"NAME": path, "OPTIONS": options, "TIME_ZONE": None, "CONN_MAX_AGE": None, "AUTOCOMMIT": True}
    wrapper = DatabaseWrapper(own | {"CONN_HEALTH_CHECKS": False}, "reserve")
    monkeypatch.setattr(sqlite_reserve, "connection", wrapper)
    with django_db_blocker.unblock(), closing(wrapper):
        wrapper.cursor().execute("CREATE TABLE lines (text)")
        sqlite_reserve.top_up()
        before = sizes()
        with closing(sqlite3.connect(path, isolation_level=None)) as other:
            for _ in range(120):
                other.execute("INSERT INTO lines VALUES (zeroblob(100000))")
        assert sizes() == before
        sqlite_reserve.top_up()
        assert sizes()[path.name] > before[path.name]


@pytest.mark.django_db
def test_a_token_works_when_its_use_cannot_be_noted(monkeypatch):
    def fail(*_rows, **_values):
        raise OperationalError("database or disk is full")

    viewer = caller("viewer token")
    monkeypatch.setattr(QuerySet, "update", fail)
    assert viewer.get("/api/v1/gauges/").status_code == 200
