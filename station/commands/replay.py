"""`amagumo replay`: make a past period again from RAW, beside the live map."""

import argparse
import os
import time
from pathlib import Path
from typing import TYPE_CHECKING

from tqdm import tqdm

from constants.errors import BadInput
from station import database
from station.commands import period
from station.log_lines import printable

if TYPE_CHECKING:
    from processing.pipeline.models import Replay

_NICENESS = 10
_CAUSES_SHOWN = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(required=True, metavar="ACTION")
    added = {}
    for name, act, summary in (
        ("make", _make, "replay a period, by default with each minute's own constants"),
        ("list", _list, "list the replays, newest first"),
        ("export", _export, "write a replay's maps as NetCDF, and its table of minutes"),
        ("remove", _remove, "delete a replay, or end one that is under way"),
    ):
        added[name] = actions.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        added[name].set_defaults(act=act)
    period.add_arguments(added["make"])
    add = added["make"].add_argument
    add("--revision", metavar="N", help="use this revision of the constants throughout")
    add(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="change a value, for this replay alone",
    )
    add("--why", default="", metavar="TEXT", help="the reason, kept with the replay")
    add("--out", type=Path, metavar="DIR", help="also export the replay to this folder")
    for name in "export", "remove":
        added[name].add_argument("number", type=int, metavar="N", help="the replay's number in the list")
    added["export"].add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="the folder to write to"
    )


def run(args: argparse.Namespace) -> int:
    with database.opened():
        return args.act(args) or 0


def _make(args: argparse.Namespace) -> int:
    from django.utils import timezone

    from constants.accounts import audit
    from processing.replay import orders
    from processing.replay.progress import Standing
    from station.commands.constants import operands

    replay = orders.order(
        *period.of(args),
        revision=None if args.revision is None else operands.revision(args.revision).number,
        assignments=args.set,
        author=audit.shell_user(),
        why=args.why,
        now=timezone.now(),
        internal=True,
    )
    print(f"{replay} is ordered. If this command is stopped, the station goes on with it.", flush=True)
    standing = Standing.of(replay := _see_through(replay.pk))
    print(_line(replay))
    for minute in replay.minutes.exclude(message="").order_by("time")[:_CAUSES_SHOWN]:
        print(f"  {minute.time:%Y-%m-%d %H:%M}Z: {printable(minute.message)}")
    if args.out and standing.same + standing.different:
        _write(replay, args.out)
    return int(standing.is_troubled)


def _see_through(number: int) -> "Replay":
    """Do the work, or watch while the station does."""
    from django.utils import timezone

    from processing.replay import jobs
    from processing.replay.progress import Standing

    def goes_on() -> bool:
        standing = Standing.of(_find(number))
        bar.total = standing.minutes
        bar.update(standing.ended - bar.n)
        return not standing.is_over

    os.nice(_NICENESS)
    with tqdm(unit=" minutes", disable=None, leave=False) as bar:
        jobs.work_here(timezone.now, goes_on)
        while goes_on():
            time.sleep(1)
            jobs.work_here(timezone.now, goes_on)
    return _find(number)


def _list(_args: argparse.Namespace) -> None:
    from processing.pipeline.models import Replay

    print("\n".join(map(_line, Replay.objects.order_by("-pk"))) or "There are no replays.")


def _export(args: argparse.Namespace) -> None:
    _write(_find(args.number), args.out)


def _remove(args: argparse.Namespace) -> None:
    from constants.accounts import audit
    from processing.replay import orders

    orders.remove(_find(args.number), author=audit.shell_user())
    print(f"Replay {args.number} is removed.")


def _find(number: int) -> "Replay":
    from processing.pipeline.models import Replay

    if not (replay := Replay.objects.filter(pk=number).first()):
        raise BadInput(f"there is no replay {number}; `amagumo replay list` lists them")
    return replay


def _line(replay: "Replay") -> str:
    from monitoring.storage import labels
    from processing.replay.progress import Standing

    span = f"{replay.first:%Y-%m-%d %H:%M}Z to {replay.last:%Y-%m-%d %H:%M}Z"
    return printable(f"{replay}, {span}. {labels.constants(replay)}. {labels.outcome(Standing.of(replay))}")


def _write(replay: "Replay", folder: Path) -> None:
    from monitoring.storage import export

    folder.mkdir(parents=True, exist_ok=True)
    count = sum(1 for _ in tqdm(export.files(replay, folder), unit=" files", disable=None, leave=False))
    print(f"Files written to {folder}: {count}.")
