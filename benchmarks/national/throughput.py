"""Minutes as fast as the station takes them: each is sent as soon as the last has its frame."""

import time
from dataclasses import dataclass
from pathlib import Path

from benchmarks.national import rig, usage
from benchmarks.national.networks import Input

WARM_UP = 2  # minutes. The first has no earlier sweeps, and loads the kernels.


@dataclass(frozen=True)
class Run:
    minute_s: float
    checksums: list[str]


def measure(work: Path, given: Input, title: str, **station: int | bool) -> Run:
    minutes = list(given.folders)
    with rig.running(work, added=given.added, **station) as real:
        for minute in minutes[:WARM_UP]:
            real.send(given.files(minute))
            real.await_frame(minute)
        real.await_rest()
        timed, pids, memory_mb = minutes[WARM_UP:], real.pids, 0.0
        products = real.count("SELECT count(*) FROM pipeline_product")
        before, own_s, began_s = usage.core_seconds(pids), time.process_time(), time.perf_counter()
        for minute in timed:
            real.send(given.files(minute))
            real.await_frame(minute)
            memory_mb = max(memory_mb, usage.memory_mb(list(pids.values())))
        real.await_rest()
        minute_s = (time.perf_counter() - began_s) / len(timed)
        spent_s = {name: seconds - before[name] for name, seconds in usage.core_seconds(pids).items()}
        spent_s["sender"] = time.process_time() - own_s
        products = real.count("SELECT count(*) FROM pipeline_product WHERE state = 'done'") - products
        files = [path for minute in timed for path in given.files(minute)]
        frames = [path for minute in timed for path in real.frame_files(minute)]
        print(f"\n{title}: {minute_s:.2f} s a minute, {60 / minute_s:.1f} times real time, over {len(timed)}")
        print(
            f"  a minute: {len(files) / len(timed):.0f} sweeps ({_megabytes(files) / len(timed):.0f} MB), "
            f"{products / len(timed):.0f} fully processed, {len(frames) / len(timed):.1f} frames"
        )
        print(
            f"  largest frame {max(_megabytes([path]) for path in frames):.1f} MB; memory {memory_mb:.0f} MB"
        )
        shares = (f"{name} {seconds / len(timed):.2f}" for name, seconds in spent_s.items())
        print(
            f"  core-seconds a minute: {sum(spent_s.values()) / len(timed):.2f} ({', '.join(shares)})",
            flush=True,
        )
        return Run(minute_s, [checksum for _, checksum in sorted(real.deployment.film().items())])


def _megabytes(paths: list[Path]) -> float:
    return sum(path.stat().st_size for path in paths) / 1e6
