"""The processor time and memory of processes and their descendants, from /proc."""

import os
import re
import signal
import subprocess
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Self

profiles: Path | None = None  # where py-spy leaves the stacks of what is watched, if anywhere
_PYTHONS = "station", "worker"
_SAMPLE_EVERY_S = 1


class Watch:
    """What the processes use meanwhile. This process counts too, as the sender."""

    core_s: dict[str, float]
    memory_mb = 0.0  # the most that they held together
    _sampling_s = 0.0

    def __init__(self, pids: dict[str, int], title: str) -> None:
        self._pids, self._title, self._ended = pids, title, threading.Event()
        self._sampler = threading.Thread(target=self._sample)

    def __enter__(self) -> Self:
        self._spies = [self._spy(profiles, name) for name in _PYTHONS if profiles and name in self._pids]
        self._before = self._so_far_s()
        self._sampler.start()
        return self

    def __exit__(self, *_error: object) -> None:
        self._ended.set()
        self._sampler.join()
        self.core_s = {name: each_s - self._before[name] for name, each_s in self._so_far_s().items()}
        for spy in self._spies:
            spy.send_signal(signal.SIGINT)
            spy.wait()

    def _so_far_s(self) -> dict[str, float]:
        return core_seconds(self._pids) | {"sender": time.process_time() - self._sampling_s}

    def _sample(self) -> None:
        while not self._ended.wait(_SAMPLE_EVERY_S):
            self.memory_mb = max(self.memory_mb, memory_mb(list(self._pids.values())))
        self._sampling_s = time.thread_time()

    def _spy(self, folder: Path, name: str) -> subprocess.Popen[bytes]:
        folder.mkdir(parents=True, exist_ok=True)
        path = folder / f"{re.sub('[^a-z0-9]+', '-', self._title.lower())}.{name}.txt"
        options = "--format", "raw", "--rate", "50", "--subprocesses", "--nonblocking", "--output", path
        return subprocess.Popen(
            ["py-spy", "record", "--pid", str(self._pids[name]), *options], stdout=subprocess.DEVNULL
        )


def _stats() -> dict[int, list[str]]:
    found = {}
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            found[int(path.parent.name)] = path.read_text().rpartition(") ")[2].split()
    return found


def _family(pid: int, stats: dict[int, list[str]]) -> list[int]:
    children = (child for child, fields in stats.items() if int(fields[1]) == pid)
    return [pid, *(member for child in children for member in _family(child, stats))]


def core_seconds(pids: dict[str, int]) -> dict[str, float]:
    stats, tick_s = _stats(), 1 / os.sysconf("SC_CLK_TCK")
    return {
        name: tick_s * sum(int(ticks) for member in _family(pid, stats) for ticks in stats[member][11:15])
        for name, pid in pids.items()
    }


def memory_mb(pids: list[int]) -> float:
    """Their proportional set sizes, which count a shared page once."""
    stats, total_kb = _stats(), 0
    for member in (member for pid in pids for member in _family(pid, stats)):
        with suppress(OSError, IndexError):
            total_kb += int(Path(f"/proc/{member}/smaps_rollup").read_text().split("Pss:")[1].split()[0])
    return total_kb * 1.024e-3
