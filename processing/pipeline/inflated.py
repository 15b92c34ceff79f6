"""Delivery sweeps on their way from the job that checks their file to the job that makes their rain.

Inflating is most of the cost of reading, and this spares doing it twice. A sweep lies here for seconds, and
as a rule never reaches the disk. If it is absent or damaged, the RAW file is read again.
"""

from collections.abc import Collection
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path

from django.conf import settings

from constants.values import digest_of
from processing.formats.mlit.coded import CodedSweep
from processing.pipeline.intake import reserve
from processing.pipeline.models import RawFile
from processing.primary.chain import NOT_FOR_RAIN
from processing.records.sweep import Moment, Sweep

# Some are never taken, and a backlog's are taken late. An X-band sweep is 1.6 MB, and a C-band one 5 MB.
MOST_SWEEPS, MOST_GATES, KEPT_FOR = 256, 1_000_000, timedelta(minutes=10)


def keep(raw: RawFile, index: int, sweep: CodedSweep) -> None:
    """Unless the room is needed for what cannot be made again."""
    if sweep.header.rays * sweep.header.gates > MOST_GATES or reserve.is_reached(settings.HOME):
        return
    path = _path(raw, index)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if len(_waiting()) < MOST_SWEEPS:
            with path.open("wb") as file:
                sweep.without(NOT_FOR_RAIN).write(file)
    except OSError:  # a full disk has its own alarm
        with suppress(OSError):
            path.unlink()


def take(raw: RawFile, index: int, unwanted: Collection[Moment]) -> Sweep | None:
    """What `reader.load` would give, once."""
    if not NOT_FOR_RAIN.issubset(unwanted):
        return None
    path = _path(raw, index)
    try:
        data = path.read_bytes()
        path.unlink()
    except OSError:
        return None
    sweep = CodedSweep.from_bytes(data)
    return sweep.without(unwanted).decoded() if sweep else None


def remove_untaken(now: datetime) -> None:
    for path in _waiting():
        with suppress(FileNotFoundError):
            if path.stat().st_mtime < (now - KEPT_FOR).timestamp():
                path.unlink()


def _folder() -> Path:
    return settings.HOME.decoded / "inflated"


def _path(raw: RawFile, index: int) -> Path:
    return _folder() / digest_of([raw.sha256, raw.name, index])


def _waiting() -> list[Path]:
    return list(_folder().glob("*"))
