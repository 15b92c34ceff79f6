import os
import shutil
import socket
import sqlite3
import subprocess
from contextlib import closing
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.utils import timezone

from constants import secret_store
from constants.accounts.models import User
from monitoring.alarms import mail, outbox
from monitoring.alarms.models import Letter
from monitoring.constants.twin.models import TwinCopy
from processing.archive import upkeep
from processing.pipeline.models import Pulse, RawFile
from station.doctor import machine, rows, services
from tests.harness import VITAL_LOOPS
from tests.processes import AMAGUMO, Deployment, redis

pytestmark = pytest.mark.whole_station


def amagumo(deployment, *arguments, **variables):
    done = subprocess.run(
        [*AMAGUMO, *arguments],
        env=deployment.environment | variables,
        capture_output=True,
        text=True,
        check=False,
    )
    assert "Traceback" not in done.stderr
    return done.returncode, " ".join(done.stdout.split())


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def said(check):
    return " | ".join(" ".join(finding) for finding in check())


def test_it_names_each_fix_until_the_station_is_sound_and_changes_nothing(tmp_path):
    deployment = Deployment(tmp_path / "home")

    def doctor():
        before = contents(tmp_path)
        found = amagumo(deployment, "doctor", NUMBA_CACHE_DIR=str(tmp_path / "kernels"))
        assert contents(tmp_path) == before
        return found

    status, output = doctor()
    assert (status, "station.sqlite3 does not exist fix: the first start makes it" in output) == (1, True)
    amagumo(deployment, "user", "aoi", "--role", "admin")
    status, output = doctor()
    assert (status, "FAULT retention neither an archive nor days" in output) == (1, True)
    amagumo(deployment, "constants", "set", "station_days_without_archive=30")
    status, output = doctor()
    assert (status, "warning workers the station is not running" in output) == (0, True), output

    with closing(sqlite3.connect(deployment.home / "station.sqlite3")) as connection, connection:
        connection.execute("DELETE FROM django_migrations WHERE app = 'logs'")
    status, output = doctor()
    assert (status, "lacks migrations: 1" in output) == (1, True)


def test_it_goes_on_when_the_database_and_redis_are_down_and_shows_no_password(tmp_path):
    status, output = amagumo(
        Deployment(tmp_path / "home"),
        "doctor",
        DATABASE_URL=f"postgres://me:hunter2@{str(tmp_path).replace('/', '%2F')}/rain",
        REDIS_URL=f"redis+socket://:hunter2@{tmp_path}/none",
    )
    assert status == 1
    for part in (
        "ok home",
        "correct DATABASE_URL",
        "correct REDIS_URL",
        "skipped workers it needs the database",
    ):
        assert part in output
    assert "hunter2" not in output


def test_a_bad_variable_is_a_finding(tmp_path):
    status, output = amagumo(Deployment(tmp_path / "home"), "doctor", AMAGUMO_TRUSTED_PROXIES="nearby")
    assert (status, "FAULT settings AMAGUMO_TRUSTED_PROXIES" in output) == (1, True)


def test_a_real_redis_answers(tmp_path_factory, settings):
    with redis(tmp_path_factory.mktemp("r")) as settings.REDIS_URL:
        assert said(services.redis).startswith("ok")


def test_home_disk_secrets_and_kernels(tmp_path, monkeypatch):
    monkeypatch.delenv("AMAGUMO_SECRET_KEY", raising=False)
    monkeypatch.setenv("AMAGUMO_HOME", str(tmp_path / "typo"))
    assert "FAULT" in said(machine.home)
    monkeypatch.setenv("AMAGUMO_HOME", str(tmp_path))
    key = tmp_path / "secret-key"
    key.write_text("k" * 50)
    key.chmod(0o644)
    tmp_path.chmod(0o755)
    assert said(machine.secrets).endswith(f"chmod o= {key}")
    key.chmod(0o640)
    assert said(machine.secrets).startswith("ok")
    monkeypatch.setenv("AMAGUMO_SECRET_KEY", "secret")
    assert "short enough to guess" in said(machine.secrets)
    assert "set NUMBA_CACHE_DIR" in said(lambda: machine.kernels(key / "kernels"))
    for free, verdict in (1e8, "FAULT"), (1e9, "warning"), (1e10, "ok"):
        monkeypatch.setattr(shutil, "disk_usage", lambda _, free=free: SimpleNamespace(free=free))
        assert said(machine.disk).startswith(verdict)
    monkeypatch.setattr(os, "access", lambda path, _: path != key)
    assert f"cannot write to {key}" in said(machine.home)


def test_workers_clocks_and_the_twin_of_a_running_station(station, settings):
    settings.PRODUCTION, now = True, timezone.now()
    assert said(rows.workers).startswith("FAULT the station is not running")
    Pulse.objects.bulk_create(Pulse(name=loop, at=now) for loop in VITAL_LOOPS if loop != "workers")
    assert said(rows.workers) == "FAULT stopped or failing: Workers celery --app station.celery worker"
    Pulse.beat("workers", now)
    assert [said(check)[:2] for check in (rows.workers, rows.clocks)] == ["ok", "ok"]
    RawFile.objects.create(received_at=now, due_at=now, message="OSError: full")
    assert "FAULT jobs are failing: OSError: full" in said(rows.workers)
    Pulse.beat("workers", now + timedelta(hours=1))
    assert "FAULT this clock is behind" in said(rows.clocks)
    station.set(station_twin_url="http://twin.example")
    TwinCopy.objects.create(url="http://twin.example", tried_at=now, trouble="refused")
    assert "does not accept the token" in said(rows.twin)


def test_an_archive_must_be_there(station, settings, tmp_path):
    settings.ARCHIVE = tmp_path / "archive"
    assert "does not exist" in said(rows.retention)
    settings.ARCHIVE.mkdir()
    upkeep.archive_in_use()
    assert said(rows.retention).startswith("ok")
    (settings.ARCHIVE / "amagumo-archive.json").unlink()
    assert "is not the archive" in said(rows.retention)


def test_a_port_that_is_taken(db, monkeypatch):
    with socket.socket(type=socket.SOCK_DGRAM) as other:
        other.bind(("127.0.0.1", 0))
        monkeypatch.setenv("AMAGUMO_SYSLOG", str(other.getsockname()[1]))
        assert "FAULT AMAGUMO_SYSLOG: cannot listen" in said(rows.ports)
    assert "is free for syslog" in said(rows.ports)


@pytest.mark.parametrize("unfit", [{"role": "viewer"}, {"is_active": False}, {"password": None}])
def test_an_administrator_must_be_able_to_sign_in(db, settings, unfit):
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
    User.objects.create_user("aoi", **{"role": "admin", "password": "x"} | unfit)
    assert said(rows.administrator).endswith("amagumo user NAME --role admin")


def test_mail_from_not_set_up_to_failing(station):
    assert said(rows.announcements).startswith("warning alarms sound only")
    station.set(station_alarm_recipients=["duty@example.org"])
    assert said(rows.announcements).startswith("FAULT station_mail_server")
    station.set(station_mail_server="smtp://me@mail.example", station_mail_sender="station@example.org")
    assert "needs a stored password" in said(rows.announcements)
    secret_store.put(mail.SERVER_KEY, "smtp://me@mail.example", "hunter2", author="test")
    assert "has not been tried" in said(rows.announcements)
    outbox.post_mail(["duty@example.org"], "", "", station.now)
    Letter.objects.update(attempts=1, failure="554 no")
    assert said(rows.announcements).startswith("FAULT the last mail failed: 554 no")
