"""The `amagumo` command: its own commands, and the few of Django's that a station or a developer needs."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version

from constants.errors import BadInput
from station.log_lines import printable

# Only the command that is asked for is imported, so that those which need no Django start without it.
COMMANDS = {
    "run": "Run a whole station: inbox, processing and the rain map.",
    "stack": "Run a station behind HAProxy, nginx and the emergency server.",
    "process": "Turn radar files into rain maps, with no server or database.",
    "nowcast": "Forecast the next hour of rain from radar files, composites or rain grids.",
    "inspect": "Show what radar files hold.",
    "simulate": "Write simulated MLIT RAW files or I/Q samples, and their true rain.",
    "iq": "Turn a receiver's I/Q samples into MLIT RAW files.",
    "send": "Send radar files to a station and its twin, over standing connections.",
    "receive": "Write each minute's composite, from whichever twin has it.",
    "site": "Add, rename, move, retire or list the station's radars.",
    "source": "Fetch files from an HTTP, FTP, SFTP, S3 or mounted folder.",
    "constants": "Show or change a station's constants.",
    "commission": "Bring a radar into service, from site survey to acceptance report.",
    "basin": "Add, list or remove the river basins whose mean rain is worked out.",
    "archive": "Check the archive, or bring a period back from it.",
    "replay": "Make a past period again from RAW, beside the live map.",
    "backup": "Save a whole station in one file, running or not.",
    "restore": "Make a station from its back-up, on SQLite or PostgreSQL.",
    "user": "Make or change a user, and lift a lock-out.",
    "token": "Issue or revoke the token of a twin, a device, a sender, a receiver or Prometheus.",
    "doctor": "Check the installation, and name each fix.",
}
WITHOUT_HOME = ("process", "nowcast", "inspect", "simulate", "iq", "receive")
DJANGO_COMMANDS = (
    "check",
    "compilemessages",
    "dbshell",
    "makemessages",
    "makemigrations",
    "migrate",
    "shell",
)


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "station.settings")
    try:
        return _dispatch(arguments)
    except BadInput as error:
        message = str(error)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains as it exits
        return 141
    except OSError as error:
        message = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except KeyboardInterrupt:
        return 130
    print(f"amagumo: {printable(message)}", file=sys.stderr)
    return 1


def _dispatch(arguments: list[str]) -> int:
    shared = argparse.ArgumentParser(prog="amagumo", add_help=False, allow_abbrev=False)
    shared.add_argument(
        "--home", metavar="DIR", help="where a station keeps its state (default: $AMAGUMO_HOME)"
    )
    known, rest = shared.parse_known_args(arguments)
    if known.home:
        os.environ["AMAGUMO_HOME"] = known.home
    asked = rest[0] if rest else ""
    if asked in DJANGO_COMMANDS:
        from django.core.management import execute_from_command_line

        execute_from_command_line(["amagumo", *rest])
        return 0

    parser = argparse.ArgumentParser(
        prog="amagumo", description="An open radar-rainfall station.", parents=[shared]
    )
    parser.add_argument("--version", action="version", version=f"amagumo {version('amagumo')}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        parents = [] if name in WITHOUT_HOME else [shared]
        command = commands.add_parser(
            name, help=summary, description=summary, parents=parents, allow_abbrev=False
        )
        if name == asked:
            module = import_module(f"station.commands.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    args = parser.parse_args(rest)
    return args.run(args)
