"""Received files on disk. A file is accepted once it and its receipt are there; the database learns later."""

import hashlib
import json
import logging
import os
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import count
from pathlib import Path

from constants.values import digest_of
from processing.formats import atomic
from processing.home import Home

RECEIPT_FORMAT = 1
NOTE_SUFFIX = ".why.txt"
_NAME_BYTES = 200

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Receipt:
    path: Path
    sha256: str
    name: str
    received_at: datetime


def name_of(path: Path) -> str:
    """A file's name as text that a database can hold. Japanese archives still unpack to Shift_JIS names."""
    encoded = os.fsencode(path.name)
    try:
        name = encoded.decode()
    except UnicodeDecodeError:
        name = encoded.decode("cp932", "replace")
    return name.encode()[-_NAME_BYTES:].decode(errors="ignore")


def keep(home: Home, source: Path) -> str:
    """Copy a file to where its SHA-256 says, and return that."""
    data = source.read_bytes()
    sha256 = hashlib.sha256(data).hexdigest()
    atomic.write_bytes(home.raw_file(sha256), data)
    return sha256


def give_receipt(home: Home, sha256: str, name: str, now: datetime) -> None:
    text = json.dumps(
        {"format": RECEIPT_FORMAT, "sha256": sha256, "name": name, "received_at": now.isoformat()}
    )
    atomic.write_bytes(home.receipts / f"{digest_of([sha256, name])}.json", text.encode())


def receipts(home: Home) -> Iterator[Receipt]:
    for path in sorted(home.receipts.glob("*.json")):
        try:
            fields = json.loads(path.read_bytes())
            yield Receipt(
                path, fields["sha256"], fields["name"], datetime.fromisoformat(fields["received_at"])
            )
        except FileNotFoundError:
            continue
        except (ValueError, KeyError, TypeError) as error:
            set_aside(home, path, path.name, f"a damaged receipt ({error!r})", move=True)


def set_aside(home: Home, source: Path, name: str, cause: str, *, move: bool = False) -> None:
    """Put a file in `rejected/` with a note of the cause, beside any other of the same name, and say so."""
    home.rejected.mkdir(parents=True, exist_ok=True)
    places = (home.rejected / (f"{number}-{name}" if number > 1 else name) for number in count(1))
    place = next(place for place in places if not place.exists())
    atomic.write_bytes(
        place.with_name(place.name + NOTE_SUFFIX), f"{name}: {cause}\n".encode(errors="replace")
    )
    if move:
        shutil.move(source, place)
    else:
        with atomic.writing(place) as partial:
            shutil.copyfile(source, partial)
    log.warning("%s: %s. It is kept in %s", name, cause.rstrip("."), home.rejected)
