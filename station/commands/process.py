"""`amagumo process`: files or folders to products."""

import argparse
import atexit
import gc
import logging
import tempfile
from collections import defaultdict
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tqdm import tqdm

from constants import clock
from constants.declarations import DECLARED
from constants.declarations.constant import Scope
from constants.errors import BadFile, BadInput
from constants.values import parse_assignments
from processing.formats import cf_grid, reader
from processing.formats.identify import OWN_PRODUCT, RAIN_GRID, Other
from processing.formats.mlit import composite as mlit_composite
from processing.tables import table
from station.commands import picture_language
from station.commands.commission import gauge_options
from station.commands.extras import EXTRAS
from station.commands.paths import files_under
from station.commands.report import Report

if TYPE_CHECKING:
    from processing.batch import Batch
    from station.commands.extras.extra import Extra

_FLAGS_OF_EXTRAS = {
    "height": ["cappi", "wind"],
    "line": ["section"],
    "rain-alarm": ["rain-alarm"],
    "odim-source": ["odim"],
    "start": ["period"],
    "end": ["period"],
    "basin": ["basins"],
    "gauges": ["adjusted"],
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths",
        nargs="+",
        type=Path,
        metavar="PATH",
        help="radar files, CF grids of rain rate and weather models' GRIB2 files, or folders of them",
    )
    parser.add_argument(
        "--out",
        required=True,
        type=Path,
        metavar="DIR",
        help="the folder in which to write composite/ and polar/",
    )
    add_radar_arguments(parser)
    picture_language.add_argument(parser)
    parser.add_argument(
        "--mlit", action="store_true", help="also write both products in MLIT's formats, to mlit/"
    )
    parser.add_argument(
        "--with",
        dest="extras",
        action="append",
        default=[],
        choices=EXTRAS,
        metavar="NAME",
        help="add a product: " + ", ".join(f"{name} ({what})" for name, (_, what) in EXTRAS.items()),
    )
    parser.add_argument(
        "--height",
        action="append",
        metavar="KM",
        help="the height above the sea of a CAPPI (default: 3) or the wind; may be repeated",
    )
    parser.add_argument(
        "--line", action="append", metavar="LAT,LON,LAT,LON", help="the ends of a section; may be repeated"
    )
    parser.add_argument("--rain-alarm", metavar="MM", help="the threshold of --with rain-alarm (default: 20)")
    parser.add_argument(
        "--odim-source", metavar="TEXT", help="the /what/source of --with odim, such as ORG:82"
    )
    for name, usual in ("start", "the first frame"), ("end", "the last frame"):
        what = f"the {name} of --with period, as in 2026-08-01T09:00+09:00 (default: {usual})"
        parser.add_argument(f"--{name}", metavar="TIME", help=what)
    for name, metavar, what in (
        ("basin", "FILE", "GeoJSON, for --with basins"),
        ("gauges", "PATH", "gauge files, for --with adjusted"),
    ):
        parser.add_argument(f"--{name}", action="append", default=[], type=Path, metavar=metavar, help=what)
    gauge_options.add_arguments(parser)


def add_radar_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="set a constant for this run, for every radar",
    )
    parser.add_argument("--band", metavar="B", help="X, C or S, for files that do not give their band")
    parser.add_argument(
        "--table",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help="a blockage table or clutter map from amagumo commission, for the radar that it was made for",
    )


def run(args: argparse.Namespace) -> int:
    logging.basicConfig(format="%(message)s")
    logging.getLogger("processing").setLevel(logging.INFO)
    # A last search for garbage among numba's and NumPy's objects would take a tenth of the command's time.
    atexit.register(gc.freeze)
    overrides = overrides_of(args)
    for flag, names in _FLAGS_OF_EXTRAS.items():
        if getattr(args, flag.replace("-", "_")) and not {*names} & {*args.extras}:
            raise BadInput(f"--{flag} needs --with {' or '.join(names)}")
    tables = {str(path): table.read(path) for path in args.table}
    products = {(args.out / name).resolve() for name in ("composite", "polar", "mlit", *EXTRAS)}
    files = [
        path
        for path in files_under(args.paths)
        if path in args.paths or products.isdisjoint(path.resolve().parents[:2])
    ]
    args.out.mkdir(parents=True, exist_ok=True)
    reader.warm_up()
    # These load numba, which is slow; the decoder starts meanwhile, and a mistyped option need not wait.
    from processing.batch import Batch, Polar
    from processing.formats.polar_netcdf import Field
    from station.commands.product_folder import ProductFolder

    report = Report()
    extras = _extras(args, report)
    folder = ProductFolder(args.out, mlit=args.mlit, language=args.lang, say=report.say)
    with tempfile.TemporaryDirectory(prefix=".decoded-", dir=args.out) as spool:
        batch = Batch(overrides, Path(spool), say=report.say, complain=report.complain, tables=tables)
        batch.keeps_rhis = any(extra.wants_rhis for extra in extras)
        for path in tqdm(files, "Reading", unit="file", disable=None, leave=False):
            try:
                for finished in _finished_in(path, batch, Path(spool)):
                    folder.add_finished(finished, path.name)
                    for extra in extras:
                        extra.add_finished(finished)
            except BadFile as error:
                # Such as the truth that `simulate` leaves beside its RAW files.
                if error.cause == OWN_PRODUCT and path not in args.paths:
                    report.say(f"{path.parent}: Amagumo's own products are skipped")
                else:
                    report.complain(error)
            except PermissionError as error:
                report.complain(BadFile(str(error.filename), str(error.strerror)))
        with tqdm(desc="Processing", total=len(batch), unit="sweep", disable=None, leave=False) as progress:
            for product in batch.products():
                fields: list[Field] = []
                for extra in extras:
                    with report.going_on():
                        fields += extra.fields(product) if isinstance(product, Polar) else ()
                        extra.add(product)
                with report.going_on():
                    folder.add(product, fields)
                progress.update(isinstance(product, Polar))
        for rhi in batch.rhis():
            for extra in extras:
                with report.going_on():
                    extra.add_rhi(rhi)
        further = 0
        for extra in extras:
            with report.going_on():
                further += extra.finish()
    print(folder.summary() + f" Further files: {further}." * bool(further))
    return 1 if report.failed or (folder.is_empty and not further) else 0


def _finished_in(path: Path, batch: "Batch", spool: Path) -> Iterable[mlit_composite.Composite]:
    """The file's finished frames. Any other file goes to the batch."""
    try:
        batch.add(path)
    except BadFile as error:
        if isinstance(error, reader.NoSweeps) and error.kind is Other.COMPOSITE:
            return [mlit_composite.read(path, str(path))]
        if error.cause == RAIN_GRID:
            return cf_grid.read(path, str(path), spool).composites(spool)
        raise
    return []


def _extras(args: argparse.Namespace, report: Report) -> list["Extra"]:
    names = defaultdict(list)
    for name in dict.fromkeys(args.extras):
        names[EXTRAS[name][0]].append(name)
    return [import_module(module).Maker(asked, args, report.say) for module, asked in names.items()]


def overrides_of(args: argparse.Namespace) -> dict[str, Any]:
    overrides = parse_assignments(args.set)
    clock.set_zone(overrides.pop("station_time_zone", clock.DEFAULT_ZONE))
    for name in overrides:
        if DECLARED[name].scope in (Scope.STATION, Scope.DEVICE):
            raise BadInput(f"{name} has no meaning without a station")
        if name in list(table.Kind):
            raise BadInput(f"{name} has no meaning without a station; give --table FILE")
    if args.band is not None:
        overrides["site_band"] = DECLARED["site_band"].domain.clean(args.band)
    return overrides
