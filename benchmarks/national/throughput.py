"""Minutes as fast as the station takes them: each is sent as soon as the last is done."""

import statistics
import time
from dataclasses import dataclass
from pathlib import Path

from benchmarks.national import rig, usage
from benchmarks.national.inflating import inflate_s
from benchmarks.national.networks import Input

WARM_UP = 2  # minutes. The first has no earlier sweeps, and loads the kernels.
HISTORY = 11  # minutes of warming up, after which every minute has a forecast
_FORECASTS = "SELECT count(*) FROM nowcast_forecast WHERE version != ''"
_SUMS = "SELECT count(*) FROM sums_sum WHERE digest != ''"
_PRODUCTS = "SELECT count(*) FROM pipeline_product WHERE state = 'done'"


@dataclass(frozen=True)
class Run:
    """Times are for one minute."""

    minute_s: float
    core_s: float
    inflate_s: float
    memory_mb: float
    checksums: list[str]

    @property
    def inflates(self) -> float:
        return self.core_s / self.inflate_s


def measure(work: Path, given: Input, title: str, *, everything: bool = False, **station: int | bool) -> Run:
    """With `everything`, a minute is done only when it has its sums and its forecast."""
    minutes, warm_up = list(given.folders), HISTORY if everything else WARM_UP
    timed = minutes[warm_up:]
    with rig.running(work, added=given.added, sums=everything, **station) as real:
        for minute in minutes[:warm_up]:
            real.send(given.files(minute))
            real.await_frame(minute)
        real.await_rest()
        counted = {sql: real.count(sql) for sql in (_PRODUCTS, _SUMS, _FORECASTS)}
        units_s = [inflate_s(given.files(minute)) for minute in timed[:3]]
        with usage.Watch(real.pids, title) as used:
            began_s = time.perf_counter()
            for minute in timed:
                real.send(given.files(minute))
                real.await_frame(minute)
                if everything:
                    real.await_rest()
            real.await_rest()
            minute_s = (time.perf_counter() - began_s) / len(timed)
        units_s += [inflate_s(given.files(minute)) for minute in timed[-3:]]
        products, sums, forecasts = ((real.count(sql) - n) / len(timed) for sql, n in counted.items())
        assert forecasts == everything, f"{forecasts} forecasts a minute; they begin after {HISTORY - 1}"
        run = Run(
            minute_s,
            sum(used.core_s.values()) / len(timed),
            statistics.mean(units_s),
            used.memory_mb,
            [checksum for _, checksum in sorted(real.deployment.film().items())],
        )
        files = [path for minute in timed for path in given.files(minute)]
        frames = [path for minute in timed for path in real.frame_files(minute)]
        print(f"\n{title}: {minute_s:.2f} s a minute, {60 / minute_s:.1f} times real time, over {len(timed)}")
        print(
            f"  a minute: {len(files) / len(timed):.0f} sweeps ({_megabytes(files) / len(timed):.0f} MB), "
            f"{products:.0f} fully processed, {len(frames) / len(timed):.1f} frames, {sums:.1f} sums, "
            f"{forecasts:.1f} forecasts"
        )
        largest_mb = max(_megabytes([path]) for path in frames)
        print(f"  largest frame {largest_mb:.1f} MB; peak memory {run.memory_mb:.0f} MB")
        shares = (f"{name} {each_s / len(timed) / run.inflate_s:.2f}" for name, each_s in used.core_s.items())
        print(f"  {run.core_s:.2f} core-seconds a minute; one inflate is {run.inflate_s:.2f}")
        print(f"  {run.inflates:.2f} inflates ({', '.join(shares)})", flush=True)
        return run


def _megabytes(paths: list[Path]) -> float:
    return sum(path.stat().st_size for path in paths) / 1e6
