import argparse

from processing.commissioning import scan_plan
from station.commands.commission import surveying

SUMMARY = "Check a scan plan: hits per ray, the highest PRF, and three sweeps in a minute."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    surveying.add_options(parser, scan_plan.INPUTS, constants=False)


def run(args: argparse.Namespace) -> int:
    found = scan_plan.survey(**surveying.numbers(args, scan_plan.INPUTS))
    with surveying.opened(args) as bench:
        return bench.report("plan", found)
