"""Each measure takes a folder, and the number of minutes to time."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.national import live, networks, stages, throughput
from benchmarks.national.throughput import HISTORY, WARM_UP, Run


def front(work: Path, minutes: int = 8) -> Run:
    return throughput.measure(work, networks.simulate(work, "front", WARM_UP + minutes), "Front", workers=2)


def everything(work: Path, minutes: int = 10) -> Run:
    given = networks.simulate(work, "front", HISTORY + minutes)
    return throughput.measure(work, given, "Front, with sums and forecast", workers=2, everything=True)


def everywhere(work: Path, minutes: int = 4) -> Run:
    given = networks.simulate(work, "widespread", WARM_UP + minutes)
    return throughput.measure(work, given, "Rain everywhere", workers=2)


def embedded(work: Path, minutes: int = 8) -> None:
    given = networks.simulate(work, "front", WARM_UP + minutes)
    throughput.measure(work, given, "Front, in one process", workers=2, embedded=True)


def by_stage(work: Path, _minutes: int = 1) -> None:
    for scene in "front", "widespread":
        with tempfile.TemporaryDirectory(dir=work) as scratch:
            stages.measure(Path(scratch), networks.simulate(work, scene, 2), scene)


def workers(work: Path, minutes: int = 5) -> None:
    given = networks.simulate(work, "front", WARM_UP + minutes)
    one, two = (
        throughput.measure(work, given, f"{n} workers on {n} cores", workers=n, cores=n) for n in (1, 2)
    )
    print(f"Two against one: {one.minute_s / two.minute_s:.2f} times")
    print(f"The same bits: {one.checksums == two.checksums}")


def tenfold(work: Path, minutes: int = 2) -> float:
    one, ten = (
        throughput.measure(
            work, networks.simulate(work, "front", WARM_UP + minutes, tenfold=many), title, workers=2
        )
        for title, many in (("65 sites", False), ("650 sites", True))
    )
    print(f"650 against 65: {ten.minute_s / one.minute_s:.1f} times the time")
    return ten.minute_s / one.minute_s


def small(work: Path, minutes: int = 2) -> None:
    given = networks.simulate(work, "front", WARM_UP + minutes, small=True)
    throughput.measure(work, given, f"With {networks.SMALL_RADARS} small radars", workers=2)


def paced(work: Path, minutes: int = 3) -> float:
    return live.measure(work, "front", minutes, None, workers=2)


def overload(work: Path, minutes: int = 4) -> None:
    live.measure(
        work, "front", minutes, networks.simulate(work, "widespread", WARM_UP + 10), workers=1, cores=1
    )


MEASURES: dict[str, Callable[..., object]] = {
    "front": front,
    "all": everything,
    "everywhere": everywhere,
    "embedded": embedded,
    "stages": by_stage,
    "workers": workers,
    "tenfold": tenfold,
    "small": small,
    "paced": paced,
    "overload": overload,
}


@contextmanager
def folder(kept: Path | None) -> Iterator[Path]:
    """For the simulated files and the stations."""
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch).chmod(0o755)  # PostgreSQL may run as another user
        work = (kept or Path(scratch)).resolve()
        work.mkdir(parents=True, exist_ok=True)
        yield work
