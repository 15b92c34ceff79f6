"""The stored frame: a grid as integers, in chunks that can each be read alone.

docs/stored-formats.md has the layout.
"""

import hashlib
import json
import struct
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import TracebackType
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from constants.errors import BadFile
from processing.formats.atomic import write_bytes
from processing.mesh import BLOCK_CELLS, BlockId, CellFlag, Cells, Grid, cell_at
from processing.sweep import Bytes, Floats

VERSION = 1
CHUNK_CELLS = 40
STEPS_PER_MM_H = 100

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

Counts = NDArray[np.uint16]


def write(path: Path, grid: Grid, description: Mapping[str, Any]) -> str:
    """Store a grid, and return the checksum of its decoded values."""
    block_ids = sorted(grid)
    offset = _HEAD.size + len(block_ids) * (_BLOCK.size + len(_CHUNKS) * _ENTRY.size)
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
    """An open frame. It is a `Grid` whose blocks are decoded each time they are asked for."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._file = path.open("rb", buffering=0)
        try:
            magic, version, blocks, *self._description_at = _HEAD.unpack(self._read(0, _HEAD.size))
            if magic != _MAGIC:
                raise BadFile(str(path), "not a stored frame")
            if version != VERSION:
                raise BadFile(str(path), f"frame format {version} needs a newer Amagumo")
            table = self._read(_HEAD.size, blocks * _BLOCK.size)
        except BadFile:
            self._file.close()
            raise
        self._places = {BlockId(*block): place for place, block in enumerate(_BLOCK.iter_unpack(table))}

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._file.close()

    def __iter__(self) -> Iterator[BlockId]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)

    def __contains__(self, block_id: object) -> bool:
        return block_id in self._places

    def __getitem__(self, block_id: BlockId) -> Cells:
        block = Cells.missing()
        for index, chunk in enumerate(_CHUNKS):
            cells = self._chunk(block_id, index)
            block.rate_mm_h[chunk], block.flags[chunk] = cells.rate_mm_h, cells.flags
        return block

    @property
    def description(self) -> dict[str, Any]:
        return json.loads(self._read(*self._description_at))

    def at(self, lat_deg: float, lon_deg: float) -> tuple[float, CellFlag]:
        """The rate in mm/h (NaN for missing) and the flags of the cell that holds a point."""
        block_id, row, column = cell_at(lat_deg, lon_deg)
        if block_id not in self:
            return np.nan, CellFlag(0)
        cells = self._chunk(block_id, row // CHUNK_CELLS * _SIDE + column // CHUNK_CELLS)
        cell = row % CHUNK_CELLS, column % CHUNK_CELLS
        return round(float(cells.rate_mm_h[cell]), 2), CellFlag(int(cells.flags[cell]))

    def _chunk(self, block_id: BlockId, index: int) -> Cells:
        entry = self._places[block_id] * len(_CHUNKS) + index
        entry_at = _HEAD.size + len(self) * _BLOCK.size + entry * _ENTRY.size
        offset, length = _ENTRY.unpack(self._read(entry_at, _ENTRY.size))
        if length:
            try:
                return _unpack(self._read(offset, length))
            except (zlib.error, ValueError) as error:
                raise BadFile(str(self._path), f"a chunk is damaged ({error})") from error
        cells = Cells.missing(CHUNK_CELLS, CHUNK_CELLS)
        if offset != _ABSENT:
            cells.rate_mm_h[:], cells.flags[:] = 0, offset - _ALL_DRY
        return cells

    def _read(self, offset: int, length: int) -> bytes:
        self._file.seek(offset)
        data = self._file.read(length)
        if len(data) < length:
            raise BadFile(str(self._path), "the frame is truncated")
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


def _unpack(body: bytes) -> Cells:
    low, high, flags = np.frombuffer(zlib.decompress(body), np.uint8).reshape(3, -1)
    counts = np.cumsum(low | high.astype(np.uint16) << 8, dtype=np.uint16)
    rate_mm_h = np.where(counts == _MISSING, np.float32(np.nan), counts / np.float32(STEPS_PER_MM_H))
    return Cells(rate_mm_h.reshape(CHUNK_CELLS, CHUNK_CELLS), flags.reshape(CHUNK_CELLS, CHUNK_CELLS))
