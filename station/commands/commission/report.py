"""`amagumo commission report`"""

import argparse
from pathlib import Path

from station.commands.commission.output import print_json

SUMMARY = "Write a site's acceptance report, as one HTML file."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--site", required=True, metavar="ID", help="the site to report on")
    parser.add_argument("--out", required=True, type=Path, metavar="FILE", help="the HTML file to write")
    parser.add_argument(
        "--language", choices=("ja", "en"), default="ja", help="the report's language (default: ja)"
    )


def run(args: argparse.Namespace) -> int:
    from station import database

    with database.opened():
        from django.utils import translation

        from monitoring.commissioning import results
        from monitoring.commissioning.verification import report
        from station.commands.commission import checklist

        subject = checklist.subject_named(args.site)
        with translation.override(args.language):
            args.out.write_text(report.html(subject.site, subject.now), "utf-8")
        verdict = report.verdict_of(results.checklist(subject.site))
    if args.json:
        print_json({"verdict": verdict})
    else:
        print(f"Wrote {args.out}. Verdict: {verdict}")
    return 0
