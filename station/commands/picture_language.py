"""`--lang`: the language of the pictures that a command draws without a station."""

import argparse
import gettext
from contextlib import AbstractContextManager
from pathlib import Path

from constants import language

_CATALOGUES = Path(__file__).parents[1] / "locale"


def add_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--lang", choices=("en", "ja"), default="en", help="the language of the pictures (default: en)"
    )


def drawing_in(code: str) -> AbstractContextManager[None]:
    """Only around drawing, so that data files read the same in any language."""
    return language.using(str if code == "en" else gettext.translation("django", _CATALOGUES, [code]).gettext)
