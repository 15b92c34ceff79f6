"""`amagumo user`: make or change a user. It is also the way back in when no administrator can sign in."""

import argparse
import getpass
import sys

from django.db import transaction
from django.utils import timezone

from constants.errors import BadInput
from station import database

_MOST_STDIN_BYTES = 4096  # far more than the longest password


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("name", metavar="NAME", help="the name that the user signs in with")
    add("--role", choices=["map", "viewer", "admin"], help="what the user may do; a new user needs one")
    add("--password-stdin", action="store_true", help="read a new password from standard input")
    add("--token", action="store_true", help="print a new API token, alone on the last line")
    add("--expires-in", default="", metavar="DAYS", help="how long that token lasts (default: for ever)")
    add("--email", metavar="ADDRESS", help="where a link for a forgotten password is sent")
    add(
        "--remove-second-factor",
        action="store_true",
        help="let in a user who has lost both the app and the recovery codes",
    )
    add("--disable", action="store_true", help="end the user's sessions and tokens, and refuse sign-ins")


def run(args: argparse.Namespace) -> int:
    if args.disable and (args.token or args.password_stdin):
        raise BadInput("--disable goes with neither --token nor --password-stdin")
    if args.disable and (args.email is not None or args.remove_second_factor):
        raise BadInput("--disable goes with neither --email nor --remove-second-factor")
    if args.expires_in and not args.token:
        raise BadInput("--expires-in needs --token")
    password = _read_password() if args.password_stdin else None
    with database.opened():
        lines = _disable(args) if args.disable else _set(args, password)
    print(*lines, sep="\n")
    return 0


def _set(args: argparse.Namespace, password: str | None) -> list[str]:
    from constants.accounts import audit, lock_out, passwords, tokens, users
    from monitoring.accounts import notices

    author, known, secrets = audit.shell_user(), users.find(args.name), []
    if not (role := args.role or (known and known.role)):
        raise BadInput(f"no user is named {args.name}; give --role to make one")
    if not known and password is None and not args.token:
        if sys.stdin and sys.stdin.isatty():
            password = _ask_for_password()
        else:
            password = passwords.fresh_password()
            secrets.append(f"Password, not shown again: {password}")
    with transaction.atomic():
        user = users.set_user(args.name, role=role, password=password, author=author)
        lock_out.lift(user.username, author=author)
        if args.remove_second_factor:  # first, so that the address which the owner had is told
            notices.remove_second_factor(user, author, timezone.now())
        if args.email is not None:
            users.set_email(user, args.email, author=author)
        notes = []
        if known and password is not None and (kept := tokens.working(user).count()):
            notes.append(f"API tokens that stay valid: {kept}. --disable would end them.")
        if args.token:
            secrets.append(tokens.issue_for_user(user, "amagumo user", author=author, days=args.expires_in))
    state = "is new" if not known else "is enabled and not locked out"
    remark = "" if user.has_usable_password() else ", and has no password"
    return [f"{user.username} ({user.get_role_display()}) {state}{remark}.", *notes, *secrets]


def _disable(args: argparse.Namespace) -> list[str]:
    from constants.accounts import audit, users

    if (user := users.find(args.name)) is None:
        raise BadInput(f"no user is named {args.name}")
    users.disable(user, author=audit.shell_user())
    if args.role:
        users.set_role(user, args.role, author=audit.shell_user())
    return [f"{user.username} is disabled."]


def _read_password() -> str:
    """Windows puts a BOM before the text and CRLF after it. Spaces belong to the password."""
    if sys.stdin and sys.stdin.isatty():
        return _ask_for_password()
    data = sys.stdin.buffer.read(_MOST_STDIN_BYTES) if sys.stdin else b""
    try:
        password = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        raise BadInput("the password on standard input is not UTF-8") from None
    if not (password := password.rstrip("\r\n")):
        raise BadInput("standard input holds no password")
    return password


def _ask_for_password() -> str:
    try:
        password, again = getpass.getpass("Password: "), getpass.getpass("Again: ")
    except EOFError:
        raise BadInput("no password was typed") from None
    if password != again:
        raise BadInput("the two passwords differ")
    return password
