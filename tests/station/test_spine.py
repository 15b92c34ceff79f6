"""From a file in the inbox to rain in the API, in real processes."""

import shutil
import signal
import socket
import sys
import tempfile
from contextlib import ExitStack

import pytest

from constants.network import network
from processing.formats.mlit import polar
from processing.simulator import radar
from processing.simulator.weather import Weather
from tests import processes, sweeps
from tests.processes import AMAGUMO, WORKER, Deployment, address_of, get
from tests.samples import SAMPLES
from tests.stored_frames import checksum_of

pytestmark = pytest.mark.whole_station

SITE_IDS = ("kanto", "shinyokohama")
RAIN_MM_H = 5.0
BONN = sorted(SAMPLES.glob("radar/bonn/*"))  # none without the samples

END_TRIALS = "Absence.objects.all().delete(); Minute.objects.unsettle(Minute.objects.first().opened_at)"

# `amagumo constants show`, killed as it records that the pipeline's tables exist.
KILLED_IN_A_MIGRATION = """
import os, signal, sys
from django.db.migrations.recorder import MigrationRecorder
from station.cli import main

record = MigrationRecorder.record_applied
MigrationRecorder.record_applied = lambda self, app, name: (
    os.kill(os.getpid(), signal.SIGKILL) if app == "pipeline" else record(self, app, name)
)
main(["constants", "show"])
"""


def send_minute(deployment, minute):
    for site in map(network().get, SITE_IDS):
        for step in radar.steps_of(site, sweeps.at(minute)):
            sweep = radar.observe(site, Weather(background_mm_h=RAIN_MM_H), sweeps.at(minute), step)
            polar.write(sweep, deployment.inbox)


def send_others(deployment):
    """Other makers' files, which need the decoder's child process, and a bad one."""
    made = sweeps.odim(deployment.home / "made", sweeps.at(-600))
    made.rename(deployment.inbox / made.name)
    for path in BONN:
        shutil.copy(path, deployment.inbox)
    (deployment.inbox / "bad").write_text("no radar file" * 100)


def rain_at_kanto(address):
    lat_deg, lon_deg = sweeps.near("kanto")
    return get(f"{address}/api/v1/rain/", lat=lat_deg, lon=lon_deg)


def assert_shows_the_rain(address):
    reading = rain_at_kanto(address)
    assert (reading["state"], reading["time"], reading["simulated"]) == ("rain", "2024-07-01T12:01:00Z", True)
    assert reading["rate_mm_h"] == pytest.approx(RAIN_MM_H, rel=0.25)


@pytest.fixture(scope="module")
def embedded(tmp_path_factory):
    """A station that has worked through the files."""
    deployment = Deployment(tmp_path_factory.mktemp("embedded"))
    with deployment.run() as station:
        address = address_of(station)
        assert rain_at_kanto(address)["state"] == "missing"
        for minute in 0, 1:
            send_minute(deployment, minute)
        send_others(deployment)
        station.wait_for(deployment.is_at_rest)
        yield deployment, station, address


def test_an_embedded_station_turns_files_into_rain(embedded):
    deployment, station, address = embedded
    assert_shows_the_rain(address)
    assert sorted(deployment.film())[len(BONN) :] == [
        "2024-07-01 02:00",
        "2024-07-01 12:00",
        "2024-07-01 12:01",
    ]
    station.wait_to_say(r"Imported 2024-07-01 12:00Z to 2024-07-01 12:01Z \(kanto, shinyokohama\): http")
    station.wait_for(lambda: get(f"{address}/healthz")["status"] == "ok")
    assert station.output.count("warning: bad: not a radar file") == 1
    assert "Traceback" not in station.output


def test_postgresql_redis_and_a_prefork_worker_make_the_same_frames(embedded, tmp_path):
    with (
        processes.postgresql() as database_url,
        tempfile.TemporaryDirectory() as sockets,
        ExitStack() as stack,
    ):
        first_redis = stack.enter_context(ExitStack())
        redis_url = first_redis.enter_context(processes.redis(sockets))
        deployment = Deployment(tmp_path, DATABASE_URL=database_url, REDIS_URL=redis_url, AMAGUMO_DRILL="1")
        with deployment.run("--workers", "0") as station:
            address = address_of(station)
            with deployment.start(*WORKER, "--pool", "prefork") as worker:
                send_minute(deployment, 1)
                worker.wait_for(deployment.is_at_rest)

                first_redis.close()
                send_minute(deployment, 0)
                send_others(deployment)
                station.wait_to_say("The sweeper is failing")
                stack.enter_context(processes.redis(sockets))
                worker.wait_for(deployment.is_at_rest)

                assert sorted(deployment.film()) == ["2024-07-01 12:00", "2024-07-01 12:01"]
                with deployment.start(*AMAGUMO, "shell", "--command", END_TRIALS) as shell:
                    assert shell.popen.wait(processes.LONGEST_WAIT_S) == 0, shell.output
                worker.wait_for(deployment.is_at_rest)

                assert deployment.film() == embedded[0].film()
                assert all(checksum_of(path) == checksum for path, checksum in deployment.listed().values())
                assert_shows_the_rain(address)
                station.wait_for(lambda: get(f"{address}/healthz")["status"] == "ok")
                assert (tmp_path / "rejected" / "bad").exists()
                worker.wait_for(
                    lambda: "2024-07-01T12:01Z" in (tmp_path / "emergency/index.html").read_text()
                )
            assert_a_stopped_worker_takes_an_edit_as_it_starts(deployment)
            assert station.stop(signal.SIGTERM) == 0
            assert "Traceback" not in station.output


def assert_a_stopped_worker_takes_an_edit_as_it_starts(deployment):
    def reported():
        return deployment.query("SELECT revision FROM constants_device WHERE slug LIKE 'celery-%'")

    with deployment.start(*AMAGUMO, "constants", "set", "zh_offset=3") as edit:
        assert edit.popen.wait(processes.LONGEST_WAIT_S) == 0, edit.output
    assert reported() == [(1,)]
    send_minute(deployment, 2)
    with deployment.start(*WORKER, "--pool", "prefork") as worker:
        worker.wait_for(
            lambda: deployment.query(
                "SELECT id FROM pipeline_rawfile WHERE name LIKE '%-2102-%' AND attempts > 0"
            )
        )
        assert reported() == [(2,)]
        worker.wait_for(deployment.is_at_rest)
    assert deployment.query("SELECT revision_id FROM pipeline_minute ORDER BY time DESC LIMIT 1") == [(2,)]


def refusal(deployment, *options):
    with deployment.run(*options) as station:
        assert station.popen.wait(processes.LONGEST_WAIT_S) == 1
        (line,) = station.output.splitlines()
        return line


def test_a_second_station_in_one_home_is_refused(embedded):
    assert "a station is already running in" in refusal(embedded[0])


def test_a_busy_port_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        assert f"port {port} is in use" in refusal(Deployment(tmp_path), "--port", str(port))


@pytest.mark.parametrize(
    ("variable", "url", "options", "cause"),
    [
        ("DATABASE_URL", "postgresql://amagumo:sesame@{closed}/amagumo", [], "DATABASE_URL cannot be used"),
        ("DATABASE_URL", "mysql://amagumo:sesame@{closed}/amagumo", [], "DATABASE_URL must have the form"),
        ("REDIS_URL", "{closed}", [], "REDIS_URL must have the form"),
        ("REDIS_URL", "redis://:sesame@{closed}", ["--demo"], "AMAGUMO_DRILL"),
        ("REDIS_URL", "", ["--workers", "0"], "needs REDIS_URL"),
    ],
)
def test_settings_that_cannot_work_get_one_line_and_no_password(tmp_path, variable, url, options, cause):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = url.format(closed=f"127.0.0.1:{closed.getsockname()[1]}")
        line = refusal(Deployment(tmp_path, **{variable: url}), *options)
    assert cause in line
    assert "sesame" not in line


def test_a_first_start_that_is_killed_in_a_migration_does_no_harm(tmp_path):
    deployment = Deployment(tmp_path)
    with deployment.start(sys.executable, "-c", KILLED_IN_A_MIGRATION) as first:
        assert first.popen.wait(processes.LONGEST_WAIT_S) == -signal.SIGKILL, first.output
    with deployment.start(*AMAGUMO, "constants", "show") as second:
        assert second.popen.wait(processes.LONGEST_WAIT_S) == 0, second.output


def test_ctrl_c_while_the_demo_starts_ends_it_quietly(tmp_path):
    with Deployment(tmp_path).run("--demo") as station:
        station.wait_to_say("Simulating 60 minutes")
        assert station.stop() == 0
        assert "Traceback" not in station.output
