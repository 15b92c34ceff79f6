"""A separate worker's process dies during a job."""

import errno
import threading
from datetime import timedelta

import pytest

from monitoring.alarms import engine
from monitoring.health import service_checks
from processing.jobs import claims
from processing.pipeline import jobs
from processing.pipeline.models import Frame, Product, State
from tests.monitoring.alarms.bench import sounding
from tests.processing.pipeline.test_jobs import WORK, Killed, die, each_kind, run_up_to
from tests.sweeps import at


@pytest.fixture(autouse=True)
def _separate_worker(monkeypatch):
    monkeypatch.setattr(claims, "_vouching", threading.Event())
    claims.vouch(at(0))


def alarms(station):
    engine.evaluate({"lost": service_checks.lost_workers}, station.now)
    return [name.rpartition("/")[2] for name in sounding()]


@each_kind
def test_a_dead_workers_job_is_done_by_another_within_half_a_minute(station, model):
    station.send("kanto", 0)
    job = run_up_to(station, model)
    assert alarms(station) == []
    with pytest.raises(Killed):
        claims.attempt(model, job.pk, die, station.clock)
    station.run(30)
    assert model.objects.values_list("state", "attempts").get() == (State.DONE, 2)
    assert list(station.film()) == [0]
    assert alarms(station) == ["worker_died"]
    station.now += service_checks.TOLD_FOR
    assert alarms(station) == []


def test_a_slow_worker_that_is_alive_keeps_its_job(station, complaints):
    station.send("kanto", 0)

    def slow(job, clock):
        for _ in range(12):
            station.now += timedelta(seconds=10)
            station.round()
            claims.vouch(station.now)
        WORK[Product](job, clock)

    claims.attempt(Product, run_up_to(station, Product).pk, slow, station.clock)
    assert Product.objects.values_list("state", "attempts").get() == (State.DONE, 1)
    assert complaints() == []


@pytest.mark.parametrize("kind", [jobs.FILE, jobs.PRODUCT], ids=lambda kind: kind.name)
def test_a_sweep_that_kills_every_worker_is_set_aside_and_the_rest_go_on(station, kind, monkeypatch):
    station.send("ujiie", 0)
    (name,) = (path.name for path in station.home.inbox.iterdir())
    poison, work = run_up_to(station, kind.model), kind.work
    monkeypatch.setitem(
        vars(kind), "work", lambda job, clock: job == poison or work(job, clock)
    )  # it never ends
    station.send("kanto", 0)
    station.run(90)
    poison.refresh_from_db()
    assert (poison.state, poison.attempts) == (State.REFUSED, 4)
    assert station.used(0) == ["kanto"]
    assert "died 4 times in a row" in (station.home.rejected / f"{name}.why.txt").read_text()
    assert ("job_set_aside" in alarms(station)) == (kind is jobs.PRODUCT)


def test_a_frame_that_kills_every_worker_is_an_alarm(station, monkeypatch):
    monkeypatch.setitem(vars(jobs.FRAME), "work", lambda job, clock: None)
    station.live("kanto", 0)
    station.run(90)
    assert Frame.objects.get().state == State.REFUSED
    assert "job_set_aside" in alarms(station)


def test_a_long_full_disk_counts_as_no_death_and_delays_no_recovery(station):
    def full(_job, _clock):
        raise OSError(errno.ENOSPC, "No space left on device")

    station.send("kanto", 0)
    job = run_up_to(station, Product)
    for _ in range(12):
        station.now = Product.objects.get().due_at
        claims.attempt(Product, job.pk, full, station.clock)
    assert Product.objects.get().due_at - station.now <= timedelta(seconds=20)
    station.now += timedelta(seconds=20)
    with pytest.raises(Killed):
        claims.attempt(Product, job.pk, die, station.clock)
    station.run(30)
    assert list(station.film()) == [0]
