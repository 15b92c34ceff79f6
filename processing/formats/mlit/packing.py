"""Gzip and tar wrappers whose bytes depend only on what is put in."""

import io
import struct
import tarfile
import zlib
from collections.abc import Mapping
from datetime import datetime


def gzipped(name: str, data: bytes, noisy: bool) -> bytes:
    """Gzip with the name inside, so that it survives renaming.

    Noise has no repeats to find: for `noisy` data, not looking halves the time at much the same size.
    """
    strategy = zlib.Z_HUFFMAN_ONLY if noisy else zlib.Z_DEFAULT_STRATEGY
    deflate = zlib.compressobj(1, wbits=-zlib.MAX_WBITS, strategy=strategy)
    head = b"\x1f\x8b\x08\x08\0\0\0\0\0\xff" + name.encode("ascii") + b"\0"  # RFC 1952: FNAME, and no time
    tail = struct.pack("<II", zlib.crc32(data), len(data))
    return b"".join((head, deflate.compress(data), deflate.flush(), tail))


def tarred(files: Mapping[str, bytes], time: datetime) -> bytes:
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w", format=tarfile.USTAR_FORMAT) as archive:
        for name, data in files.items():
            entry = tarfile.TarInfo(name)
            entry.size, entry.mtime = len(data), max(int(time.timestamp()), 0)
            archive.addfile(entry, io.BytesIO(data))
    return buffer.getvalue()
