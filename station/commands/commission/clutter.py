import argparse

from station.commands.commission import surveying

SUMMARY = "A clutter map, from sweeps under a clear sky."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    surveying.add_options(parser)
    surveying.add_sweeps(parser, "clear-sky sweeps", tables=True)


def run(args: argparse.Namespace) -> int:
    with surveying.opened(args) as bench:
        from processing.commissioning import clutter, records

        found = clutter.survey(bench.sweeps("delivery"), bench.values, bench.shelf, records.MOST_SWEEPS)
        return bench.report("clutter", found)
