"""When a file's data is from, as far as its name tells."""

import re
from contextlib import suppress
from datetime import UTC, datetime

from processing.formats.mlit.times import JST

_STAMP = re.compile(r"(?<!\d)((?:19|20)\d\d)[-_.]?(\d\d)[-_.]?(\d\d)[-_.T]?(\d\d)[-_.:]?(\d\d)")
_MLIT_NAME = re.compile(r"\w{10}-\d{8}-\d{4}-\w{4}-EL")


def time_in(name: str) -> datetime | None:
    """The minute in a file's name. For any but MLIT's, UTC is a guess."""
    for found in _STAMP.finditer(name):
        with suppress(ValueError):
            year, month, day, hour, minute = map(int, found.groups())
            return datetime(year, month, day, hour, minute, tzinfo=JST if _MLIT_NAME.match(name) else UTC)
    return None
