"""The scheduler's pause ends when there is work, and ringing cannot make it hog the processor."""

import threading
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.db import connection

from processing.jobs import bell, order
from processing.pipeline import jobs


@pytest.fixture
def rung(monkeypatch):
    monkeypatch.setattr(bell, "_rung", event := threading.Event())
    monkeypatch.setattr(bell, "ring", bell.ring_here)  # a test's transaction never commits
    return event


@pytest.fixture
def pause_after(monkeypatch, rung):
    """How long the pause lasts after a round of some cost, with the bell ringing all the time."""
    slept_s, worked_s = [0.0], [0.0]
    clock = SimpleNamespace(
        sleep=slept_s.append, thread_time=lambda: sum(worked_s), monotonic=lambda: sum(slept_s + worked_s)
    )
    monkeypatch.setattr(bell, "time", clock)
    pause = bell.Pause()

    def after(round_s):
        worked_s.append(round_s)
        before_s = sum(slept_s)
        bell.ring_here()
        pause(0.5)
        assert not rung.is_set()
        return sum(slept_s) - before_s

    return after


def test_a_few_rounds_follow_at_once_and_many_get_a_tenth_of_the_time(pause_after):
    pauses_s = [pause_after(0.02) for _ in range(20)]
    assert pauses_s[:4] == [0] * 4
    assert pauses_s[-1] == pytest.approx(0.18, rel=0.01)


def test_however_long_a_round_is_the_pause_is_no_longer_than_usual(pause_after):
    assert pause_after(30) == pytest.approx(0.5)


def test_a_receipt_rings_and_so_does_the_last_job_in_the_queue(station, rung, monkeypatch):
    monkeypatch.setattr(order, "timezone", SimpleNamespace(now=station.clock))
    station.send("kanto funabashi", 0)
    while not station.messages:
        station.now += timedelta(seconds=1)
        station.round()
    assert rung.is_set()
    rung.clear()
    jobs.FILE.unfinished.update(woken_at=station.now)
    heard = []
    for raw in list(jobs.FILE.unfinished):
        order.run_job("file", raw.pk)
        heard.append(rung.is_set())
    assert heard == [False] * (len(heard) - 1) + [True]
    assert len(heard) > 1


@pytest.mark.django_db
def test_a_ring_is_heard_through_the_database(monkeypatch):
    monkeypatch.setattr(bell, "_rung", rung := threading.Event())

    def hear_one():
        rung.set()
        raise SystemExit

    def alone(target):
        try:
            target()
        except SystemExit:
            pass
        finally:
            connection.close()

    if connection.vendor == "postgresql":
        monkeypatch.setattr(bell, "ring_here", hear_one)
        threading.Thread(target=alone, args=[bell.pass_on_rings], daemon=True).start()
    for _ in range(200):  # until the listener is there
        threading.Thread(target=alone, args=[bell.ring]).start()
        if rung.wait(0.1):
            break
    assert rung.is_set()
