"""The stored frame: a grid as integers, in chunks that can each be read alone.

docs/formats/stored-formats.md has the layout.
"""

import hashlib
import json
import os
import struct
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import repeat
from pathlib import Path
from types import TracebackType
from typing import Any, Self, cast

import numpy as np
from isal import isal_zlib as zlib
from numpy.typing import NDArray

from constants.errors import BadFile
from constants.language import gettext
from processing.formats.atomic import write_bytes
from processing.records.map_tiles import TILE_PIXELS, Tile
from processing.records.mesh import BLOCK_CELLS, BlockId, Box, CellFlag, Cells, Grid, cell_at
from processing.records.sweep import Bytes
from processing.stores import frame_blocks, frame_chunks, frame_peaks
from processing.stores.frame_blocks import CodedBlock
from processing.stores.frame_chunks import CHUNK_CELLS, SIDE, Counts

VERSION = 1

_MAGIC = b"AMAGUMOF"
_HEAD = struct.Struct("<8sIIII")  # magic, version, blocks, offset and length of the description
_BLOCK = frame_blocks.BLOCK
_ENTRY = struct.Struct("<II")  # a chunk's offset and length; with length 0, a code in place of the offset
_COUNT = struct.Struct("<I")
_PEAK = struct.Struct("<BBBI")  # zoom, x, y, length
_TABLE_BYTES = frame_chunks.CHUNKS * _ENTRY.size
_LONGEST_READ = 1 << 26  # a damaged length must not take all memory

Part = tuple[range, range]  # the rows and columns that are wanted of a block


def write(path: Path, grid: Grid, description: Mapping[str, Any]) -> str:
    """Store a grid, and return the checksum of its decoded values."""
    return write_coded(path, (frame_blocks.coded(*each) for each in grid.items()), description)


def write_coded(path: Path, coded: Iterable[CodedBlock], description: Mapping[str, Any]) -> str:
    blocks = sorted(coded, key=lambda block: block.id)
    offset = _HEAD.size + len(blocks) * (_BLOCK.size + _TABLE_BYTES)
    tables = []
    for block in blocks:
        offsets = offset + np.cumsum(block.lengths) - block.lengths
        entries = np.column_stack([np.where(block.lengths, offsets, block.codes), block.lengths])
        tables.append(entries.astype("<u4").tobytes())
        offset += len(block.bodies)
    checksum = hashlib.sha256(b"".join(block.digest for block in blocks)).hexdigest()
    text = json.dumps({**description, "checksum": checksum}, sort_keys=True).encode()
    head = _HEAD.pack(_MAGIC, VERSION, len(blocks), offset, len(text))
    ids, bodies = (_BLOCK.pack(*block.id) for block in blocks), (block.bodies for block in blocks)
    peaks = _peaks({block.id: block.grades for block in blocks})
    write_bytes(path, b"".join([head, *ids, *tables, *bodies, text, *peaks]))
    return checksum


def _peaks(grades: Mapping[BlockId, Bytes]) -> list[bytes]:
    tiles = sorted((tile, zlib.compress(pixels.tobytes(), 1)) for tile, pixels in frame_peaks.pyramid(grades))
    table = (_PEAK.pack(tile.zoom, tile.x, tile.y, len(body)) for tile, body in tiles)
    return [_COUNT.pack(len(tiles)), *table, *(body for _, body in tiles)]


def read_ahead(file: int, offset: int, length: int) -> None:
    if hasattr(os, "posix_fadvise"):  # macOS lacks it
        os.posix_fadvise(file, offset, length, os.POSIX_FADV_WILLNEED)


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
                raise BadFile(self._path, gettext("not a stored frame"))
            if version != VERSION:
                message = gettext("frame format %(version)s needs a newer Amagumo", version=version)
                raise BadFile(self._path, message)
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
        counts, flags = self._counts(block_id, *self._parts[block_id])
        return Cells(frame_chunks.to_rates_mm_h(counts), flags)

    @property
    def description(self) -> dict[str, Any]:
        return json.loads(self._read(*self._description_at))

    def at(self, lat_deg: float, lon_deg: float) -> tuple[float, CellFlag]:
        """The rate in mm/h (NaN for missing) and the flags of the cell that holds a point."""
        return next(filter(None, self.steps_to(lat_deg, lon_deg)))

    def steps_to(self, lat_deg: float, lon_deg: float) -> Iterator[tuple[float, CellFlag] | None]:
        """None each time that the disk has been asked for something, and then the answer of `at`."""
        block_id, row, column = cell_at(lat_deg, lon_deg)
        if (table_at := self._table_at(block_id)) is None:
            yield np.nan, CellFlag(0)
            return
        entry_at = table_at + (row // CHUNK_CELLS * SIDE + column // CHUNK_CELLS) * _ENTRY.size
        read_ahead(self._file, entry_at, _ENTRY.size)
        yield None
        offset, length = _ENTRY.unpack(self._read(entry_at, _ENTRY.size))
        if length:
            read_ahead(self._file, offset, length)
            yield None
        yield frame_chunks.cell_of(self._runs(offset, length), row % CHUNK_CELLS, column % CHUNK_CELLS)

    def grades(self, tile: Tile) -> Bytes:
        """The pixels of a map tile, north row first. `frame_peaks` says what a grade is."""
        if tile.zoom <= frame_peaks.MAX_ZOOM:
            return self._stored_grades(tile)
        parts = self._parts_in(tile.box)
        return tile.draw(parts, lambda block: frame_peaks.grades_of(self._counts(block, *parts[block])[0]))

    @property
    def block_list(self) -> bytes:
        """As it is stored."""
        return self._blocks

    def entries(self, first: int, count: int) -> bytes:
        """Some of the tables of chunks, which follow one another in the order of `block_list`."""
        return self._read(_HEAD.size + len(self._blocks) + first * _ENTRY.size, count * _ENTRY.size)

    def inflated(self, offsets: list[int], lengths: list[int]) -> Iterator[bytes]:
        return map(self._inflate, offsets, lengths, repeat(frame_chunks.RUNS_BYTES))

    def runs_by_chunk(self, block_id: BlockId) -> tuple[NDArray[np.bool_], NDArray[np.intp], Bytes]:
        """Which chunks are all dry; the numbers of those with a body; and the three runs of each."""
        codes, has_body, runs = self._chunks(block_id, slice(None), slice(None))
        return (~has_body & (codes > 0)).ravel(), np.flatnonzero(has_body), runs

    def _chunks(
        self, block_id: BlockId, up: slice, across: slice
    ) -> tuple[NDArray[np.uint32], NDArray[np.bool_], Bytes]:
        """Some rows and columns of a block's chunks, as `frame_chunks.rectangle_of` takes them."""
        table = self._read(cast(int, self._table_at(block_id)), _TABLE_BYTES)
        offsets, lengths = np.frombuffer(table, "<u4").reshape(SIDE, SIDE, 2)[up, across].transpose(2, 0, 1)
        has_body = lengths > 0
        if not frame_chunks.UNIFORM_RUNS.keys() >= set(offsets[~has_body].tolist()):
            raise BadFile(self._path, gettext("the table of chunks is damaged"))
        runs = b"".join(self.inflated(offsets[has_body].tolist(), lengths[has_body].tolist()))
        return offsets, has_body, np.frombuffer(runs, np.uint8).reshape(-1, 3, CHUNK_CELLS**2)

    def _stored_grades(self, tile: Tile) -> Bytes:
        at = sum(self._description_at)
        (count,) = _COUNT.unpack(self._read(at, _COUNT.size))
        table = self._read(at + _COUNT.size, count * _PEAK.size)
        at += _COUNT.size + len(table)
        for *place, length in _PEAK.iter_unpack(table):
            if place == [tile.zoom, tile.x, tile.y]:
                return np.frombuffer(self._inflate(at, length, TILE_PIXELS**2), np.uint8).reshape(
                    TILE_PIXELS, -1
                )
            at += length
        return frame_peaks.all_missing()

    @cached_property
    def _parts(self) -> dict[BlockId, Part]:
        return self._parts_in(self._within)

    def _parts_in(self, box: Box | None) -> dict[BlockId, Part]:
        blocks = map(BlockId._make, _BLOCK.iter_unpack(self._blocks))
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

    def _counts(self, block_id: BlockId, rows: range, columns: range) -> tuple[Counts, Bytes]:
        up, across = (slice(part[0] // CHUNK_CELLS, part[-1] // CHUNK_CELLS + 1) for part in (rows, columns))
        chunk_counts, chunk_flags = frame_chunks.rectangle_of(*self._chunks(block_id, up, across))
        if len(rows) == len(columns) == BLOCK_CELLS:
            return chunk_counts, chunk_flags
        counts = np.full((BLOCK_CELLS, BLOCK_CELLS), frame_chunks.MISSING_COUNT, np.uint16)
        flags = np.zeros(counts.shape, np.uint8)
        south, west = rows[0] % CHUNK_CELLS, columns[0] % CHUNK_CELLS
        in_chunks = np.s_[south : south + len(rows), west : west + len(columns)]
        in_block = np.s_[rows.start : rows.stop, columns.start : columns.stop]
        counts[in_block], flags[in_block] = chunk_counts[in_chunks], chunk_flags[in_chunks]
        return counts, flags

    def _runs(self, offset: int, length: int) -> bytes:
        """The three runs of the chunk that an entry names."""
        if length:
            return self._inflate(offset, length, frame_chunks.RUNS_BYTES)
        if offset not in frame_chunks.UNIFORM_RUNS:
            raise BadFile(self._path, gettext("the table of chunks is damaged"))
        return frame_chunks.UNIFORM_RUNS[offset]

    def _inflate(self, offset: int, length: int, size: int) -> bytes:
        try:
            data = zlib.decompress(self._read(offset, length), bufsize=size)
        except zlib.error as error:  # type: ignore[misc]  # isal's stubs declare it as an instance
            raise BadFile(self._path, gettext("a chunk is damaged (%(cause)s)", cause=error)) from error
        if len(data) != size:
            raise BadFile(self._path, gettext("a chunk is damaged (its size is wrong)"))
        return data

    def _read(self, offset: int, length: int) -> bytes:
        data = os.pread(self._file, length, offset) if length <= _LONGEST_READ else b""
        if len(data) < length:
            raise BadFile(self._path, gettext("the frame is truncated"))
        return data
