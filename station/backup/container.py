"""The back-up's file: a tar, with a description first and every member's checksum last.

In version 1, `backup.json` has `format`, `software`, `made_at`, `database`, `without_archived` and the
`migrations` that were applied. Each `database/TABLE/N.json.gz` has `table`, `columns` and `rows`, with times
in ISO 8601 and bytes in base64. `home/` has the home's files, without caches.
"""

import hashlib
import io
import json
import os
import shutil
import tarfile
import tempfile
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, cast

from constants.errors import BadFile
from processing.formats import atomic
from processing.stores import parcel_file

FORMAT = 1
DESCRIPTION, SUMS = "backup.json", "SHA256SUMS"
HOME, TABLES = "home/", "database/"
_LONGEST_DESCRIPTION_BYTES = 1 << 20


class _Summing:
    def __init__(self, stream: IO[bytes]) -> None:
        self._stream, self.digest = stream, hashlib.sha256()

    def read(self, size: int = -1) -> bytes:
        self.digest.update(data := self._stream.read(size))
        return data


class Writer:
    def __init__(self, tar: tarfile.TarFile, sums: IO[bytes]) -> None:
        self._tar, self._sums = tar, sums

    def add_bytes(self, name: str, data: bytes) -> None:
        self.add(name, io.BytesIO(data), len(data))

    def add_file(self, name: str, stream: IO[bytes]) -> None:
        status = os.fstat(stream.fileno())
        self.add(name, stream, status.st_size, status.st_mode & 0o666)

    def add(self, name: str, stream: IO[bytes], size: int, mode: int = 0o600) -> None:
        member, summing = tarfile.TarInfo(name), _Summing(stream)
        member.size, member.mode, member.mtime = size, mode, int(time.time())
        self._tar.addfile(member, summing)
        _forget_members(self._tar)
        if name != SUMS:
            self._sums.write(_line(summing.digest.hexdigest(), name))


@contextmanager
def writing(path: Path, description: dict[str, Any]) -> Iterator[Writer]:
    """The file appears only once it is whole and has been read back."""
    with atomic.writing(path) as partial, tempfile.TemporaryFile(dir=path.parent) as sums:
        partial.touch(mode=0o600)  # it holds secrets
        with tarfile.open(partial, "w") as tar:
            writer = Writer(tar, sums)
            writer.add_bytes(DESCRIPTION, json.dumps({"format": FORMAT, **description}, indent=1).encode())
            yield writer
            size = sums.tell()
            sums.seek(0)
            writer.add(SUMS, sums, size)
        check(partial)


def check(path: Path) -> dict[str, Any]:
    """Read it all against its checksums, and give its description."""
    description, listed = describe(path), hashlib.sha256()
    is_whole = False
    for member, stream in members(path):
        sha256 = parcel_file.copy(stream, None)
        is_whole = member.name == SUMS and sha256 == listed.hexdigest()
        if member.name == SUMS and not is_whole:
            raise BadFile(str(path), "the back-up is damaged: its contents do not match their checksums")
        listed.update(_line(sha256, member.name))
    if not is_whole:
        raise BadFile(str(path), "the back-up is cut short or damaged: it does not end with its checksums")
    return description


def describe(path: Path) -> dict[str, Any]:
    try:
        with tarfile.open(path) as tar:
            first = tar.next()
            stream = first and first.name == DESCRIPTION and first.isfile() and tar.extractfile(first)
            description = json.loads(stream.read(_LONGEST_DESCRIPTION_BYTES) if stream else b"")
        version = description["format"]
    except (tarfile.TarError, EOFError, ValueError, KeyError, TypeError):
        raise BadFile(str(path), "this is not an Amagumo back-up, or its beginning is damaged") from None
    if version != FORMAT:
        raise BadFile(str(path), f"back-up format {version!r:.20} needs a newer Amagumo")
    return description


def members(path: Path) -> Iterator[tuple[tarfile.TarInfo, IO[bytes]]]:
    """Plain files below the top, and nothing else. A back-up that was compressed afterwards reads as well."""
    with _refusing_damage(path), tarfile.open(path) as tar:
        while member := tar.next():
            _forget_members(tar)
            if not member.isfile() or {"", ".", ".."} & set(member.name.split("/")) or "\0" in member.name:
                raise BadFile(str(path), f"no back-up holds anything like {member.name!r:.80}")
            yield member, cast(IO[bytes], _Reading(path, cast(IO[bytes], tar.extractfile(member))))


def extract(member: tarfile.TarInfo, stream: IO[bytes], path: Path) -> None:
    with atomic.writing(path) as partial:
        partial.touch(mode=member.mode & 0o666 | 0o600)
        with partial.open("wb") as target:
            shutil.copyfileobj(stream, target)


class _Reading:
    def __init__(self, path: Path, stream: IO[bytes]) -> None:
        self._path, self._stream = path, stream

    def read(self, size: int = -1) -> bytes:
        with _refusing_damage(self._path):
            return self._stream.read(size)


@contextmanager
def _refusing_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except (tarfile.TarError, EOFError, zlib.error) as error:
        raise BadFile(str(path), f"the back-up is cut short or damaged ({error})") from None


def _forget_members(tar: Any) -> None:
    """It would keep millions in memory."""
    tar.members.clear()


def _line(sha256: str, name: str) -> bytes:
    """As `sha256sum --check` reads it."""
    escaped = name.replace("\\", "\\\\").replace("\n", "\\n")
    return os.fsencode(("" if escaped == name else "\\") + f"{sha256}  {escaped}\n")
