"""All of Japan through a real station. docs/performance.md describes each measure."""

import argparse
from pathlib import Path

from benchmarks.national import measures, usage

parser = argparse.ArgumentParser(prog="python -m benchmarks.national", description=__doc__)
parser.add_argument("measures", nargs="+", choices=measures.MEASURES)
parser.add_argument("--minutes", type=int, help="how many to time")
parser.add_argument(
    "--keep", type=Path, metavar="DIR", help="keep the simulated files here, for the next run"
)
parser.add_argument("--profile", type=Path, metavar="DIR", help="have py-spy record the timed minutes here")
args = parser.parse_args()
usage.profiles = args.profile
with measures.folder(args.keep) as work:
    for name in args.measures:
        measures.MEASURES[name](work, *filter(None, [args.minutes]))
