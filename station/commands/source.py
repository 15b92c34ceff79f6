"""`amagumo source`: the folders that the station fetches files from."""

import argparse
import os
import sys
from typing import Any

from station import database
from station.log_lines import printable

_PASSWORD = "AMAGUMO_SOURCE_PASSWORD"
_URL = "http(s)://, ftp://, sftp:// or s3://, or a folder's path; it may hold %%Y, %%m, %%d, %%H, %%j and *"
_OPTIONS = {
    "since": (
        "--since",
        "all|TIME",
        "how far back to take the files that are there already (default: one hour)",
    ),
    "pattern": ("--pattern", "GLOB", "take only names that match, such as '*.h5' (default: all)"),
    "kind": ("--kind", "KIND", "radar, model or gauges (default: auto, by each file)"),
    "user": ("--user", "NAME", f"the login, or S3's access key; the password is in the URL or ${_PASSWORD}"),
    "every_s": ("--every", "SECONDS", "the time between polls (default: 20)"),
    "quiet_after_min": (
        "--quiet-after",
        "MINUTES",
        "raise an alarm after this long with no new file (default: 30; gauges 150; a model 480)",
    ),
    "endpoint": ("--endpoint", "URL", "the address of an S3 service other than Amazon's"),
    "key_file": ("--key-file", "FILE", "a private key, for SFTP"),
    "time_zone": ("--time-zone", "ZONE", "the time zone of gauge files that name none"),
    "unit": ("--unit", "UNIT", "the unit of gauge files that name none (default: mm)"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")
    actions.add_parser("list", help="show the sources, and how each is doing")
    add = actions.add_parser("add", help="poll a folder for radar, model or gauge files")
    change = actions.add_parser("set", help="change a source, and try its refused files again")
    remove = actions.add_parser("remove", help="remove a source; the files that it gave stay")
    for each in add, change, remove:
        each.add_argument("name", metavar="NAME", help="your name for the source")
    add.add_argument("url", metavar="URL", help=_URL)
    change.add_argument("--url", help=_URL)
    for each in add, change:
        for field, (option, value, meaning) in _OPTIONS.items():
            each.add_argument(option, dest=field, metavar=value, help=meaning)
        each.add_argument(
            "--password-stdin", action="store_true", help="read the password from standard input"
        )
    change.add_argument(
        "--paused",
        dest="is_paused",
        action=argparse.BooleanOptionalAction,
        help="stop polling, or start again",
    )
    change.add_argument(
        "--forget-host-key", action="store_true", default=None, help="let an SFTP server show a new key"
    )


def run(args: argparse.Namespace) -> int:
    with database.opened():
        from django.utils import timezone

        from constants import clock
        from constants.accounts import audit
        from monitoring.links.sources.status import statuses
        from processing.pipeline.intake.sources import register

        author, now = audit.shell_user(), timezone.now()
        if args.action == "add":
            source = register.add(args.name, _given(args), author=author, now=now)
            taken = f"from {clock.shown(source.since)} on" if source.since else "of any age"
            print(printable(f"A running station now polls {source.url}{source.pattern} for files {taken}."))
        elif args.action == "set":
            register.change(source := register.find(args.name), _given(args), author=author, now=now)
            print(f"{source} is changed.")
        elif args.action == "remove":
            register.remove(source := register.find(args.name), author=author)
            print(f"{source} is removed.")
        else:
            for each in statuses(now):
                source, trouble = each.source, each.cause or each.file_trouble
                counts = f"{source.files} fetched, {each.waiting} waiting"
                line = f"{source}  {source.url}{source.pattern}  {each.standing.label}  {counts}  {trouble}"
                print(printable(line.rstrip()))
    return 0


def _given(args: argparse.Namespace) -> dict[str, Any]:
    from monitoring.links.sources.forms import since_of

    names = (*_OPTIONS, "url", "is_paused", "forget_host_key")
    given = {name: value for name in names if (value := getattr(args, name, None)) is not None}
    if "since" in given:
        given["since"] = since_of(given["since"])
    # The station may run from another folder.
    if given.get("key_file"):
        given["key_file"] = os.path.abspath(given["key_file"])  # noqa: PTH100 (a link stays one)
    if (url := given.get("url")) and ":" not in url:
        given["url"] = os.path.abspath(url) + "/" * url.endswith("/")  # noqa: PTH100
    if password := sys.stdin.readline().rstrip("\r\n") if args.password_stdin else os.environ.get(_PASSWORD):
        given["password"] = password
    return given
