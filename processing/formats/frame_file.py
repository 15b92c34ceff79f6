"""The stored frame: a grid as integers, in chunks that can each be read alone.

docs/stored-formats.md has the layout.
"""

import hashlib
import json
import os
import struct
import zlib
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path
from types import TracebackType
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from constants.errors import BadFile
from processing.formats.atomic import write_bytes
from processing.mesh import BLOCK_CELLS, BlockId, Box, CellFlag, Cells, Grid, cell_at
from processing.sweep import Bytes, Floats

VERSION = 1
CHUNK_CELLS = 40
STEPS_PER_MM_H = 100
HEAVIEST_MM_H = 655.34

_MAGIC = b"AMAGUMOF"
_HEAD = struct.Struct("<8sIIII")  # magic, version, blocks, offset and length of the description
_BLOCK = struct.Struct("<hh")
_ENTRY = struct.Struct("<II")  # a chunk's offset and length; with length 0, a code in place of the offset
_ABSENT = 0
_ALL_DRY = 0x100  # plus the flags that every cell has
_MISSING = 0xFFFF
_SIDE = BLOCK_CELLS // CHUNK_CELLS
_CHUNKS = [
    np.s_[row : row + CHUNK_CELLS, column : column + CHUNK_CELLS]
    for row in range(0, BLOCK_CELLS, CHUNK_CELLS)
    for column in range(0, BLOCK_CELLS, CHUNK_CELLS)
]
_TABLE_BYTES = len(_CHUNKS) * _ENTRY.size
_RUN = CHUNK_CELLS**2
_UNIFORM_RUNS = {
    _ABSENT: b"\xff".ljust(_RUN, b"\0") * 2 + bytes(_RUN),
    **{_ALL_DRY + flags: bytes(2 * _RUN) + bytes([flags]) * _RUN for flags in range(sum(CellFlag) + 1)},
}
_LONGEST_READ = 1 << 26  # a damaged length must not take all memory

Counts = NDArray[np.uint16]


def write(path: Path, grid: Grid, description: Mapping[str, Any]) -> str:
    """Store a grid, and return the checksum of its decoded values."""
    block_ids = sorted(grid)
    offset = _HEAD.size + len(block_ids) * (_BLOCK.size + _TABLE_BYTES)
    entries, bodies, checksum = [], [], hashlib.sha256()
    for block_id in block_ids:
        block = grid[block_id]
        counts = _to_counts(block.rate_mm_h)
        checksum.update(_BLOCK.pack(*block_id) + counts.tobytes() + block.flags.tobytes())
        for chunk in _CHUNKS:
            code = _uniform_code(counts[chunk], block.flags[chunk])
            body = _pack(counts[chunk], block.flags[chunk]) if code is None else b""
            entries.append(_ENTRY.pack(offset if code is None else code, len(body)))
            bodies.append(body)
            offset += len(body)
    text = json.dumps({**description, "checksum": checksum.hexdigest()}, sort_keys=True).encode()
    head = _HEAD.pack(_MAGIC, VERSION, len(block_ids), offset, len(text))
    write_bytes(
        path, b"".join([head, *(_BLOCK.pack(*block) for block in block_ids), *entries, *bodies, text])
    )
    return checksum.hexdigest()


class FrameFile(Mapping[BlockId, Cells]):
    """An open frame. It is a `Grid` whose blocks are decoded each time they are asked for.

    With `within`, its blocks hold the cells of that box alone, and only the chunks that they need are read.
    """

    def __init__(self, path: Path | str, within: Box | None = None) -> None:
        self._path, self._within = str(path), within
        self._file = os.open(path, os.O_RDONLY)
        try:
            magic, version, blocks, *self._description_at = _HEAD.unpack(self._read(0, _HEAD.size))
            if magic != _MAGIC:
                raise BadFile(self._path, "not a stored frame")
            if version != VERSION:
                raise BadFile(self._path, f"frame format {version} needs a newer Amagumo")
            self._blocks = self._read(_HEAD.size, blocks * _BLOCK.size)
        except (BadFile, OSError):
            os.close(self._file)
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        os.close(self._file)
        self._file = -1  # a later read must fail, and not reach the next file to be given that number

    def __iter__(self) -> Iterator[BlockId]:
        return iter(self._parts)

    def __len__(self) -> int:
        return len(self._parts)

    def __contains__(self, block_id: object) -> bool:
        return block_id in self._parts

    def __getitem__(self, block_id: BlockId) -> Cells:
        counts, flags = self._counts(block_id)
        rate_mm_h = counts / np.float32(STEPS_PER_MM_H)
        rate_mm_h[counts == _MISSING] = np.nan
        return Cells(rate_mm_h, flags)

    @property
    def description(self) -> dict[str, Any]:
        return json.loads(self._read(*self._description_at))

    def at(self, lat_deg: float, lon_deg: float) -> tuple[float, CellFlag]:
        """The rate in mm/h (NaN for missing) and the flags of the cell that holds a point."""
        block_id, row, column = cell_at(lat_deg, lon_deg)
        if (table_at := self._table_at(block_id)) is None:
            return np.nan, CellFlag(0)
        entry_at = table_at + (row // CHUNK_CELLS * _SIDE + column // CHUNK_CELLS) * _ENTRY.size
        runs = self._runs(*_ENTRY.unpack(self._read(entry_at, _ENTRY.size)))
        cell = row % CHUNK_CELLS * CHUNK_CELLS + column % CHUNK_CELLS
        count = (sum(runs[: cell + 1]) + (sum(runs[_RUN : _RUN + cell + 1]) << 8)) & 0xFFFF
        return np.nan if count == _MISSING else count / STEPS_PER_MM_H, CellFlag(runs[2 * _RUN + cell])

    @cached_property
    def _parts(self) -> dict[BlockId, tuple[range, range]]:
        """The rows and columns that are wanted of each block."""
        blocks, box = map(BlockId._make, _BLOCK.iter_unpack(self._blocks)), self._within
        if box is None:
            return dict.fromkeys(blocks, (range(BLOCK_CELLS), range(BLOCK_CELLS)))
        parts = {}
        for block_id in blocks:
            row, column = box.offset_of(block_id)
            rows = range(max(-row, 0), min(box.rows - row, BLOCK_CELLS))
            columns = range(max(-column, 0), min(box.columns - column, BLOCK_CELLS))
            if rows and columns:
                parts[block_id] = rows, columns
        return parts

    def _table_at(self, block_id: BlockId) -> int | None:
        """By searching the bytes: unpacking a nation's blocks would be most of the cost of one cell."""
        wanted = _BLOCK.pack(*block_id)
        at = self._blocks.find(wanted)
        while at > 0 and at % _BLOCK.size:
            at = self._blocks.find(wanted, at + 1)
        return None if at < 0 else _HEAD.size + len(self._blocks) + at // _BLOCK.size * _TABLE_BYTES

    def _counts(self, block_id: BlockId) -> tuple[Counts, Bytes]:
        rows, columns = self._parts[block_id]
        entries = list(_ENTRY.iter_unpack(self._read(self._table_at(block_id) or 0, _TABLE_BYTES)))
        up, across = (range(part[0] // CHUNK_CELLS, part[-1] // CHUNK_CELLS + 1) for part in (rows, columns))
        runs = b"".join(self._runs(*entries[row * _SIDE + column]) for row in up for column in across)
        low, high, chunk_flags = np.frombuffer(runs, np.uint8).reshape(-1, 3, _RUN).swapaxes(0, 1)
        chunk_counts = np.cumsum(low | high.astype(np.uint16) << 8, axis=1, dtype=np.uint16)

        shape = BLOCK_CELLS, BLOCK_CELLS
        counts, flags = np.full(shape, _MISSING, np.uint16), np.zeros(shape, np.uint8)
        for whole, chunks in (counts, chunk_counts), (flags, chunk_flags):
            by_row = chunks.reshape(len(up), len(across), CHUNK_CELLS, CHUNK_CELLS).swapaxes(1, 2)
            cells = by_row.reshape(len(up) * CHUNK_CELLS, -1)[
                rows[0] % CHUNK_CELLS :, columns[0] % CHUNK_CELLS :
            ]
            whole[rows.start : rows.stop, columns.start : columns.stop] = cells[: len(rows), : len(columns)]
        return counts, flags

    def _runs(self, offset: int, length: int) -> bytes:
        """The three runs of the chunk that an entry names."""
        if length:
            return self._inflate(offset, length, 3 * _RUN)
        if offset not in _UNIFORM_RUNS:
            raise BadFile(self._path, "the table of chunks is damaged")
        return _UNIFORM_RUNS[offset]

    def _inflate(self, offset: int, length: int, size: int) -> bytes:
        try:
            data = zlib.decompress(self._read(offset, length), bufsize=size)
        except zlib.error as error:
            raise BadFile(self._path, f"a chunk is damaged ({error})") from error
        if len(data) != size:
            raise BadFile(self._path, "a chunk is damaged (its size is wrong)")
        return data

    def _read(self, offset: int, length: int) -> bytes:
        data = os.pread(self._file, length, offset) if length <= _LONGEST_READ else b""
        if len(data) < length:
            raise BadFile(self._path, "the frame is truncated")
        return data


def _to_counts(rate_mm_h: Floats) -> Counts:
    # The lightest rain is one step, so that rounding never turns rain into dry.
    steps = np.clip(np.rint(rate_mm_h * STEPS_PER_MM_H), rate_mm_h > 0, _MISSING - 1)
    return np.where(np.isnan(rate_mm_h), _MISSING, steps).astype("<u2")


def _uniform_code(counts: Counts, flags: Bytes) -> int | None:
    count, flag = counts[0, 0], int(flags[0, 0])
    if (count == 0 or (count == _MISSING and not flag)) and (counts == count).all() and (flags == flag).all():
        return _ABSENT if count else _ALL_DRY + flag
    return None


def _pack(counts: Counts, flags: Bytes) -> bytes:
    steps = np.diff(counts.ravel(), prepend=np.uint16(0))
    low, high = steps.astype(np.uint8), (steps >> 8).astype(np.uint8)
    return zlib.compress(low.tobytes() + high.tobytes() + flags.tobytes(), 1)
