"""The files inside gzip and tar wrappers, nested in any order. Nothing is extracted to disk."""

import struct
import tarfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, cast

from constants.errors import BadFile, BadInput
from processing.formats.mlit import layout
from processing.formats.mlit.streams import GZIP_MAGIC, Allowance, Stream

UNPACKED_BYTES = 256 << 20  # all layers together; five minutes of a C-band site's RAW data is 50 MB
PARTS = 10_000
LAYERS = 5  # enough for a tgz of tgz files whose members are gzipped
_SNIFF_BYTES = 4 << 20
_SNIFF_PARTS = 64
_TAR_HEADER_BYTES = 1 << 14  # the longest extended header or name
_GZIP_EXTRA, _GZIP_NAME = 4, 8


@dataclass(frozen=True)
class Member:
    names: tuple[str, ...]  # its own name, then any that gzip recorded for it
    stream: Stream
    in_tar: bool = False

    @property
    def head(self) -> bytes:
        return self.stream.peek(layout.SIGNATURE_BYTES)


@contextmanager
def members(
    path: Path, name: str, most_bytes: int = UNPACKED_BYTES, most_parts: int = PARTS
) -> Iterator[Iterator[Member]]:
    """Each file within `path`, to be read before the next is taken. Raises `BadInput`."""
    allowance = Allowance(most_bytes, most_parts)
    with path.open("rb") as file:
        stream = Stream(lambda size: allowance.spend(file.read(size)), allowance, on_disk=True)
        yield _unwrap(Member((_base_name(name),), stream), 0)


@contextmanager
def blaming(name: str) -> Iterator[None]:
    """Put a file's name to whatever is found wrong with it."""
    try:
        yield
    except BadInput as error:
        raise BadFile(name, str(error)) from None


def holds(path: Path, is_wanted: Callable[[bytes], bool]) -> bool:
    """Whether the first MLIT file within `path` begins as wanted. Nothing after it is unpacked."""
    try:
        with members(path, "", _SNIFF_BYTES, _SNIFF_PARTS) as found:
            heads = (member.head for member in found)
            return is_wanted(next((head for head in heads if head.startswith(bytes([layout.START]))), b""))
    except (BadInput, OSError):
        return False


def _unwrap(member: Member, depth: int) -> Iterator[Member]:
    if depth > LAYERS:
        raise BadInput(f"its archives are nested more than the limit of {LAYERS} deep")
    stream = member.stream
    if stream.peek(2) == GZIP_MAGIC:
        names = (*member.names, _gzip_name(stream.peek(1024)))
        inflated = stream.inflated()
        yield from _unwrap(Member(names, inflated, member.in_tar), depth + 1)
        inflated.drain()
    elif stream.peek(1) != bytes([layout.START]) and stream.peek(262)[257:] == b"ustar":
        for inner in _tar_members(stream):
            yield from _unwrap(inner, depth + 1)
    else:
        yield member


def _base_name(name: str) -> str:
    return name.replace("\\", "/").rpartition("/")[2][-255:]


def _gzip_name(head: bytes) -> str:
    """The FNAME field of RFC 1952, which zlib does not hand over."""
    if len(head) < 12 or not head[3] & _GZIP_NAME:
        return ""
    start = 12 + struct.unpack_from("<H", head, 10)[0] if head[3] & _GZIP_EXTRA else 10
    return _base_name(head[start:].partition(b"\0")[0].decode("latin-1"))


def _tar_members(stream: Stream) -> Iterator[Member]:
    headers = _TarHeaders(stream)
    try:
        with closing(tarfile.TarFile(fileobj=cast(IO[bytes], headers))) as archive:
            for entry in archive:
                stream.allowance.open_part()
                if entry.isreg() and not entry.issparse():
                    yield Member((_base_name(entry.name),), stream.part(max(entry.size, 0)), in_tar=True)
    except (tarfile.TarError, ValueError, IndexError, RecursionError) as error:
        raise BadInput(f"its tar structure is damaged ({error})") from None
    # tarfile takes a damaged header for the end of the archive.
    if any(headers.last_read):
        raise BadInput("its tar structure is damaged (a member's header cannot be read)")


class _TarHeaders:
    """The file that tarfile sees. It reads only headers through this, so a large read is a false claim."""

    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self._at = stream.position
        self.last_read = b""

    def tell(self) -> int:
        return self._at

    def seek(self, position: int) -> None:
        self._at = position

    def read(self, size: int) -> bytes:
        # To check that a member was whole, tarfile reads its last byte, which may have gone by already.
        if size == 1 and self._at == self._stream.position - 1:
            self._at += 1
            return b"\0"
        if not 0 <= size <= _TAR_HEADER_BYTES or self._at < self._stream.position:
            raise tarfile.ReadError("a header claims an impossible size")
        self._stream.skip(self._at - self._stream.position)
        self.last_read = self._stream.exactly(size)
        self._at += size
        return self.last_read
