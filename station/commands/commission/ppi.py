import argparse

from processing.commissioning.antenna import HANDOVER
from station.commands.commission import surveying

SUMMARY = "Check the clutter filter, and the phase where the long pulse takes over."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    surveying.add_options(parser, [HANDOVER])
    surveying.add_sweeps(parser, "a sweep in light rain; the newest low one is used")


def run(args: argparse.Namespace) -> int:
    with surveying.opened(args) as bench:
        from processing.commissioning import ppi_quality

        found = ppi_quality.survey(
            bench.sweeps("delivery"), bench.values, bench.limits, **surveying.numbers(args, [HANDOVER])
        )
        return bench.report("ppi", found)
