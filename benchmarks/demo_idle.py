"""What `amagumo run --demo` and its twin use, once its hour is filled and with no page open.

It is taken over whole minutes, so that each has its sweeps, frame, sums and forecast once.
"""

import sqlite3
import tempfile
import time
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

from benchmarks.national import usage
from tests.processes import Deployment

TARGET_CORES = 0.1
MINUTES = 3
_FILLED_MINUTES = 60
_LONGEST_FILL_S = 3600
_JOB_TABLES = "SELECT name FROM sqlite_master WHERE type = 'table' AND sql LIKE '%\"woken_at\"%'"


class Use(NamedTuple):
    cores: float
    home_mb: float  # at the end
    growth_mb_min: float


def measure() -> Use:
    with tempfile.TemporaryDirectory() as scratch:
        deployment = Deployment(Path(scratch, "home"))
        with deployment.run("--demo") as demo:
            give_up_s = time.monotonic() + _LONGEST_FILL_S
            while not ("The twin, with" in demo.output and _is_filled(deployment)):
                assert demo.popen.poll() is None, demo.output
                assert time.monotonic() < give_up_s, "the demo's hour does not fill"
                time.sleep(5)
            return watch(demo.popen.pid, deployment.home)


def watch(pid: int, home: Path) -> Use:
    pids = {"demo": pid}  # with its child, the twin
    before_mb, before_s, began_s = _size_mb(home), usage.core_seconds(pids)["demo"], time.monotonic()
    time.sleep(60 * MINUTES)
    cores = (usage.core_seconds(pids)["demo"] - before_s) / (time.monotonic() - began_s)
    return Use(cores, after_mb := _size_mb(home), (after_mb - before_mb) / MINUTES)


def _size_mb(folder: Path) -> float:
    size = 0
    for path in folder.rglob("*"):
        with suppress(FileNotFoundError):
            size += path.stat().st_blocks * 512
    return size / 1e6


def _is_filled(deployment: Deployment) -> bool:
    databases = deployment.home.glob("**/station.sqlite3")
    return len(deployment.film()) >= _FILLED_MINUTES and all(map(_has_no_work, databases))


def _has_no_work(database: Path) -> bool:
    with closing(sqlite3.connect(database, timeout=30)) as connection:
        return not any(
            connection.execute(f"SELECT 1 FROM {table} WHERE state IN ('pending', 'running')").fetchone()
            for (table,) in connection.execute(_JOB_TABLES).fetchall()
        )


if __name__ == "__main__":
    use = measure()
    print(f"The demo and its twin take {use.cores:.3f} cores; the target is {TARGET_CORES}")
    print(f"Their home has {use.home_mb:.0f} MB, and grows by {use.growth_mb_min:.1f} MB a minute")
