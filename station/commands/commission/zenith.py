import argparse

from station.commands.commission import surveying

SUMMARY = "Check a zenith scan in rain, and find the Zdr offset."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    surveying.add_options(parser)
    surveying.add_sweeps(parser, "a zenith scan; the newest is used")


def run(args: argparse.Namespace) -> int:
    with surveying.opened(args) as bench:
        from processing.commissioning import zenith

        found = zenith.survey(bench.sweeps("zenith"), bench.values, bench.limits)
        return bench.report("zenith", found)
