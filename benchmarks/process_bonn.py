"""Time and memory of a whole `amagumo process` of the Bonn file, cold and warm, beside xradar opening it.

uv run python -m benchmarks.process_bonn
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

TARGET_S, TARGET_MB = 4.0, 500
ROUNDS = 5
SAMPLES = Path(os.environ.get("AMAGUMO_SAMPLES", Path(__file__).parents[2] / "shared" / "data"))


def peaks_mb(pid: int) -> dict[int, float]:
    """The peak resident memory so far of a process and of each of its children."""
    peaks = {}
    with suppress(OSError, StopIteration):
        status = Path(f"/proc/{pid}/status").read_text().splitlines()
        peaks[pid] = int(next(line for line in status if line.startswith("VmHWM")).split()[1]) * 1024 / 1e6
        for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split():
            # Until a child has begun its own program, the memory that it reports is its parent's.
            if Path(f"/proc/{child}/cmdline").read_bytes() != Path(f"/proc/{pid}/cmdline").read_bytes():
                peaks |= peaks_mb(int(child))
    return peaks


def measure(command: list[str], environment: dict[str, str]) -> tuple[float, float, str]:
    """Seconds, the sum of every process's peak in MB, and what it printed."""
    start, peaks = time.perf_counter(), {}
    with subprocess.Popen(
        command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as process:
        while process.poll() is None:
            peaks |= peaks_mb(process.pid)
            time.sleep(0.02)
        seconds, output = time.perf_counter() - start, process.communicate()[0]
    if process.returncode:
        raise SystemExit(output)
    return seconds, sum(peaks.values()), output


def main() -> int:
    bonn = next((SAMPLES / "radar" / "bonn").glob("*.mvol"), None)
    if bonn is None:
        raise SystemExit(f"The Bonn file is not under {SAMPLES}; set AMAGUMO_SAMPLES.")
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    with tempfile.TemporaryDirectory() as scratch:
        environment = {**os.environ, "NUMBA_CACHE_DIR": f"{scratch}/cache"}
        ours = [
            str(Path(sys.executable).with_name("amagumo")),
            "process",
            str(bonn),
            "--out",
            f"{scratch}/out",
        ]
        peer = [
            sys.executable,
            "-c",
            "import sys, xradar; xradar.io.open_gamic_datatree(sys.argv[1]).load()",
            str(bonn),
        ]
        seconds, megabytes, output = measure(ours, environment)
        print(f"{'first run':22} {seconds:5.2f} s {megabytes:4.0f} MB  says: {output.splitlines()[0]}")
        results = {}
        for name, command in ("second run", ours), ("xradar, opening only", peer):
            runs = [measure(command, environment) for _ in range(ROUNDS)]
            results[name] = statistics.median(run[0] for run in runs), max(run[1] for run in runs)
            print(f"{name:22} {results[name][0]:5.2f} s {results[name][1]:4.0f} MB")
    seconds, megabytes = results["second run"]
    return 0 if seconds < TARGET_S and megabytes < TARGET_MB and "Compiling" in output else 1


if __name__ == "__main__":
    raise SystemExit(main())
