"""The stored sum: for each cell, its total of counts and the minutes in which it was measured.

Both are integers, so adding a frame and taking it away again leaves no trace.
A total of 6,000 is 1 mm. Version 1, little-endian:

- `_HEAD`, and then a `_BLOCK` for each block. An absent block was never measured.
- The description, as zlib of JSON. `terms` has a row for each frame: minute since 1970, version, the start
  of its checksum, whether it is simulated, and the minutes that it counts for.
- Each block's record. It has four tables of 64 u32: each chunk's highest total, and its body's length, and
  then the same for minutes. The bodies follow. A chunk without one has that value in every cell.

A body is zlib of four runs of 1,600 bytes for totals, or two for minutes, low byte first. They hold each
cell's difference d from the one before, as 2d, or as -2d - 1 if it is negative.
"""

import json
import os
import struct
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
from isal import isal_zlib as zlib
from numpy.typing import NDArray

from constants.errors import BadFile
from constants.language import gettext as _
from processing.formats.atomic import write_bytes
from processing.records.mesh import BLOCK_CELLS, BlockId
from processing.records.sweep import Bytes
from processing.stores.frame_chunks import CHUNK_CELLS, CHUNKS, SIDE

VERSION = 1
RUN = CHUNK_CELLS**2

_MAGIC = b"AMAGUMOS"
_HEAD = struct.Struct("<8sIII")  # magic, version, blocks, length of the description
_BLOCK = struct.Struct("<hhII")  # row, column, length, CRC-32

Integers = NDArray[np.signedinteger]


@dataclass(frozen=True)
class Field:
    """A number for each cell of a block, in the chunks of a frame."""

    highest: Integers  # by chunk
    bodies: list[bytes]  # empty for a chunk whose cells are all the same

    @classmethod
    def of_zeros(cls, kind: str) -> "Field":
        return cls(np.zeros(CHUNKS, kind), [b""] * CHUNKS)

    def cells(self) -> Integers:
        """South row first."""
        chunks = self.chunks(np.arange(CHUNKS)).reshape(SIDE, SIDE, CHUNK_CELLS, CHUNK_CELLS)
        return chunks.swapaxes(1, 2).reshape(BLOCK_CELLS, BLOCK_CELLS)

    def chunks(self, numbers: Integers) -> Integers:
        """A row for each."""
        values = np.repeat(self.highest[numbers, None], RUN, axis=1)
        has_body = np.array([bool(self.bodies[number]) for number in numbers.tolist()], bool)
        runs = self.runs(numbers[has_body])
        folded = runs[:, -1].astype(values.dtype)
        for byte in reversed(range(values.itemsize - 1)):
            folded <<= 8
            folded |= runs[:, byte]
        values[has_body] = np.cumsum((folded >> 1) ^ -(folded & 1), axis=1, dtype=values.dtype)
        return values

    def runs(self, numbers: Integers) -> Bytes:
        """By chunk, byte and cell: the steps from cell to cell, folded so that high bytes are mostly 0."""
        size = self.highest.itemsize
        runs = np.zeros((len(numbers), size, RUN), np.uint8)
        runs[:, :, 0] = (self.highest[numbers, None] << 1).view(np.uint8)  # all that a uniform chunk needs
        flat, length = runs.reshape(-1).data, size * RUN
        for chunk, number in enumerate(numbers.tolist()):
            if body := self.bodies[number]:
                flat[chunk * length : (chunk + 1) * length] = zlib.decompress(body, bufsize=length)
        return runs

    def with_runs(self, numbers: Integers, runs: Bytes, varies: np.ndarray, highest: Integers) -> "Field":
        bodies = list(self.bodies)
        for number, chunk, has_body in zip(numbers.tolist(), runs, varies.tolist(), strict=True):
            bodies[number] = zlib.compress(chunk, 1) if has_body else b""
        return Field(highest.astype(self.highest.dtype), bodies)


class SumBlock(NamedTuple):
    """A day of the heaviest count is under 2**27, so no total overflows, even folded."""

    totals: Field = Field.of_zeros("<i4")
    minutes: Field = Field.of_zeros("<i2")


def write(path: Path, blocks: Mapping[BlockId, SumBlock], description: Mapping[str, Any]) -> None:
    records = {block_id: _record(blocks[block_id]) for block_id in sorted(blocks)}
    text = zlib.compress(json.dumps(description, sort_keys=True).encode(), 1)
    index = (_BLOCK.pack(*block_id, len(record), zlib.crc32(record)) for block_id, record in records.items())
    head = _HEAD.pack(_MAGIC, VERSION, len(records), len(text))
    write_bytes(path, b"".join([head, *index, text, *records.values()]))


def _record(block: SumBlock) -> bytes:
    table = np.array([(field.highest, list(map(len, field.bodies))) for field in block], "<u4")
    return b"".join([table.tobytes(), *block.totals.bodies, *block.minutes.bodies])


class SumFile:
    """An open sum. It stays readable if the file is replaced or deleted meanwhile."""

    def __init__(self, path: Path) -> None:
        self.path = str(path)
        self._file = path.open("rb", buffering=0)
        try:
            self._size = os.fstat(self._file.fileno()).st_size
            magic, version, count, text_bytes = _HEAD.unpack(self._read(0, _HEAD.size))
            if magic != _MAGIC:
                raise BadFile(self.path, _("not a stored sum"))
            if version != VERSION:
                raise BadFile(self.path, _("sum format %(version)s needs a newer Amagumo", version=version))
            index = self._read(_HEAD.size, count * _BLOCK.size)
        except (BadFile, OSError):
            self._file.close()
            raise
        self._text_at = _HEAD.size + len(index), text_bytes
        self._records: dict[BlockId, tuple[int, int, int]] = {}
        offset = sum(self._text_at)
        for row, column, length, crc in _BLOCK.iter_unpack(index):
            self._records[BlockId(row, column)] = offset, length, crc
            offset += length

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self._file.close()

    @property
    def blocks(self) -> list[BlockId]:
        return list(self._records)

    @property
    def description(self) -> dict[str, Any]:
        try:
            return json.loads(zlib.decompress(self._read(*self._text_at)))
        except zlib.error as error:  # type: ignore[misc]  # isal's stubs declare it as an instance
            raise BadFile(self.path, _("the description is damaged")) from error

    def block(self, block_id: BlockId) -> SumBlock:
        """One that the file lacks was never measured."""
        if block_id not in self._records:
            return SumBlock()
        offset, length, crc = self._records[block_id]
        # Chunks are handed on from sum to sum unopened, and damage would be handed on with them.
        if zlib.crc32(record := self._read(offset, length)) != crc:
            raise BadFile(self.path, _("a block is damaged"))
        table = np.frombuffer(record, "<u4", 4 * CHUNKS).reshape(2, 2, CHUNKS)
        ends = (table.nbytes + np.cumsum(table[:, 1])).tolist()
        bodies = [record[start:end] for start, end in zip([table.nbytes, *ends], ends, strict=False)]
        return SumBlock(
            Field(table[0, 0].astype("<i4"), bodies[:CHUNKS]),
            Field(table[1, 0].astype("<i2"), bodies[CHUNKS:]),
        )

    def cells(self, block_id: BlockId) -> tuple[Integers, Integers]:
        """A block's totals and minutes, south row first."""
        block = self.block(block_id)
        return block.totals.cells(), block.minutes.cells()

    def _read(self, offset: int, length: int) -> bytes:
        if offset + length > self._size:
            raise BadFile(self.path, _("the sum is truncated"))
        return os.pread(self._file.fileno(), length, offset)
