"""The processor time and memory of processes and their descendants, from /proc."""

import os
from contextlib import suppress
from pathlib import Path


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
