"""A period, as a command line names it."""

import argparse
from datetime import datetime

from constants.errors import BadInput


def add_arguments(parser: argparse.ArgumentParser, *, optional: bool = False) -> None:
    count = "?" if optional else None
    parser.add_argument(
        "first",
        nargs=count,
        metavar="FROM",
        help="the start, as in 2026-08-01T09:00; without a zone it is on the station's clock",
    )
    parser.add_argument(
        "last",
        nargs=count,
        metavar="UNTIL",
        help="the end, which is included; a date alone means the whole day",
    )


def of(args: argparse.Namespace) -> tuple[datetime, datetime]:
    from monitoring.web.filter_form import time_of

    if args.first is None or args.last is None:
        raise BadInput("give both FROM and UNTIL")
    first, last = time_of(args.first, ends=False), time_of(args.last, ends=True)
    if last < first:
        raise BadInput("the period ends before it starts")
    return first, last
