"""`amagumo token`: the narrow token of a twin, a device, a sender, a receiver or Prometheus."""

import argparse
import sys

from django.conf import settings

from station import database


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "kind", choices=["twin", "device", "sender", "receiver", "metrics"], help="who will use the token"
    )
    parser.add_argument("name", metavar="NAME", help="a name for the machine, or the device's id")
    parser.add_argument(
        "--sites", default="", metavar="ID,ID", help="the sites that a sender sends for, or all"
    )
    parser.add_argument(
        "--expires-in", default="", metavar="DAYS", help="how long the token lasts (default: for ever)"
    )
    parser.add_argument("--revoke", action="store_true", help="revoke its token, and issue none")


def run(args: argparse.Namespace) -> int:
    with database.opened():
        from constants.accounts import audit, tokens
        from monitoring.accounts import machines
        from processing.pipeline.intake.senders import records

        if args.revoke:
            tokens.revoke_machine(args.kind, args.name, author=audit.shell_user())
            print(f"The token of {args.kind} {args.name} is revoked.")
        else:
            text = machines.admit(
                args.kind, args.name, author=audit.shell_user(), sites=args.sites, days=args.expires_in
            )
            print(f"This replaces any earlier token of {args.name}, and is not shown again.", file=sys.stderr)
            print(text)
        records.saved_roster(settings.HOME)
    return 0
