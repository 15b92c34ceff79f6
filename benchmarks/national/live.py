"""The present minute, with its sweeps paced by the clock: alone, and behind a backlog."""

import json
import shutil
import statistics
import threading
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

from benchmarks.national import networks, rig
from benchmarks.national.inflating import inflate_s
from benchmarks.national.networks import Input

_SIMULATING_S = 15  # a minute, at most
_PAGES = {"map": "/", "tile": "", "board": "/station/"}


def measure(work: Path, scene: str, minutes: int, backlog: Input | None, **station: int | bool) -> float:
    """The mean time from a minute's last sweep to its first tile, in inflates."""
    lead = timedelta(seconds=120 + _SIMULATING_S * minutes)
    first = (datetime.now(UTC) + lead).replace(second=0, microsecond=0)
    given = networks.simulate(work / "live", scene, minutes + 1, first=first)
    plans = {minute: _arrivals(given, minute) for minute in given.folders}
    with rig.running(work, beat=True, **station) as real:
        delays, reader, flood = [], _Reader(real), None
        for number, (minute, plan) in enumerate(plans.items()):
            if number == 1:
                reader.start()
                if backlog:
                    files = [path for each in backlog.folders for path in backlog.files(each)]
                    flood = threading.Thread(target=real.send, args=(files,))
                    flood.start()
            for at, files in plan:
                time.sleep(max((at - datetime.now(UTC)).total_seconds(), 0))
                real.send(files)
            last_in = datetime.now(UTC)
            real.await_frame(minute)
            while not (newest := _newest(real)) or datetime.fromisoformat(newest["time"]) < minute:
                time.sleep(0.02)
            real.get(newest["tiles"].removeprefix(real.url).format(z=7, x=113, y=50))
            served = datetime.now(UTC)
            [stages] = real.deployment.query(_FIRST_FRAME.format(minute))
            delays.append([(each - last_in).total_seconds() for each in (*stages, served)])
        reader.done.set()
        print(f"\n{'Behind a backlog' if backlog else 'Paced'}, {scene}: last sweep in to tile served")
        for each in delays[1:]:
            print("  frame begun after {:.2f} s, stored after {:.2f} s, served after {:.2f} s".format(*each))
        unit_s = statistics.mean(inflate_s(given.files(minute)) for minute in plans)
        inflates = statistics.mean(served_s for *_, served_s in delays[1:]) / unit_s
        print(f"  on average {inflates:.2f} inflates of {unit_s:.2f} s")
        reader.report()
        if flood:
            flood.join()
        while not real.deployment.is_at_rest():  # not `await_rest`: so old a backlog gets no broad maps
            time.sleep(1)
        print(f"  {len(real.deployment.film())} minutes have frames; {real.count(_UNREAD)} files unread")
        print(f"  alarms raised: {[name for (name,) in real.deployment.query(_ALARMS)]}")
    shutil.rmtree(given.folders[first].parent)
    return inflates


# A claimed job's `due_at` is the end of its lease of 3 minutes.
_FIRST_FRAME = """
    SELECT due_at - interval '3 min', finished_at FROM pipeline_frame
    WHERE version = 1 AND minute_id = (SELECT id FROM pipeline_minute WHERE time = '{}')
"""
_UNREAD = "SELECT count(*) FROM pipeline_rawfile WHERE state != 'done'"
_ALARMS = "SELECT DISTINCT name FROM alarms_alarm WHERE raised_at IS NOT NULL"


def _arrivals(given: Input, minute: datetime) -> list[tuple[datetime, list[Path]]]:
    """The sites' antennas are out of step, so sweeps come evenly, and the last as the minute ends."""
    by_site = given.files(minute)
    return [(minute - timedelta(seconds=57 - second), by_site[second::58]) for second in range(58)]


def _newest(real: rig.Rig) -> dict[str, str] | None:
    return next(iter(json.loads(real.get("/api/v1/frames/?limit=1"))), None)


class _Reader(threading.Thread):
    """Asks for each page once a second."""

    def __init__(self, real: rig.Rig) -> None:
        super().__init__(daemon=True)
        self._real, self.done = real, threading.Event()
        self._taken_s: dict[str, list[float]] = {name: [] for name in _PAGES}

    def run(self) -> None:
        while not self.done.wait(1):
            tiles = (_newest(self._real) or {})["tiles"].removeprefix(self._real.url)
            for name, path in _PAGES.items():
                began_s = time.perf_counter()
                self._real.get(path or tiles.format(z=9, x=454, y=201))
                self._taken_s[name].append(time.perf_counter() - began_s)

    def report(self) -> None:
        for name, taken_s in self._taken_s.items():
            median_ms, slowest_ms = 1000 * statistics.median(taken_s), 1000 * max(taken_s)
            print(f"  {name}: median {median_ms:.0f} ms, slowest {slowest_ms:.0f} ms")
