"""The map moves on, however slow the machine. Each job moves the clock by what it costs."""

import random
from contextlib import suppress
from datetime import timedelta
from types import SimpleNamespace

import pytest

from constants.errors import BadInput
from monitoring.alarms import engine
from monitoring.alarms.models import Alarm
from monitoring.alarms.registry import all_checks
from monitoring.sites import arrivals
from processing.jobs import claims, order
from processing.jobs.models import State
from processing.pipeline import jobs, sweeper
from processing.pipeline.frames import composite, products
from processing.pipeline.models import Frame, Product, RawFile
from tests.sweeps import at

SITES = "kanto", "funabashi"
# Each site sends two sweeps a minute, one of them for the map. That makes two minutes' work a minute.
COST_S = {RawFile: 5, Product: 35, Frame: 30}


@pytest.fixture(autouse=True)
def _no_cells(monkeypatch):
    monkeypatch.setattr(composite, "_sources", lambda *_: [])
    monkeypatch.setitem(vars(jobs.PRODUCT), "work", lambda job, clock: products.finish(job, (), clock))


class SlowStation:
    """One worker, which takes its messages in order."""

    def __init__(self, station, seed):
        self.station, self.random, self.next_minute, self.ages = station, random.Random(seed), 1, []
        self.was_starved = False
        station.live(" ".join(SITES), 0)
        station.settle()

    def run(self, until, sites=SITES):
        station = self.station
        while station.now < at(until):
            while station.now >= at(self.next_minute):
                for step in {}, {"step": 5}:
                    station.send(" ".join(sites), self.next_minute, **step)
                self.next_minute += 1
                station.inbox.collect(station.clock)
                station.now += timedelta(seconds=1)
                station.round()
                engine.evaluate({"freshness": all_checks()["freshness"]}, station.now)
            station.round()
            self.ages.append(station.now - Frame.objects.listed().first().minute.time)
            self.was_starved |= sweeper.is_starved(station.now)
            self._do_one()

    def _do_one(self):
        while self.station.messages:
            message = self.station.messages.pop(0)
            if message.model.objects.filter(pk=message.id, state=State.PENDING).exists():
                self.station.now += timedelta(seconds=COST_S[message.model] * self.random.uniform(0.7, 1.3))
                message.deliver()
                return
        self.station.now += timedelta(seconds=3)


def raised():
    return {str(alarm) for alarm in Alarm.objects.exclude(raised_at=None)} - {"station/frame_late"}


def test_with_half_the_time_that_it_needs_the_map_moves_on_and_nothing_is_dropped(station):
    slow = SlowStation(station, 2)
    slow.run(10)
    assert max(slow.ages) <= timedelta(minutes=6)
    assert raised() == set()
    assert not RawFile.objects.filter(is_delivery=False, state=State.DONE).exists()
    assert len(station.film()) < slow.next_minute
    assert slow.was_starved
    station.settle()
    station.send("kanto", -30)
    station.inbox.collect(station.clock)
    station.round()
    assert not sweeper.is_starved(station.now + timedelta(minutes=5))  # a backlog keeps its quick rounds
    station.settle()
    assert [len(station.used(minute)) for minute in range(1, slow.next_minute)] == [4] * (
        slow.next_minute - 1
    )
    assert not jobs.FILE.unfinished.exists()


@pytest.mark.parametrize("moves_on", ["before the check", "during it", "and is placed during it"])
def test_a_sweep_on_its_way_from_file_to_minute_is_no_silence(station, monkeypatch, moves_on):
    station.set(station_silence_delay=0)
    station.live("kanto", 0)
    station.settle()
    station.now = at(1)
    station.send("kanto", 1)
    station.inbox.collect(station.clock)
    station.now += timedelta(seconds=45)
    station.round()
    recent = arrivals.recent

    def overtaken(*given):
        found = recent(*given)
        station.work()
        if "placed" in moves_on:
            station.round()
        return found

    if "during" in moves_on:
        monkeypatch.setattr(arrivals, "recent", overtaken)
    else:
        station.work()
    engine.evaluate({"freshness": all_checks()["freshness"]}, station.now)
    assert not jobs.FILE.unfinished.exists()
    assert raised() == set()
    station.settle()
    engine.evaluate({"freshness": all_checks()["freshness"]}, at(3))
    assert raised() == {"site/kanto/silent"}


def test_a_site_that_falls_silent_sounds_though_the_station_is_behind(station):
    slow = SlowStation(station, 3)
    slow.run(2)
    slow.run(8, sites=["kanto"])
    assert jobs.FILE.unfinished.exists()
    assert raised() == {"site/funabashi/silent"}


def test_a_live_frame_passes_old_files_that_were_copied_in_before_it(station):
    slow = SlowStation(station, 4)
    for minute in range(-12, -5):
        station.send(" ".join(SITES), minute)
    slow.run(4)
    assert list(station.film())[:2] == [0, 1]
    assert raised() == set()


def files(station, count, *, is_delivery, waited_s=0, **fields):
    first, due_at = RawFile.objects.count(), station.now - timedelta(seconds=waited_s)
    times = {"received_at": due_at, "due_at": due_at, "dated_at": at(0)}
    RawFile.objects.bulk_create(
        RawFile(sha256=str(first + n), name="file", is_delivery=is_delivery, **times, **fields)
        for n in range(count)
    )


@pytest.mark.parametrize(("ended", "waited_s", "is_sent"), [(10, 0, True), (10, 2, False), (1, 0, False)])
def test_a_backlog_goes_beside_live_work_that_never_ends_if_the_workers_keep_up(
    station, ended, waited_s, is_sent
):
    station.live("kanto", 0)
    station.settle()
    station.now += timedelta(seconds=5)
    files(station, ended, is_delivery=True, state=State.DONE, finished_at=station.now)
    files(station, 3, is_delivery=True, waited_s=waited_s)
    files(station, 100, is_delivery=False)
    sweeper.wake_workers(station.clock())
    sent = [RawFile.objects.get(pk=message.id).is_delivery for message in station.messages]
    assert sent == [True] * 3 + [False] * (1 + ended) * is_sent


@pytest.mark.parametrize(
    ("ended", "due", "sizes"), [(10, 2, [1, 1]), (10, 30, [1, 1, 2, 3, 4, 6, 8, 5]), (1, 6, [1] * 6)]
)
def test_only_quick_jobs_that_must_queue_share_a_message(station, monkeypatch, ended, due, sizes):
    station.live("kanto", 0)
    station.settle()
    station.now += timedelta(seconds=5)
    files(station, ended, is_delivery=True, state=State.DONE, finished_at=station.now)
    files(station, due, is_delivery=True)
    messages = []
    monkeypatch.setattr(order, "send", lambda kind, *ids: kind is jobs.FILE and messages.append(ids))
    sweeper.wake_workers(station.clock())
    assert [len(ids) for ids in messages] == sizes
    woken = jobs.FILE.unfinished.exclude(woken_at=None).values_list("pk", flat=True)
    assert sorted(each for ids in messages for each in ids) == sorted(woken)


@pytest.mark.parametrize(
    ("mishap", "others"),
    [
        (BadInput("damaged"), (State.DONE, 1, True)),
        (ValueError(), (State.DONE, 1, True)),
        (KeyboardInterrupt(), (State.PENDING, 0, False)),  # sent again after WAKE_AGAIN
        (timedelta(seconds=5), (State.PENDING, 0, True)),  # sent again at once
    ],
)
def test_a_job_does_no_harm_to_the_others_in_its_message(station, monkeypatch, mishap, others):
    def work(raw, clock):
        if raw.pk == first:
            if not isinstance(mishap, timedelta):
                raise mishap
            station.now += mishap
        claims.finish(raw, clock())

    files(station, 3, is_delivery=True, woken_at=station.now)
    first, *rest = RawFile.objects.order_by("pk").values_list("pk", flat=True)
    monkeypatch.setattr(order, "timezone", SimpleNamespace(now=station.clock))
    monkeypatch.setitem(vars(jobs.FILE), "work", work)
    with suppress(KeyboardInterrupt):
        order.run_job("file", first, *rest)
    found = RawFile.objects.filter(pk__in=rest)
    assert [(raw.state, raw.attempts, raw.woken_at is None) for raw in found] == [others] * 2


def test_a_round_with_nothing_to_do_takes_three_queries(station, django_assert_num_queries):
    station.live("kanto", 0)
    station.settle()
    for kind in order.with_work():
        kind.unfinished.delete()
    with django_assert_num_queries(3):
        sweeper.sweep(station.clock())
