"""`amagumo nowcast`: the next hour of rain, from files."""

import argparse
import json
import logging
import tempfile
from datetime import timedelta
from importlib.metadata import version
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from tqdm import tqdm

from constants.errors import BadFile, cause_of
from processing.formats import atomic, reader
from processing.formats.identify import OWN_PRODUCT, RAIN_GRID, Other
from processing.tables import table
from station.commands import picture_language
from station.commands.paths import files_under
from station.commands.process import add_radar_arguments, overrides_of
from station.commands.report import Report

if TYPE_CHECKING:
    from processing.batch import Batch
    from processing.nowcast.from_files import Frames, Result

_PICTURES = (".png", ".gif")  # which lie beside our own products


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths",
        nargs="+",
        type=Path,
        metavar="PATH",
        help="radar files, composites or CF NetCDF grids of rain rate, or folders of them",
    )
    parser.add_argument(
        "--out", required=True, type=Path, metavar="DIR", help="the folder in which to write nowcast/"
    )
    add_radar_arguments(parser)
    picture_language.add_argument(parser)


def run(args: argparse.Namespace) -> int:
    logging.basicConfig(format="%(message)s")
    logging.getLogger("processing").setLevel(logging.INFO)
    overrides, tables = overrides_of(args), {str(path): table.read(path) for path in args.table}
    folder = args.out / "nowcast"
    files = [
        path
        for path in files_under(args.paths)
        if path in args.paths or (path.suffix not in _PICTURES and path.resolve().parent != folder.resolve())
    ]
    args.out.mkdir(parents=True, exist_ok=True)
    reader.warm_up()
    # These load numba, which is slow; the decoder starts meanwhile.
    from processing.batch import Batch
    from processing.nowcast.from_files import Frames

    report = Report()
    with tempfile.TemporaryDirectory(prefix=".decoded-", dir=args.out) as spool:
        batch = Batch(overrides, Path(spool), say=report.say, complain=report.complain, tables=tables)
        frames = Frames(batch, Path(spool))
        own = []
        for path in tqdm(files, "Reading", unit="file", disable=None, leave=False):
            with report.going_on():
                own += [] if _added(path, batch, frames) else [path]
        for path in own:
            with report.going_on():
                _add_own(path, frames, report, is_named=path in args.paths, has_sweeps=bool(len(batch)))
        result = frames.forecast()
    _write(result, folder / f"{result.start:%Y%m%dT%H%M}Z.nc", args.lang)
    return int(report.failed)


def _added(path: Path, batch: "Batch", frames: "Frames") -> bool:
    """False for one of our own products."""
    try:
        batch.add(path)
    except PermissionError as error:
        raise BadFile(str(path), cause_of(error)) from None
    except BadFile as error:
        if isinstance(error, reader.NoSweeps) and error.kind is Other.COMPOSITE:
            frames.add_composite(path)
        elif error.cause == RAIN_GRID:
            frames.add_grid(path)
        elif error.cause == OWN_PRODUCT:
            return False
        else:
            raise
    return True


def _add_own(path: Path, frames: "Frames", report: Report, *, is_named: bool, has_sweeps: bool) -> None:
    """Our composites are frames, unless they only lie beside sweeps, as the simulator's truth does."""
    try:
        if is_named or not has_sweeps:
            frames.add_grid(path)
            return
    except BadFile as error:
        if is_named or error.cause != OWN_PRODUCT:
            raise
    report.say(f"{path.parent}: Amagumo's own products are skipped")


def _write(result: "Result", path: Path, language: str) -> None:
    from processing.nowcast.forecast import LEADS_MIN
    from processing.records.mesh import covered_box
    from publishing.pictures import animation
    from publishing.pictures.chart import view_of

    start, simulated = result.start, result.simulated
    attributes = {
        "title": "Forecast of SIMULATED rain" if simulated else "Forecast of rain",
        "source": f"Amagumo {version('amagumo')}",
        "simulated": json.dumps(simulated),
        "frames": "; ".join(f"{time:%Y-%m-%d %H:%M}Z" for time in sorted(result.measured)),
    }
    result.write(path, attributes=attributes)
    future = ((start + timedelta(minutes=lead_min), result.rate(lead_min)) for lead_min in LEADS_MIN)
    film, view = (
        chain(reversed(list(result.measured.items())), future),
        view_of(covered_box(result.measured[start]), []),
    )
    with picture_language.drawing_in(language):
        gif = animation.render(film, start, view, simulated=simulated)
    atomic.write_bytes(path.with_suffix(".gif"), gif)
    print(path, path.with_suffix(".gif"), sep="\n")
    frames = f"{len(result.measured)} {'simulated ' * simulated}frames"
    print(f"Forecast from {start:%Y-%m-%d %H:%M} UTC, made from {frames}.")
