"""The options that say what a gauge file does not, and reading the files that they describe."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from constants.errors import BadInput
from station.commands.paths import files_under
from station.log_lines import printable

if TYPE_CHECKING:
    from processing.gauges.records import GaugeFile

_OPTIONS = {
    "time-zone": ("ZONE", "the zone of times that name none: JST, UTC, +09:00 or Asia/Tokyo"),
    "unit": ("UNIT", "the unit of values that name none: mm (the default), mm/h, 0.1mm, cm or in"),
    "time": ("TIME", "when the one period of a file with no times ends"),
    "gauge": ("NAME", "the one gauge of a file that names none"),
    "good": ("MARKS", "the quality marks of usable values, with commas between them"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("what a gauge file may not say")
    for name, (metavar, text) in _OPTIONS.items():
        group.add_argument(f"--{name}", default="", metavar=metavar, help=text)
    group.add_argument("--minutes", type=int, metavar="N", help="the length of each period in a gauge file")


def read(paths: Sequence[Path], args: argparse.Namespace) -> list["GaugeFile"]:
    from processing.gauges import reader
    from processing.gauges.records import Hints

    if args.minutes is not None and args.minutes < 1:
        raise BadInput("--minutes must be 1 or more")
    hints = Hints(args.time_zone, args.unit, args.minutes, args.time, args.gauge, args.good)
    files = []
    for path in files_under(paths):
        with path.open("rb") as file:
            files.append(reader.read(file.read(reader.LARGEST_FILE_BYTES + 1), str(path), hints))
        for note in files[-1].notes:
            say(f"{path}: {note}")
    return files


def say(text: str) -> None:
    print(printable(text), file=sys.stderr)
