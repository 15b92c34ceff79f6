"""A parcel of the archive: a zip of files and their checksums.

In version 1, `index.json` has `format`, `kind`, `members` (the SHA-256 of every other member) and the rows of
`processing/archive/records.py`. The mark in the parcel's name is the start of that index's SHA-256. Members
are `raw/SHA256` in the kind `raw`, and `frames/20260701T0600Z.vN.frame` in the kind `frames`.

A file may be in several parcels. One that the station had lost is in the index, but not among the members.
Beside its parcels, an archive holds `amagumo-archive.json` (with `format`) and a copy of `tables/`.
"""

import hashlib
import json
import os
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, cast

from constants.errors import BadFile
from constants.language import gettext as _
from processing.formats import atomic

FORMAT = 1
_INDEX = "index.json"
_MARK_DIGITS = 16
_LONGEST_INDEX_BYTES = 1 << 28
_CHUNK_BYTES = 1 << 20
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, NotImplementedError, RuntimeError)


def sha256_of(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def copy(source: IO[bytes], target: IO[bytes] | None) -> str:
    """Gives the SHA-256 of what was read."""
    digest = hashlib.sha256()
    while chunk := source.read(_CHUNK_BYTES):
        digest.update(chunk)
        if target:
            target.write(chunk)
    return digest.hexdigest()


def write(
    folder: Path, prefix: str, files: Mapping[str, Path], sums: Mapping[str, str], contents: Mapping[str, Any]
) -> Path:
    """Write a parcel and read it back. It is named for its index, which holds the files' `sums`."""
    index = json.dumps({"format": FORMAT, **contents, "members": sums}, sort_keys=True).encode()
    path = folder / f"{prefix}-{_mark(index)}.zip"
    with atomic.writing(path) as partial:
        with zipfile.ZipFile(partial, "w", strict_timestamps=False) as parcel:
            parcel.writestr(_INDEX, index, zipfile.ZIP_DEFLATED)
            for member in sums:
                with files[member].open("rb") as source, parcel.open(member, "w") as target:
                    copy(source, target)
        with opened(partial, known_as=path) as written:
            written.verify()
    return path


class ParcelFile:
    def __init__(self, parcel: zipfile.ZipFile, path: Path) -> None:
        self._zip, self.path = parcel, path
        with parcel.open(_INDEX) as stream:
            text = stream.read(_LONGEST_INDEX_BYTES)
        if not path.stem.endswith(_mark(text)):
            raise BadFile(str(path), _("the parcel is damaged or renamed: its index does not match its name"))
        self.index: dict[str, Any] = json.loads(text)
        if self.index["format"] != FORMAT:
            message = _("parcel format %(format)s needs a newer Amagumo", format=self.index["format"])
            raise BadFile(str(path), message)
        self.members: dict[str, str] = self.index["members"]

    def verify(self) -> None:
        """Read every byte from the medium, and not from this machine's memory of it."""
        descriptor = cast(IO[bytes], self._zip.fp).fileno()
        if hasattr(os, "posix_fadvise"):  # macOS lacks it
            os.fsync(descriptor)
            os.posix_fadvise(descriptor, 0, 0, os.POSIX_FADV_DONTNEED)
        for member in self.members:
            self._read(member, None)

    def extract(self, member: str, path: Path) -> None:
        with atomic.writing(path) as partial, partial.open("wb") as target:
            self._read(member, target)

    def _read(self, member: str, target: IO[bytes] | None) -> None:
        with _refusing_damage(self.path), self._zip.open(member) as source:
            if copy(source, target) != self.members[member]:
                message = _("the parcel is damaged: %(member)s fails its checksum", member=member)
                raise BadFile(str(self.path), message)


@contextmanager
def opened(path: Path, *, known_as: Path | None = None) -> Iterator[ParcelFile]:
    with path.open("rb") as stream:
        with _refusing_damage(known_as or path):
            parcel = ParcelFile(zipfile.ZipFile(stream), known_as or path)
        yield parcel


def member_names(path: Path) -> list[str]:
    """Quick, and not checked."""
    with _refusing_damage(path), zipfile.ZipFile(path) as parcel:
        return parcel.namelist()


@contextmanager
def _refusing_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise BadFile(str(path), _("the parcel is damaged (%(cause)s)", cause=error)) from error


def _mark(index: bytes) -> str:
    return hashlib.sha256(index).hexdigest()[:_MARK_DIGITS]
