"""The processor time of `amagumo run --demo` and its twin, once its hour is filled and with no page open.

It is taken over whole minutes, so that each has its sweeps, frame, sums and forecast once.
"""

import sqlite3
import tempfile
import time
from contextlib import closing
from pathlib import Path

from benchmarks.national import usage
from tests.processes import Deployment

TARGET_CORES = 0.1
MINUTES = 3
_FILLED_MINUTES = 60
_LONGEST_FILL_S = 3600
_JOB_TABLES = "SELECT name FROM sqlite_master WHERE type = 'table' AND sql LIKE '%\"woken_at\"%'"


def measure() -> float:
    """In cores."""
    with tempfile.TemporaryDirectory() as scratch:
        deployment = Deployment(Path(scratch, "home"))
        with deployment.run("--demo") as demo:
            give_up_s = time.monotonic() + _LONGEST_FILL_S
            while not ("The twin, with" in demo.output and _is_filled(deployment)):
                assert demo.popen.poll() is None, demo.output
                assert time.monotonic() < give_up_s, "the demo's hour does not fill"
                time.sleep(5)
            pids = {"demo": demo.popen.pid}  # with its child, the twin
            before_s, began_s = usage.core_seconds(pids)["demo"], time.monotonic()
            time.sleep(60 * MINUTES)
            return (usage.core_seconds(pids)["demo"] - before_s) / (time.monotonic() - began_s)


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
    print(f"The demo and its twin take {measure():.2f} cores; the target is {TARGET_CORES}")
