"""`amagumo constants`: a station's constants, from a shell."""

import argparse
from typing import TYPE_CHECKING

from constants.bands import Band
from constants.declarations import DECLARED
from constants.declarations.constant import Kind
from constants.declarations.domains import Choice, as_text
from constants.values import parse_assignments
from station import database

if TYPE_CHECKING:
    from constants.models import Revision, Site


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True)
    show = actions.add_parser("show", help="print the values in force (default: X band's)")
    change = actions.add_parser("set", help="store new values as the next revision (default: for every band)")
    change.add_argument("assignments", nargs="+", metavar="NAME=VALUE")
    change.add_argument("--why", default="", metavar="TEXT", help="the reason, kept with the revision")
    for action in show, change:
        where = action.add_mutually_exclusive_group()
        where.add_argument("--band", metavar="B", help="X, C or S")
        where.add_argument("--site", metavar="ID")


def run(args: argparse.Namespace) -> int:
    band = None if args.band is None else Band(Choice(tuple(Band)).clean(args.band))
    changes = parse_assignments(args.assignments) if args.action == "set" else {}
    with database.opened():
        from constants.models import Revision
        from constants.revising import find_site, revise

        site, before = None if args.site is None else find_site(args.site), Revision.objects.latest()
        if args.action == "show":
            _show(before, band, site)
        elif (after := revise(changes, band=band, site=site, why=args.why)) == before:
            print(f"Nothing changed; revision {before.number} stands.")
        else:
            print(f"Revision {after.number} applies from the next minute that opens.")
    return 0


def _show(revision: "Revision", band: Band | None, site: "Site | None") -> None:
    slug = site.slug if site else ""
    known = site and (site.band or revision.constants.for_radar(None, slug)["site_band"])
    band = Band(known or band or Band.X)
    print(f"# Revision {revision.number}, {band} band" + (f", site {slug}" if site else ""))
    values = revision.constants.for_radar(band, slug)
    for name, constant in DECLARED.items():
        value = values[name]
        remarks = [
            constant.unit,
            f"from {constant.origin_for(band)}",
            "internal" * (constant.kind is Kind.INTERNAL),
        ]
        if value != constant.default_for(band):
            remarks[1] = "changed"
        print(f"{f'{name}={as_text(value)}':58} # {', '.join(filter(None, remarks))}")
