"""Runs the headline benchmarks and prints the first table of docs/performance.md. It wants a quiet machine.

uv run --group peers python -m benchmarks.headline

It takes about half an hour on two cores, and 30 GB of disk. It exits with 1 if a target is missed.
"""

import argparse
import multiprocessing
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

from benchmarks.national import measures


class Row(NamedTuple):
    what: str
    target: float
    unit: str
    measured: float
    beside: str = ""
    is_least: bool = False  # whether the target is a floor

    @property
    def is_met(self) -> bool:
        return self.measured >= self.target if self.is_least else self.measured <= self.target

    def __str__(self) -> str:
        figure = f"{self.measured:.3g}" if self.is_met else f"**{self.measured:.3g}**"
        return f"| {self.what} | {self.target:g} {self.unit} | {figure} | {self.beside} |"


def _national(what: str, target: float, run: measures.Run) -> Row:
    beside = f"{60 / run.minute_s:.1f} times real time; an inflate took {run.inflate_s:.2f} s"
    return Row(what, target, "inflates", run.inflates, beside)


def front(work: Path) -> list[Row]:
    return [_national("The front, without sums or forecast", 7, measures.front(work))]


def everything(work: Path) -> list[Row]:
    run = measures.everything(work)
    return [
        _national("The front, with every sum and forecast", 12, run),
        Row("Its peak memory, in all processes", 3, "GB", run.memory_mb / 1000),
    ]


def everywhere(work: Path) -> list[Row]:
    return [_national("Rain everywhere", 9, measures.everywhere(work))]


def paced(work: Path) -> list[Row]:
    return [Row("Last sweep in to tile served", 1.2, "inflates", measures.paced(work))]


def tenfold(work: Path) -> list[Row]:
    return [Row("650 sites against 65", 11, "times", measures.tenfold(work))]


def sweep(_work: Path) -> list[Row]:
    from benchmarks import sweep_to_grid

    what = "One sweep against wradlib and Py-ART"
    return [Row(what, sweep_to_grid.TARGET, "times as fast", sweep_to_grid.measure(), is_least=True)]


def view(_work: Path) -> list[Row]:
    from benchmarks import first_view

    found_kb, what = first_view.measure(), "First view of Kanto in wide rain, on a desktop"
    beside = f"{found_kb['Kanto, closer', 'desktop']:.0f} kB one zoom closer"
    return [Row(what, first_view.TARGET_KB, "kB", found_kb["Kanto", "desktop"], beside)]


def demo(_work: Path) -> list[Row]:
    from benchmarks import demo_idle

    return [
        Row("The demo and its twin, once filled", demo_idle.TARGET_CORES, "cores", demo_idle.measure().cores)
    ]


PARTS: dict[str, Callable[[Path], list[Row]]] = {
    part.__name__: part for part in (front, everything, everywhere, paced, tenfold, sweep, view, demo)
}


def main() -> bool:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.headline", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the simulated files here")
    args = parser.parse_args()
    # Each has a new process, since some set up Django or hold themselves to one core.
    fresh = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1)
    with measures.folder(args.keep) as work, fresh:
        rows = [row for name in args.only for row in fresh.submit(PARTS[name], work).result()]
    print("\n| Measure | Target | Measured | |\n|---|---|---|---|", *rows, sep="\n")
    return not all(row.is_met for row in rows)


if __name__ == "__main__":
    raise SystemExit(main())
