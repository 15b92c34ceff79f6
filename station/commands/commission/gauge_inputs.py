"""What `fit` and `accuracy` share: radar and gauges from files or from a station, and the plots."""

import argparse
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from constants.errors import BadInput
from station.commands.commission import gauge_options
from station.commands.paths import files_under

if TYPE_CHECKING:
    from processing.gauges.verification.from_files import Radar, Seen
    from processing.gauges.verification.ground import Ground

_OF_FILES = (
    "paths",
    "gauges",
    "set",
    "band",
    "table",
    "fit",
    "time_zone",
    "unit",
    "minutes",
    "time",
    "gauge",
    "good",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    files = parser.add_argument_group("from files, with no station")
    files.add_argument("paths", nargs="*", type=Path, metavar="PATH", help="radar files, or folders of them")
    files.add_argument(
        "--gauges",
        action="append",
        type=Path,
        default=[],
        metavar="PATH",
        help="a gauge file or folder; may be repeated",
    )
    files.add_argument(
        "--set", action="append", default=[], metavar="NAME=VALUE", help="set a constant for this run"
    )
    files.add_argument("--band", metavar="B", help="X, C or S, for files that do not give their band")
    files.add_argument(
        "--table",
        action="append",
        type=Path,
        default=[],
        metavar="FILE",
        help="a blockage table or clutter map",
    )
    station = parser.add_argument_group("from a station, onto a site's checklist")
    station.add_argument("--site", metavar="ID", help="use this site's stored sweeps, and the stored gauges")
    station.add_argument(
        "--storm",
        action="append",
        nargs=2,
        default=[],
        metavar=("START", "END"),
        help="with --site, a storm's times, on the station's clock or with a zone; may be repeated",
    )
    parser.add_argument("--plots", type=Path, metavar="DIR", help="the folder for the scatter plots, as SVG")
    gauge_options.add_arguments(parser)


def is_at_station(args: argparse.Namespace) -> bool:
    if args.site and args.storm and not any(getattr(args, name, None) for name in _OF_FILES):
        return True
    if args.paths and args.gauges and not (args.site or args.storm):
        return False
    raise BadInput(
        "give either radar files with --gauges, or --site with --storm, and none of the other's options"
    )


def ground_of(args: argparse.Namespace) -> "Ground":
    from processing.gauges.merge import joined
    from processing.gauges.verification.ground import Ground

    ground = Ground(joined(gauge_options.read(args.gauges, args)))
    if not ground.gauges:
        raise BadInput("no gauge has both readings and a position; add a list with id, name, lat and lon")
    return ground


def seen(
    paths: Sequence[Path],
    ground: "Ground",
    overrides: Mapping[str, Any],
    tables: Sequence[Path] = (),
    *,
    with_maps: bool = False,
) -> "Seen":
    from tqdm import tqdm

    from processing.gauges.verification import from_files
    from processing.tables import table

    return from_files.read(
        files_under(paths),
        ground.points,
        overrides,
        with_maps=with_maps,
        say=gauge_options.say,
        progress=lambda items, count: tqdm(items, total=count, disable=None, leave=False),
        tables={str(path): table.read(path) for path in tables},
    )


def only_radar(found: "Seen") -> "Radar":
    if len(found.radars) != 1:
        held = ", ".join(found.radars) or "none"
        raise BadInput(f"give the delivery sweeps of one radar; these files hold those of: {held}")
    return next(iter(found.radars.values()))


def finish(
    args: argparse.Namespace,
    found: Mapping[str, Any],
    plots: Iterable[tuple[str, str, str]],
    lines: Iterable[str],
) -> int:
    from processing.gauges.verification import text
    from station.commands.commission.output import print_json

    if args.plots:
        args.plots.mkdir(parents=True, exist_ok=True)
        for name, _title, svg in plots:
            (args.plots / f"{name}.svg").write_text(svg, "utf-8")
    if args.json:
        print_json(found)
    else:
        print("\n".join(lines))
        print(f"Gauges: {found['gauges']}. Storms: {', '.join(map(' to '.join, found['storms'])) or 'none'}.")
        print(f"Verdict: {found['verdict']}{' (simulated data)' * found['simulated']}")
    for warning in text.warnings(found):
        gauge_options.say(f"Warning: {warning}")
    return 0
