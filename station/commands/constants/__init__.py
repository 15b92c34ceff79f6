"""`amagumo constants`: a station's constants, from a shell."""

import argparse

from station import database


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True)

    def action(name: str, summary: str) -> argparse.ArgumentParser:
        return actions.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    show = action("show", "print the values in force (default: the station's and every band's)")

    change = action("set", "store new values as the next revision (default: for every band)")
    change.add_argument(
        "assignments",
        nargs="+",
        metavar="NAME=VALUE",
        help="NAME may be a key such as site/kanto/alpha; the value inherit ends a site's override; "
        "zr=PRESET, such as zr=marshall-palmer, sets B and beta",
    )
    for each in show, change:
        where = each.add_mutually_exclusive_group()
        where.add_argument("--band", metavar="B", help="one band: X, C or S")
        where.add_argument("--site", metavar="ID", help="one site")
        where.add_argument("--device", metavar="ID", help="one device")

    export = action("export", "write a revision as text or CSV")
    export.add_argument(
        "file", nargs="?", default="-", metavar="FILE", help="the file to write (default: standard output)"
    )
    export.add_argument("--csv", action="store_true", help="write CSV, as a name that ends in .csv also does")
    export.add_argument("--revision", metavar="N", help="the revision to write (default: the latest)")

    load = action("import", "store a file's values as the next revision")
    load.add_argument("file", metavar="FILE", help="text or CSV; - is standard input")
    load.add_argument(
        "--replace", action="store_true", help="also remove the sites' and devices' values that it lacks"
    )

    diff = action("diff", "compare two revisions or files (default: the last change)")
    diff.add_argument("before", nargs="?", metavar="A", help="a revision's number, or a file")
    diff.add_argument(
        "after", nargs="?", metavar="B", help="what to compare it with (default: the latest revision)"
    )

    diff.add_argument("--twin", action="store_true", help="compare with the last copy of the twin's")

    action("log", "list the revisions, newest first")

    rollback = action("rollback", "store an earlier revision's values as the next revision")
    rollback.add_argument("revision", metavar="N", help="the revision to go back to")

    for each in load, rollback:
        each.add_argument(
            "--with-local", action="store_true", help="also take the station's name and addresses"
        )
    for each in change, load, rollback:
        each.add_argument("--why", default="", metavar="TEXT", help="the reason, kept with the revision")
        each.add_argument("--internal", action="store_true", help="let internal constants change")
        each.add_argument("--dry-run", action="store_true", help="check and print the change; save nothing")


def run(args: argparse.Namespace) -> int:
    with database.opened():
        from station.commands.constants import edit, show

        {
            "show": show.show,
            "export": show.export,
            "diff": show.diff,
            "log": show.log,
            "set": edit.assign,
            "import": edit.import_file,
            "rollback": edit.roll_back,
        }[args.action](args)
    return 0
