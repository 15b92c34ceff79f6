"""`amagumo basin`: the river basins whose mean rain the station works out."""

import argparse
from pathlib import Path
from typing import Any

from constants.errors import BadInput
from constants.textfiles.decoding import LARGEST_FILE_BYTES
from processing.sums.terms import WINDOWS_MIN
from station import database
from station.log_lines import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")
    actions.add_parser("list", help="show the basins")
    add = actions.add_parser("add", help="add the basins of GeoJSON, a zipped shapefile or a GeoPackage")
    add.add_argument("file", type=Path, metavar="FILE", help="the file with the basins' outlines")
    add.add_argument("--name", default="", help="make all of the file one basin of this name")
    add.add_argument("--replace", action="store_true", help="give a basin of the same name this shape")
    change = actions.add_parser("set", help="change a basin's threshold")
    remove = actions.add_parser("remove", help="remove a basin, with its means")
    for each in change, remove:
        each.add_argument("name", metavar="NAME", help="the basin's name")
    for each in add, change:
        each.add_argument(
            "--threshold", metavar="MM", help="raise an alarm above this mean; none for no alarm"
        )
        each.add_argument(
            "--window", choices=WINDOWS_MIN, help="the sum that the threshold applies to; at first 1h"
        )


def run(args: argparse.Namespace) -> int:
    with database.opened():
        from django.utils import timezone

        from constants.accounts import audit
        from processing.sums import geojson
        from publishing.basins import basin_store
        from publishing.layers.sums.models import Basin

        author, shown = audit.shell_user(), list(Basin.objects.defer("runs", "outline").order_by("name"))
        if args.action == "add":
            with args.file.open("rb") as file:
                shapes = geojson.read(file.read(LARGEST_FILE_BYTES + 1), str(args.file), args.name)
            shown = basin_store.add(
                shapes, _asked(args), replace=args.replace, author=author, now=timezone.now()
            )
        elif args.action != "list":
            if not (shown := [basin for basin in shown if basin.name == args.name]):
                raise BadInput(f"no basin is named {args.name!r:.100}; amagumo basin list shows them")
            if args.action == "remove":
                basin_store.remove(shown.pop(), author=author)
                print(printable(f"{args.name} is removed."))
            else:
                basin_store.change(shown[0], _asked(args), author=author)
        for basin in shown:
            alarm = (
                f"over {basin.threshold_mm:g} mm in {basin_store.window_of(basin)}"
                if basin.threshold_mm
                else "none"
            )
            print(printable(f"{basin.pk}  {basin.name}  {basin.area_km2:.1f} km2  alarm: {alarm}"))
    return 0


def _asked(args: argparse.Namespace) -> dict[str, Any]:
    given = {"threshold_mm": args.threshold, "threshold_window": args.window}
    return {
        name: None if value.lower() == "none" else value for name, value in given.items() if value is not None
    }
