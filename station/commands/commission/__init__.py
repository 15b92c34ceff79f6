"""`amagumo commission`: from a site's survey to its acceptance. One module for each subcommand.

Each has `SUMMARY`, `add_arguments(parser)` and `run(args)`. All are imported to build the help, so they
import Django, numba and the like inside `run`.
"""

import argparse
from importlib import import_module

SUBCOMMANDS = (
    "engineering",
    "elevations",
    "plan",
    "blockage",
    "masks",
    "clutter",
    "zenith",
    "ppi",
    "gauges",
    "fit",
    "accuracy",
    "report",
    "scores",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    steps = parser.add_subparsers(required=True, metavar="STEP")
    for name in SUBCOMMANDS:
        module = import_module(f"{__name__}.{name}")
        step = steps.add_parser(name, help=module.SUMMARY, description=module.SUMMARY, allow_abbrev=False)
        module.add_arguments(step)
        step.add_argument("--json", action="store_true", help="print the findings as JSON")
        step.set_defaults(run_step=module.run)


def run(args: argparse.Namespace) -> int:
    return args.run_step(args)
