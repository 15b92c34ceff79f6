"""The station's loops, turned by hand under a clock that the test moves, with a list for a broker."""

import shutil
import tempfile
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from types import SimpleNamespace

import pytest
from django.conf import settings
from django.db import transaction

from constants.keys import keys_for
from constants.revising import revise
from processing.home import Home
from processing.jobs import loops, order
from processing.jobs.order import send
from processing.pipeline import jobs, sweeper
from processing.pipeline.models import Checkup, Frame, Minute, SweepRow
from tests import services, sweeps
from tests.stored_frames import checksum_of

KINDS = jobs.FRAME, jobs.PRODUCT, jobs.FILE, jobs.MELTING
VITAL_LOOPS = "inbox", "sweeper", "workers", "poller", "alarms", "outbox"


def intercept(kinds, take, monkeypatch):
    """Messages for any other kind go to whoever intercepted them before, or nowhere."""
    before = order.send if order.send is not send else lambda *_message: None

    def singly(kind, *job_ids):
        for job_id in job_ids:
            (take if kind in kinds else before)(kind, job_id)

    monkeypatch.setattr(order, "send", singly)


class Station:
    def __init__(self, home, monkeypatch):
        self.home, self.now, self.messages = home, sweeps.at(0), []
        monkeypatch.setattr(jobs, "timezone", SimpleNamespace(now=self.clock))
        intercept(KINDS, self._send, monkeypatch)

    def _send(self, kind, job_id):
        if settings.SERVICES:
            send(kind, job_id)
            assert services.take(kind.queue.value).decode()[0] == [kind.name, job_id]
        message = SimpleNamespace(
            model=kind.model, id=job_id, deliver=lambda: kind.attempt(job_id, self.clock)
        )
        self.messages.append(message)

    @property
    def inbox(self):
        return jobs._inbox_of(self.home)

    def clock(self):
        self.now += timedelta(microseconds=1)
        return self.now

    def round(self):
        """The inbox and the sweeper, with no worker."""
        for loop in jobs.INBOX, jobs.SWEEPER:
            loops.turn(loop, self.clock)
        loops.store_heartbeats()

    def work(self):
        while self.messages:
            self.messages.pop(0).deliver()

    def run(self, seconds=0):
        """Let time pass in steps of up to two seconds, on a machine that takes no time."""
        until = self.now + timedelta(seconds=seconds)
        while True:
            self.round()
            while self.messages:
                self.work()
                self.round()
            if self.now >= until:
                return
            self.now = min(self.now + timedelta(seconds=2), until)

    def jump(self, time):
        self.now = time
        self.run()

    def settle(self):
        """Run until all that can be done is done."""
        for _ in range(200):
            self.run()
            if not (
                any(path.is_file() for path in self.home.inbox.rglob("[!.]*"))
                or SweepRow.objects.filter(waiting_for=SweepRow.Wait.SIBLINGS).exists()
                or Minute.objects.exclude(unsettled_since=None).exists()
                or Checkup.objects.filter(is_stale=True).exclude(minute=None).exists()
                or any(kind.unfinished.exists() for kind in KINDS)
            ):
                return
            self.now += timedelta(seconds=4)
        pytest.fail("the station never comes to rest")

    def restart(self):
        jobs._inbox_of.cache_clear()
        self.messages = []
        sweeper.resume(self.clock(), other_workers=False)

    @contextmanager
    def afresh(self):
        """An empty home, and rows that are gone again afterwards."""
        with tempfile.TemporaryDirectory() as root, transaction.atomic():
            settings.HOME = self.home = Home(Path(root))
            self.home.inbox.mkdir()
            self.now = sweeps.at(0)
            self.restart()
            yield
            transaction.set_rollback(True)

    def drop(self, *paths):
        for path in paths:
            shutil.copy(path, self.home.inbox)

    def send(self, site_ids, minute, rate_mm_h=5.0, **changes):
        for site_id in site_ids.split():
            sweeps.mlit(self.home.inbox, site_id, minute, rate_mm_h, **changes)

    def live(self, site_ids, minute, **changes):
        """The sweeps of a minute, as it ends, and the five seconds after."""
        self.now = sweeps.at(minute)
        self.send(site_ids, minute, **changes)
        self.run(5)

    def set(self, site=None, band=None, **changes):
        keyed = {
            key: value for name, value in changes.items() for key in keys_for(name, site=site, band=band)
        }
        return revise(keyed, author="test", why="")

    def frame(self, minute):
        return Frame.objects.listed().filter(minute__time=sweeps.at(minute)).first()

    def used(self, minute, field="site"):
        return [sweep[field] for sweep in self.frame(minute).manifest["sweeps"]]

    def left_out(self, minute):
        return {site["site"]: site["reason"] for site in self.frame(minute).manifest["left_out"]}

    def rate_mm_h(self, minute, place):
        with self.frame(minute).open() as grid:
            return grid.at(*place)[0]

    def film(self):
        """The checksum of each listed frame, from its file, by minutes after noon."""
        found = {}
        for frame in Frame.objects.listed():
            assert checksum_of(frame.path) == frame.checksum
            found[(frame.minute.time - sweeps.NOON) // timedelta(minutes=1)] = frame.checksum
        return dict(sorted(found.items()))


class Worker:
    """The scheduler and a worker for one kind of job, turned by hand. `woken` has the ids sent to it."""

    def __init__(self, kind, monkeypatch, clock):
        self.kind, self.clock, self.woken = kind, clock, []
        intercept([kind], lambda _kind, job_id: self.woken.append(job_id), monkeypatch)

    def wake(self):
        sweeper.wake_workers(self.clock())

    def deliver(self, job_id):
        self.kind.attempt(job_id, self.clock)

    def work(self):
        self.wake()
        while self.woken:
            self.deliver(self.woken.pop(0))
            self.wake()


def do_all(kind, clock):
    """Every job of a kind that is due, with no scheduler."""
    for job_id in list(kind.unfinished.order_by("pk").values_list("pk", flat=True)):
        kind.attempt(job_id, clock)


@pytest.fixture
def station(db, home, monkeypatch):
    return Station(home, monkeypatch)


@pytest.fixture
def complaints(caplog):
    """The warnings and errors so far."""
    return lambda: [record.getMessage() for record in caplog.records if record.levelname != "INFO"]
