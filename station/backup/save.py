"""Backing up a station, running or not.

A file moves from the inbox to a receipt to a row, and its RAW file is on the disk throughout. They are
saved in that order, so one that moves meanwhile is saved twice and never missed.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import connection
from django.db.models import Max

from constants.errors import BadInput
from processing.archive import upkeep
from processing.home import Home
from station.backup import container, tables

# Every other folder that `Home` names is saved.
MADE_AGAIN = frozenset({"decoded", "products", "plots", "sums", "on_request", "emergency"})
_SECRETS = ("secret-key", "tls.pem")
_FIRST = ("inbox", "receipts")


def save(path: Path, now: datetime, *, without_archived: bool, progress: Callable[[int], object]) -> None:
    home, migrations = settings.HOME, tables.applied_migrations()
    if not migrations:
        raise BadInput("the database is empty, so there is no station to back up")
    folders = [
        name for name, each in vars(Home).items() if isinstance(each, property) and name not in MADE_AGAIN
    ]
    if any(path.resolve().is_relative_to(getattr(home, name).resolve()) for name in folders):
        raise BadInput(f"{path} would be part of the next back-up; put it outside the station's home")
    models = tables.models_after(migrations)
    description = {
        "software": version("amagumo"),
        "made_at": now.isoformat(),
        "database": connection.vendor,
        "migrations": migrations,
        "without_archived": without_archived,
    }
    with upkeep.retention_held(), container.writing(path, description) as writer:

        def add(files: Iterator[Path]) -> None:
            for file in files:
                with suppress(FileNotFoundError), file.open("rb") as stream:
                    writer.add_file(container.HOME + file.relative_to(home.root).as_posix(), stream)
                    progress(stream.tell())

        is_archived = _archived(models) if without_archived else lambda _file: False
        for name in _FIRST:
            add(_files_in(getattr(home, name)))
        with tables.snapshot():
            for table, model in sorted(models.items()):
                for number, piece in enumerate(tables.dump(model), 1):
                    writer.add_bytes(f"{container.TABLES}{table}/{number}.json.gz", piece)
                    progress(len(piece))
        add(home.root / name for name in _SECRETS)
        for name in sorted(set(folders) - set(_FIRST)):
            add(file for file in _files_in(getattr(home, name)) if name != "raw" or not is_archived(file))


def _archived(models: tables.Models) -> Callable[[Path], bool]:
    """Call it before the snapshot, whose rows then lead to every file that is left out."""
    last = models["pipeline_parcel"]._base_manager.aggregate(last=Max("pk"))["last"] or 0
    rows: Any = models["pipeline_rawfile"]._base_manager

    def is_archived(file: Path) -> bool:
        parcels = list(rows.filter(sha256=file.name).values_list("parcel", flat=True))
        return bool(parcels) and all(parcel and parcel <= last for parcel in parcels)

    return is_archived


def _files_in(top: Path) -> Iterator[Path]:
    """Without hidden ones, which are being written. A folder that cannot be read is an error."""

    def fail(error: OSError) -> None:
        if not isinstance(error, FileNotFoundError):
            raise error

    if top.is_file():
        yield top
        return
    for parent, folders, names in os.walk(top, onerror=fail):
        folders.sort()
        yield from (
            file for name in sorted(names) if name[0] != "." and (file := Path(parent, name)).is_file()
        )
