"""Fetching from real servers: each file once, only when it is whole, and newest first."""

import os
import socket
import threading
from contextlib import contextmanager, nullcontext
from datetime import timedelta
from urllib.parse import quote, urlsplit

import pytest
from django.utils import timezone

from constants.errors import BadInput
from constants.models import Secret
from monitoring.alarms import engine
from monitoring.alarms.models import Alarm
from monitoring.alarms.readings import Level
from monitoring.alarms.registry import checks_with_rests
from monitoring.links.sources.checks import sources
from processing.gauges.store import storage
from processing.pipeline.intake.sources import address, jobs, register
from processing.pipeline.intake.sources.models import USUAL_EVERY_S, Source
from station.cli import main
from tests import certificates, file_servers, sweeps
from tests.callers import audit_rows, caller
from tests.file_servers import PASSWORD

SERVERS = {
    "http": file_servers.http,
    "ftp": file_servers.ftp,
    "sftp": file_servers.sftp,
    "folder": lambda folder: nullcontext(f"{folder}/"),
}


def put(folder, name, minute=-5, data=None):
    (path := folder / name).parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data or f"{name:<600}".encode())
    os.utime(path, (sweeps.at(minute).timestamp(),) * 2)
    return path


def troubles(station):
    return {each.condition.name: each.values for each in sources(station.now) if each.level is Level.WARNING}


@pytest.mark.parametrize("kind", SERVERS)
def test_each_file_comes_once_when_it_is_whole_and_newest_first(kind, fetcher, station, folder, tmp_path):
    day = folder / "2024/07/01"
    day.mkdir(parents=True)
    older, newer = (sweeps.odim(day, sweeps.at(minute)) for minute in (-10, -5))
    newest = sweeps.odim(tmp_path, sweeps.at(0))
    put(day, newest.name, data=newest.read_bytes()[:3000])  # an upload that has stalled
    for name in "next.h5.part", ".hidden.h5", "README", "list.md5":
        put(day, name)
    put(folder, "2024/06/30/雨 #1&%.bin", minute=-1440)
    with SERVERS[kind](folder) as url:
        fetcher.add(f"{url}%Y/%m/%d/")
        fetcher.poll()
        assert fetcher.names == [newer.name, older.name, "雨 #1&%.bin"]
        put(day, newest.name, minute=1, data=newest.read_bytes())
        fetcher.poll()
    assert (fetcher.names[3:], fetcher.source.files, troubles(station)) == ([newest.name], 4, {})
    station.settle()
    assert station.rate_mm_h(0, sweeps.ODIM_PLACE) > 0


def test_https_gives_its_password_only_to_a_trusted_server(fetcher, station, folder, tmp_path, monkeypatch):
    authority, file = certificates.authority(tmp_path)
    put(folder, "a.bin")
    with file_servers.http(folder, asked := [], authority.issue_cert("127.0.0.1")) as url:
        fetcher.add(url)
        fetcher.poll(1)
        assert ("certificate" in troubles(station)["fetch_failing"]["cause"], asked) == (True, [])
        monkeypatch.setenv("SSL_CERT_FILE", file)
        fetcher.poll()
    assert (fetcher.names, troubles(station)) == (["a.bin"], {})


def test_a_file_that_comes_hours_late_to_its_dated_folder_is_fetched(fetcher, folder):
    for hour in range(13):
        put(folder, f"20240701{hour:02}/r-20240701{hour:02}00.bin")
    put(folder, "2024063010/r-202406301000.bin")
    fetcher.add(f"{folder}/%Y%m%d%H/", since=sweeps.at(-60))
    fetcher.poll()
    put(folder, "2024070107/r-202407010730.bin")
    fetcher.poll(12, seconds=60)
    assert fetcher.names == ["r-202407011200.bin", "r-202407011100.bin", "r-202407010730.bin"]


def test_s3_with_a_key_and_without(fetcher):
    with file_servers.s3() as (endpoint, client):
        for name in "a-202407011150.bin", "a-202407011155.bin", "b-202407011155.bin":
            client.put_object(
                Bucket="radar", Key=f"2024/07/01/KTLX/{name}", Body=f"{name:<600}", ACL="public-read"
            )
        login = f"{file_servers.USER}:{quote(PASSWORD, safe='')}"
        fetcher.add(f"s3://{login}@radar/%Y/%m/%d/KTLX/a-*", endpoint=endpoint)
        fetcher.poll()
        assert fetcher.names == ["a-202407011155.bin", "a-202407011150.bin"]
        fetcher.add("s3://radar/2024/07/01/*/b-*", "open", endpoint=endpoint)
        fetcher.add("s3://absent/", "wrong", endpoint=endpoint)
        fetcher.poll()
    assert fetcher.names[2:] == ["b-202407011155.bin"]
    assert [*Source.objects.exclude(problem="").values_list("name", flat=True)] == ["wrong"]


@pytest.mark.parametrize("kind", ["http", "ftp", "sftp"])
def test_a_wrong_password_is_an_alarm_until_it_is_put_right(kind, fetcher, station, folder):
    put(folder, "a.bin")
    with SERVERS[kind](folder) as url:
        fetcher.add(url, password="wrong")
        fetcher.poll(1)
        cause = troubles(station)["fetch_failing"]["cause"]
        assert "401" in cause or "Authentication failed" in cause
        fetcher.change(password=PASSWORD)
        fetcher.poll()
    assert (fetcher.names, troubles(station)) == (["a.bin"], {})


@pytest.mark.parametrize(("failed_polls", "raised_s"), [(1, []), (2, [30])])
def test_one_failed_poll_is_no_alarm_but_two_are(failed_polls, raised_s, fetcher, station, folder):
    fetcher.add(f"{folder}/")
    checks, start = {"sources": checks_with_rests.__wrapped__()["sources"]}, station.now
    for second in range(0, 60, 2):
        is_failing = second < failed_polls * (USUAL_EVERY_S + 3)  # a poll takes time too
        Source.objects.update(problem="no answer" * is_failing, listed_at=start)
        engine.evaluate(checks, start + timedelta(seconds=second))
    assert [(each.raised_at - start).seconds for each in Alarm.objects.all()] == raised_s


def test_sftp_gives_no_password_to_a_server_whose_key_has_changed(fetcher, folder):
    with file_servers.sftp(folder) as url:
        fetcher.add(url)
        fetcher.poll(1)
    with file_servers.sftp(folder, urlsplit(url).port, logins := []):
        fetcher.poll(1)
        assert ("key has changed" in fetcher.source.problem, logins) == (True, [])
        fetcher.change(forget_host_key=True)
        fetcher.poll(1)
    assert (fetcher.source.problem, logins) == ("", ["radar"])


def test_sftp_takes_a_private_key(fetcher, folder, tmp_path):
    import asyncssh

    (key := asyncssh.generate_private_key("ssh-ed25519")).write_private_key(tmp_path / "key")
    key.write_public_key(tmp_path / "key.pub")
    put(folder, "a.bin")
    with file_servers.sftp(folder, client_keys=str(tmp_path / "key.pub")) as url:
        fetcher.add(f"sftp://radar@127.0.0.1:{urlsplit(url).port}", key_file=str(tmp_path / "key"))
        fetcher.poll()
    assert fetcher.names == ["a.bin"]


@pytest.mark.parametrize("kind", ["http", "folder"])
def test_since_judges_only_what_was_there_at_first(kind, fetcher, folder):
    put(folder, "old.bin", minute=-90)
    put(folder, "recent.bin", minute=-30)
    put(folder, "copied-201907011200.bin", minute=-1)
    with SERVERS[kind](folder) as url:
        fetcher.add(url, since=sweeps.at(-60))
        fetcher.poll()
        assert fetcher.names == ["recent.bin"]
        put(folder, "late-201907011205.bin", minute=-9999)
        put(folder, "old.bin", minute=1, data=b"replaced" * 99)
        fetcher.poll()
        assert sorted(fetcher.names) == ["late-201907011205.bin", "old.bin", "recent.bin"]
        fetcher.change(since=None)
        fetcher.poll()
    assert (fetcher.names[3:], fetcher.source.files) == (["copied-201907011200.bin"], 4)


def test_a_source_with_only_older_files_offers_them(fetcher, folder):
    put(folder, "old.bin", minute=-90)
    fetcher.add(folder, since=sweeps.at(-60))
    fetcher.poll()
    admin = caller("admin session")
    assert 'value="take_all"' in admin.get("/station/setup/").text
    reply = admin.post("/station/sources/east/", {"action": "take_all", "in_setup": "1"})
    fetcher.poll()
    assert (reply["Location"], fetcher.names) == ("/station/setup/", ["old.bin"])


def test_a_growing_file_waits_and_one_that_stays_cut_short_is_refused_in_the_end(
    fetcher, station, folder, tmp_path
):
    whole = sweeps.odim(tmp_path, sweeps.at(0)).read_bytes()
    put(folder, "short.h5", data=whole[:3000])
    fetcher.add(folder)
    for size in range(1, 5):
        put(folder, "growing.bin", data=b"x" * 600 * size)
        fetcher.poll(1)
    assert fetcher.names == []
    fetcher.poll(2, seconds=600)
    station.settle()
    assert fetcher.names == ["growing.bin", "short.h5"]
    assert (station.home.rejected / "short.h5.why.txt").exists()


def test_an_archives_old_days_are_not_listed_but_those_of_an_outage_are(fetcher, station, folder):
    for day in range(1, 31):
        put(folder, f"202406/{day:02}/r-202406{day:02}1200.bin", minute=-9999)
    with file_servers.http(folder, asked := []) as url:
        fetcher.add(f"{url}%Y%m/%d/", since=sweeps.at(-60))
        fetcher.poll(1)
        assert [path for method, path in asked if method == "GET"] == [
            "/",
            "/202406/",
            "/202406/30/",
            "/202406/29/",
        ]
        station.now += timedelta(days=5)
        for day in range(1, 6):
            put(folder, f"202407/{day:02}/r-202407{day:02}1300.bin")
        fetcher.poll()
    assert fetcher.names == [f"r-202407{day:02}1300.bin" for day in (5, 4, 3, 2, 1)]


def test_a_gauge_table_is_read_each_time_it_changes_and_a_refusal_is_an_alarm(fetcher, station, folder):
    table = b"gauge,lat,lon,time,rain_mm\nA,35.5,139.6,2024-07-01 11:40,1\nA,35.5,139.6,2024-07-01 11:50,2\n"
    put(folder, "latest.csv", data=table)
    with file_servers.http(folder) as url:
        fetcher.add(f"{url}latest.csv")
        fetcher.poll()
        assert "no time zone" in troubles(station)["fetch_file"]["cause"]
        fetcher.change(time_zone="UTC")
        fetcher.poll()
        put(folder, "latest.csv", minute=1, data=table + b"A,35.5,139.6,2024-07-01 12:00,3\n")
        fetcher.poll()
    (found,) = storage.readings(sweeps.at(-60), sweeps.at(0))
    assert (found.rain_mm.tolist(), fetcher.names, troubles(station)) == ([1, 2, 3], [], {})


def test_a_quiet_source_is_an_alarm_unless_it_is_paused(fetcher, station, folder):
    fetcher.add(folder)
    fetcher.poll(15, seconds=120)
    assert troubles(station) == {}
    fetcher.poll(1, seconds=60)
    assert troubles(station).keys() == {"fetch_quiet"}
    put(folder, "a.bin")
    fetcher.poll()
    assert troubles(station) == {}
    fetcher.change(is_paused=True)
    station.now += timedelta(days=1)
    assert troubles(station) == {}


@contextmanager
def silent_server():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield f"ftp://127.0.0.1:{listener.getsockname()[1]}/"


def test_a_source_that_hangs_holds_up_no_other(transactional_db, home, folder):
    def polls():
        return {thread.name: thread for thread in threading.enumerate()}

    with silent_server() as url:
        for name, where in ("hung", url), ("well", str(folder)):
            register.add(name, {"url": where}, author="aoi", now=timezone.now())
        jobs.start_due_polls(timezone.now())
        if well := polls().get("source well"):
            well.join()
        hung = polls()["source hung"]
        assert [*Source.objects.exclude(listed_at=None).values_list("name", flat=True)] == ["well"]
        later = {
            each.condition.item
            for each in sources(timezone.now() + timedelta(seconds=305))
            if each.level is Level.WARNING
        }
        assert later == {"hung"}
    hung.join()


def test_a_password_is_shown_nowhere_and_goes_with_its_server(fetcher):
    admin, page = caller("admin session"), "/station/sources/"
    typed = {
        "action": "add_source",
        "name": "East",
        "url": "ftp://radar:hunter2@127.0.0.1:1/in/*.h5",
        "backlog": "all",
    }
    assert admin.post(page, typed).status_code == 302
    assert (register.password_of(fetcher.source), fetcher.source.pattern, fetcher.source.since) == (
        "hunter2",
        "*.h5",
        None,
    )
    assert (
        "hunter2"
        not in f"{admin.get(page).text}{admin.get(f'{page}east/').text}{audit_rows()}{vars(fetcher.source)}"
    )
    changed = {"action": "change", "url": "ftp://127.0.0.1:1/other/", "user": "radar"}
    admin.post(f"{page}east/", changed)
    assert (fetcher.source.url, register.password_of(fetcher.source)) == (
        "ftp://radar@127.0.0.1:1/other/",
        "hunter2",
    )
    admin.post(f"{page}east/", changed | {"url": "ftp://127.0.0.1:2/other/"})
    assert not Secret.objects.exists()
    admin.post(f"{page}east/", {"action": "remove"})
    assert not Source.objects.exists()


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("radar/in", "begins with"),
        ("gopher://127.0.0.1/", "begins with"),
        ("ftp://radar:hun/ter2@127.0.0.1/", "password"),
        ("ftp://radar:12/hunter2@127.0.0.1/", "password"),
        ("http://127.0.0.1/?key=hunter2", "no ?"),
        ("sftp://127.0.0.1/", "user"),
        ("/in\0", "one line"),
    ],
)
def test_a_bad_address_is_refused_and_not_repeated(fetcher, url, cause):
    with pytest.raises(BadInput) as refusal:
        fetcher.add(url)
    assert cause in str(refusal.value)
    assert "ter2" not in str(refusal.value)


def test_the_command_adds_changes_lists_and_removes(fetcher, station, folder, monkeypatch, capsys):
    monkeypatch.setenv("AMAGUMO_HOME", str(station.home.root))
    monkeypatch.setattr("station.database._migrate", lambda: None)
    monkeypatch.chdir(folder.parent)
    station.set(station_time_zone="Europe/Brussels")
    assert main(["source", "add", "east", "served", "--since", "2024-07-01 14:00"]) == 0
    assert (fetcher.source.url, fetcher.source.since) == (f"{folder}/", sweeps.NOON)
    monkeypatch.setenv("AMAGUMO_SOURCE_PASSWORD", "hunter2")
    assert (
        main(["source", "set", "east", "--url", "ftp://radar@127.0.0.1:1", "--since", "all", "--paused"]) == 0
    )
    assert (register.password_of(fetcher.source), fetcher.source.since) == ("hunter2", None)
    assert [main(["source", *words]) for words in (["list"], ["remove", "east"], ["remove", "east"])] == [
        0,
        0,
        1,
    ]
    assert "east  ftp://radar@127.0.0.1:1/*  paused" in capsys.readouterr().out


def test_the_stations_own_home_is_no_source(fetcher, station):
    with pytest.raises(BadInput, match="own home"):
        fetcher.add(station.home.inbox)


def test_dates_and_escapes_in_an_address_are_told_apart():
    typed = address.read("HTTP://127.0.0.1/a%20b/%Y%m%d%H/%d1/r-%Y*.gz")
    assert (typed.address.parts, typed.pattern) == (["a b", "%Y%m%d%H", "%d1"], "r-%Y*.gz")
