"""What the survey's subcommands share: where sweeps and constants come from, and where findings go."""

import argparse
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from constants.errors import BadInput
from processing.commissioning.inputs import Input

if TYPE_CHECKING:
    from station.commands.commission.bench import Bench


def add_options(
    parser: argparse.ArgumentParser, inputs: Iterable[Input] = (), *, constants: bool = True
) -> None:
    for each in inputs:
        default = "" if each.default is None else f" (default: {each.default:g})"
        meaning = each.label + (f", in {each.unit}" if each.unit else "") + default
        parser.add_argument(f"--{each.option}", dest=each.keyword, default="", metavar="N", help=meaning)
    parser.add_argument("--site", metavar="ID", help="a station's site, whose checklist keeps the result")
    if constants:
        parser.add_argument("--band", metavar="B", help="without --site: X, C or S, if no file gives it")
        parser.add_argument(
            "--set",
            action="append",
            default=[],
            metavar="NAME=VALUE",
            help="without --site: set a constant for this run",
        )
    parser.add_argument("--out", type=Path, metavar="DIR", help="the folder for the plots, and any table")
    parser.set_defaults(band=None, set=[], table=[], paths=[], first=None, last=None)


def add_sweeps(parser: argparse.ArgumentParser, what: str, *, tables: bool = False) -> None:
    parser.add_argument("paths", nargs="*", type=Path, metavar="PATH", help=f"files or folders of {what}")
    stored = "with --site and no PATH, the stored sweeps"
    parser.add_argument(
        "--from",
        dest="first",
        metavar="TIME",
        help=f"{stored} from this time, on the station's clock by default",
    )
    parser.add_argument(
        "--to", dest="last", metavar="TIME", help="the end of those sweeps (default: the newest day)"
    )
    if tables:
        meaning = "without --site: the radar's blockage table or clutter map"
        parser.add_argument("--table", action="append", default=[], type=Path, metavar="FILE", help=meaning)


def numbers(args: argparse.Namespace, inputs: Iterable[Input]) -> dict[str, Any]:
    found = {}
    for each in inputs:
        try:
            found[each.keyword] = each.clean(getattr(args, each.keyword))
        except BadInput as error:
            raise BadInput(f"--{each.option}: {error}") from error
    return found


@contextmanager
def opened(args: argparse.Namespace) -> Iterator["Bench"]:
    """Only --site needs a station."""
    with ExitStack() as stack:
        spool = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="amagumo-")))
        if args.site is None:
            from station.commands.commission.bench import Bench

            yield Bench(args, spool)
        else:
            from station import database

            stack.enter_context(database.opened())
            from station.commands.commission.site_bench import SiteBench

            yield SiteBench(args, spool)
