"""Received files on disk. A file is accepted once it and its receipt are there; the database learns later.

A receipt is JSON of `format` and the fields of `Receipt`.
"""

import filecmp
import hashlib
import json
import logging
import os
import re
import shutil
from dataclasses import dataclass
from datetime import datetime
from itertools import count
from pathlib import Path

from constants.language import cleaned
from constants.language import gettext as _
from constants.values import digest_of
from processing.formats import atomic
from processing.home import Home
from processing.jobs import bell
from processing.records.sweep import Header
from processing.timetable.minutes import DELIVERY_STEPS

RECEIPT_FORMAT = 1
NOTE_SUFFIX = ".why.txt"

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Receipt:
    sha256: str
    name: str
    received_at: datetime
    dated_at: datetime  # the time of its data as far as is known, and else when it was received
    sender: str  # blank for the inbox
    sites: list[str] | None  # those that it may be from; None for any
    is_delivery: bool | None = None  # as `RawFile` has it
    is_fetched: bool = False


def keep(home: Home, source: Path) -> str:
    """Copy a file to where its SHA-256 says, and return that."""
    data = source.read_bytes()
    sha256 = hashlib.sha256(data).hexdigest()
    atomic.write_bytes(home.raw_file(sha256), data)
    return sha256


def drop_from_memory(path: Path) -> None:
    """Few files are read again soon, and a nation's would push the frames out of the system's cache.

    The next file also gets these pages, and on a virtual machine unused ones cost several times as much.
    """
    if hasattr(os, "posix_fadvise"):  # macOS lacks it
        with path.open("rb") as file:
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def give_receipt(
    home: Home,
    sha256: str,
    name: str,
    now: datetime,
    dated_at: datetime | None = None,
    sender: str = "",
    sites: list[str] | None = None,
    header: Header | None = None,
    is_fetched: bool = False,
) -> None:
    """`header` is what a glance at the file gave, and is believed before `dated_at`."""
    dated_at = header.end if header else dated_at or now
    is_delivery = header.step in DELIVERY_STEPS if header and header.step is not None else None
    receipt = Receipt(sha256, name, now, min(dated_at, now), sender, sites, is_delivery, is_fetched)
    text = json.dumps({"format": RECEIPT_FORMAT, **vars(receipt)}, default=datetime.isoformat)
    atomic.write_bytes(home.receipts / f"{digest_of([sha256, name, sender])}.json", text.encode())
    bell.ring_here()


def read_receipt(home: Home, path: Path) -> Receipt | None:
    """None if it has gone, or is damaged and so has been set aside."""
    try:
        fields = json.loads(path.read_bytes())
        if fields["format"] != RECEIPT_FORMAT:
            raise ValueError(f"its format is {fields['format']}, not {RECEIPT_FORMAT}")
        receipt = Receipt(
            fields["sha256"],
            fields["name"],
            datetime.fromisoformat(fields["received_at"]),
            datetime.fromisoformat(fields.get("dated_at", fields["received_at"])),
            fields.get("sender", ""),
            fields.get("sites"),
            fields.get("is_delivery"),
            fields.get("is_fetched", False),
        )
        if not (re.fullmatch("[0-9a-f]{64}", receipt.sha256) and re.fullmatch("[^/]+", receipt.name)):
            raise ValueError("it names no file")
    except FileNotFoundError:
        return None
    except (ValueError, KeyError, TypeError) as error:
        set_aside(home, path, path.name, _("this receipt cannot be read: %(cause)s", cause=error), move=True)
        return None
    return receipt


def set_aside(home: Home, source: Path, name: str, cause: str, *, move: bool = False) -> None:
    """Put a file in `rejected/` with a note of the cause, and say so. Doing it twice leaves one copy."""
    home.rejected.mkdir(parents=True, exist_ok=True)
    places = (home.rejected / (f"{number}-{name}" if number > 1 else name) for number in count(1))
    place = next(place for place in places if _has_room(place, source))
    if move:
        shutil.move(source, place)
    else:
        with atomic.writing(place) as partial:
            shutil.copyfile(source, partial)
    why = cleaned(cause, lambda text: text.rstrip("."))
    log.warning(
        _("%(name)s: %(cause)s. It is kept in %(folder)s", name=name, cause=why, folder=home.rejected)
    )
    atomic.write_bytes(_note_of(place), f"{name}: {cause}\n".encode(errors="replace"))


def _note_of(place: Path) -> Path:
    return place.with_name(place.name + NOTE_SUFFIX)


def _has_room(place: Path, source: Path) -> bool:
    return filecmp.cmp(place, source, shallow=False) if place.exists() else not _note_of(place).exists()
