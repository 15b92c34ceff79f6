"""`amagumo site`: the station's own radars."""

import argparse

from station import database
from station.log_lines import printable

_OPTIONS = {
    "name": ("--name", "NAME", "the name that pages show"),
    "name_ja": ("--name-ja", "NAME", "the name on Japanese pages, if that differs"),
    "band": ("--band", "X|C|S", "the radar's band, if its files give none"),
    "lat_deg": ("--lat", "DEG", "the latitude, in degrees north"),
    "lon_deg": ("--lon", "DEG", "the longitude, in degrees east"),
    "altitude_m": ("--altitude", "M", "the antenna's height above the sea"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")
    which = actions.add_parser("list", help="show the sites").add_mutually_exclusive_group()
    which.add_argument("--retired", action="store_true", help="show the retired ones instead")
    which.add_argument(
        "--catalogue", action="store_true", help="show MLIT's radars that can be added instead"
    )
    add = actions.add_parser(
        "add", help="add a site; an id alone takes one of MLIT's, or brings a retired one back"
    )
    change = actions.add_parser("set", help="rename or move a site")
    retire = actions.add_parser("retire", help="take a site off the map and the lists; its data stays")
    for each in add, change, retire:
        each.add_argument("id", metavar="ID", help="the site's short name, such as kanto")
    for each in add, change:
        for field, (option, value, meaning) in _OPTIONS.items():
            each.add_argument(option, dest=field, metavar=value, help=meaning)


def run(args: argparse.Namespace) -> int:
    with database.opened():
        from django.db import transaction
        from django.utils import timezone

        from constants import catalogue
        from constants.accounts import audit
        from constants.models import Revision, Site
        from monitoring.sites import editing, stops

        author, now = audit.shell_user(), timezone.now()
        given = {name: value for name in _OPTIONS if (value := getattr(args, name, None)) is not None}
        with transaction.atomic():
            if args.action == "retire":
                stops.retire(site := editing.find(args.id), author=author, now=now)
                print(f"{site} is retired. `amagumo site add {site}` brings it back.")
                return 0
            if args.action == "add":
                shown = [editing.add(args.id, given, author=author, now=now)]
            elif args.action == "set":
                shown = [editing.change(editing.find(args.id), given, author=author)]
            elif args.catalogue:
                shown = catalogue.untaken()
            else:
                shown = list(
                    (Site.objects.retired() if args.retired else Site.objects.in_use()).order_by("slug")
                )
        constants = Revision.objects.latest().constants
        for row in (editing.in_force(each, constants) for each in shown):
            place = "{lat_deg:8.4f} {lon_deg:9.4f} {altitude_m:5.0f} m".format_map(row)
            line = f"{row['id']:<16} {row['band'] or '-'} {place}  {row['name']}  {row['name_ja']}"
            print(printable(line.rstrip()))
    return 0
