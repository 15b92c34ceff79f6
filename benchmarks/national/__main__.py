"""All of Japan through a real station. docs/performance.md describes each measure."""

import argparse
import tempfile
from collections.abc import Callable
from pathlib import Path

from benchmarks.national import live, networks, stages, throughput
from benchmarks.national.throughput import WARM_UP


def front(work: Path, minutes: int) -> None:
    throughput.measure(work, networks.simulate(work, "front", WARM_UP + minutes), "Front", workers=2)


def sums(work: Path, minutes: int) -> None:
    given = networks.simulate(work, "front", WARM_UP + minutes)
    off, on = (
        throughput.measure(work, given, f"Front, sums {'on' if made else 'off'}", workers=2, sums=made)
        for made in (False, True)
    )
    print(f"With sums: {on.minute_s / off.minute_s - 1:+.0%}")


def everywhere(work: Path, minutes: int) -> None:
    given = networks.simulate(work, "widespread", WARM_UP + minutes)
    throughput.measure(work, given, "Rain everywhere", workers=2)


def embedded(work: Path, minutes: int) -> None:
    given = networks.simulate(work, "front", WARM_UP + minutes)
    throughput.measure(work, given, "Front, in one process", workers=2, embedded=True)


def by_stage(work: Path, _minutes: int) -> None:
    for scene in "front", "widespread":
        with tempfile.TemporaryDirectory(dir=work) as scratch:
            stages.measure(Path(scratch), networks.simulate(work, scene, 2), scene)


def workers(work: Path, minutes: int) -> None:
    given = networks.simulate(work, "front", WARM_UP + minutes)
    one, two = (
        throughput.measure(work, given, f"{n} workers on {n} cores", workers=n, cores=n) for n in (1, 2)
    )
    print(f"Two against one: {one.minute_s / two.minute_s:.2f} times")
    print(f"The same bits: {one.checksums == two.checksums}")


def tenfold(work: Path, minutes: int) -> None:
    one, ten = (
        throughput.measure(
            work, networks.simulate(work, "front", WARM_UP + minutes, tenfold=many), title, workers=2
        )
        for title, many in (("65 sites", False), ("650 sites", True))
    )
    print(f"650 against 65: {ten.minute_s / one.minute_s:.1f} times the time")


def small(work: Path, minutes: int) -> None:
    given = networks.simulate(work, "front", WARM_UP + minutes, small=True)
    throughput.measure(work, given, f"With {networks.SMALL_RADARS} small radars", workers=2)


def paced(work: Path, minutes: int) -> None:
    live.measure(work, "front", minutes, None, workers=2)


def overload(work: Path, minutes: int) -> None:
    live.measure(
        work, "front", minutes, networks.simulate(work, "widespread", WARM_UP + 10), workers=1, cores=1
    )


# With the number of minutes that each times.
MEASURES: dict[str, tuple[Callable[[Path, int], None], int]] = {
    "front": (front, 10),
    "sums": (sums, 12),
    "everywhere": (everywhere, 10),
    "embedded": (embedded, 10),
    "stages": (by_stage, 1),
    "workers": (workers, 5),
    "tenfold": (tenfold, 2),
    "small": (small, 2),
    "paced": (paced, 3),
    "overload": (overload, 4),
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.national", description=__doc__)
    parser.add_argument("measures", nargs="+", choices=MEASURES)
    parser.add_argument("--minutes", type=int, help="how many to time")
    parser.add_argument(
        "--keep", type=Path, metavar="DIR", help="keep the simulated files here, for the next run"
    )
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        work = (args.keep or Path(scratch)).resolve()
        work.mkdir(parents=True, exist_ok=True)
        Path(scratch).chmod(0o755)  # PostgreSQL may run as another user
        for name in args.measures:
            measure, minutes = MEASURES[name]
            measure(work, args.minutes or minutes)


if __name__ == "__main__":
    main()
