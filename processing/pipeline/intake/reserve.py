"""The last of the disk is the live map's. Old files wait where they are, and nothing is lost by that."""

import shutil
from datetime import datetime, timedelta

from processing.formats.named_time import time_in
from processing.home import Home
from processing.pipeline.models.sweeps import IMPORTED_AFTER

SHARE, MOST_BYTES = 0.05, 20_000_000_000
_DOUBT = timedelta(hours=12)  # a name's time, or a clock, may be local and that far behind UTC


def is_reached(home: Home) -> bool:
    """It needs no database, as the inbox and the senders' port do not."""
    usages = [shutil.disk_usage(folder) for folder in (home.root, home.raw, home.frames) if folder.exists()]
    return any(each.free < min(SHARE * (each.used + each.free), MOST_BYTES) for each in usages)


def latest_guess(name: str, modified_at: datetime) -> datetime:
    """The latest that a file may be from, where only decoding would tell. A live one must never wait."""
    return (time_in(name) or modified_at) + _DOUBT


def holds_back(home: Home, dated_at: datetime | None, now: datetime) -> bool:
    """A file whose time is not known may be live."""
    return dated_at is not None and now - dated_at > IMPORTED_AFTER and is_reached(home)
