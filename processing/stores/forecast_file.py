"""A stored forecast: planes of 1 km cells, of which each block can be read alone.

Version 1, little-endian:

- `_HEAD`, and then each block's row and column as i16. An absent block is missing.
- The description, in JSON: `start`, `simulated`, and the `frames` that it was made from.
- A u32 offset for each block's `PLANES`, and one for the end.
- The planes, each zlib of 80 x 80 cells by rows from the south-west. Rates and amounts are counts as in a
  frame, with all the low bytes before all the high bytes. A probability is a u8 percentage; 255 is missing.
"""

import json
import os
import struct
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
from isal import isal_zlib as zlib

from constants.errors import BadFile
from constants.language import gettext as _
from processing.formats.atomic import write_bytes
from processing.records.mesh import BLOCK_CELLS, BlockId, Box, CellFlag, Cells, cell_at
from processing.records.sweep import Bytes, Floats
from processing.stores import frame_chunks

VERSION = 1
FINE = 4  # cells of the quarter mesh along one of these
SIDE = BLOCK_CELLS // FINE
LEADS_MIN, PERIODS_MIN, THRESHOLDS_MM_H = tuple(range(5, 61, 5)), (30, 60), (1, 10, 20, 50)

_MAGIC = b"AMAGUMON"
_HEAD = struct.Struct("<8sIII")  # magic, version, blocks, length of the description
_MISSING_PERCENT = 255
_LONGEST_READ = 1 << 26  # a damaged length must not take all memory


class Plane(NamedTuple):
    """The rate in mm/h, the rain from the start in mm, or the probability of a rate in percent."""

    quantity: str
    lead_min: int
    threshold_mm_h: int = 0

    @classmethod
    def rate(cls, lead_min: int) -> "Plane":
        """Lead 0 is the measured rain."""
        return cls("rate", lead_min)

    @classmethod
    def amount(cls, period_min: int) -> "Plane":
        return cls("amount", period_min)

    @classmethod
    def probability(cls, threshold_mm_h: int, lead_min: int) -> "Plane":
        return cls("probability", lead_min, threshold_mm_h)


PLANES = (
    *map(Plane.rate, (0, *LEADS_MIN)),
    *map(Plane.amount, PERIODS_MIN),
    *(Plane.probability(threshold, lead) for threshold in THRESHOLDS_MM_H for lead in LEADS_MIN),
)
_NUMBERS = {plane: number for number, plane in enumerate(PLANES)}


def write(
    path: Path,
    block_ids: Sequence[BlockId],
    planes: Callable[[BlockId], tuple[Floats, Bytes]],
    description: Mapping[str, Any],
) -> None:
    """`planes` gives a block's rates and amounts, and its percents, in the order of `PLANES`."""
    bodies = [body for block_id in block_ids for body in _packed(*planes(block_id))]
    text = json.dumps(description, sort_keys=True).encode()
    head = _HEAD.pack(_MAGIC, VERSION, len(block_ids), len(text))
    front = head + np.array(block_ids, "<i2").tobytes() + text
    offsets = np.cumsum([len(front) + 4 * (len(bodies) + 1), *map(len, bodies)])
    write_bytes(path, b"".join([front, offsets.astype("<u4").tobytes(), *bodies]))


def _packed(rain: Floats, percent: Bytes) -> list[bytes]:
    counts = frame_chunks.to_counts(rain)
    planes = (
        *np.stack([counts.astype(np.uint8), (counts >> 8).astype(np.uint8)], 1),
        *percent.reshape(-1, SIDE**2),
    )
    stored = [plane.tobytes() for plane in planes]
    bodies = {each: zlib.compress(each, 1) for each in set(stored)}  # many of a block's planes are alike
    return [bodies[each] for each in stored]


def _unpacked(plane: Plane, body: bytes) -> Floats:
    stored = np.frombuffer(zlib.decompressobj().decompress(body, 2 * SIDE**2 + 1), np.uint8)
    if plane.threshold_mm_h:
        return np.where(stored == _MISSING_PERCENT, np.float32(np.nan), stored).reshape(SIDE, SIDE)
    low, high = stored.reshape(2, SIDE, SIDE)
    return frame_chunks.to_rates_mm_h((low | high.astype(np.uint16) << 8).astype(np.uint16))


class ForecastFile:
    """An open forecast. 0 is dry, NaN is missing, and so is a block that it lacks."""

    def __init__(self, path: Path) -> None:
        self._path, self._file = str(path), os.open(path, os.O_RDONLY)
        try:
            magic, version, blocks, length = _HEAD.unpack(self._read(0, _HEAD.size))
            if magic != _MAGIC:
                raise BadFile(self._path, _("not a stored forecast"))
            if version != VERSION:
                raise BadFile(
                    self._path, _("forecast format %(version)s needs a newer Amagumo", version=version)
                )
            ids = np.frombuffer(self._read(_HEAD.size, 4 * blocks), "<i2").reshape(-1, 2).tolist()
        except (BadFile, OSError):
            os.close(self._file)
            raise
        self.blocks = {BlockId(*each): number for number, each in enumerate(ids)}
        self._description_at = _HEAD.size + 4 * blocks, length

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        os.close(self._file)
        self._file = -1  # a later read must fail, and not reach the next file to be given that number

    @property
    def description(self) -> dict[str, Any]:
        return json.loads(self._read(*self._description_at))

    def block(self, block_id: BlockId, plane: Plane) -> Floats:
        """Its 1 km cells, south row first."""
        entry = self.blocks[block_id] * len(PLANES) + _NUMBERS[plane]
        start, end = struct.unpack("<II", self._read(sum(self._description_at) + 4 * entry, 8))
        try:
            return _unpacked(plane, self._read(start, end - start))
        except (zlib.error, ValueError) as error:  # type: ignore[misc]  # an instance in isal's stubs
            raise BadFile(self._path, _("the stored forecast is damaged")) from error

    def at(self, plane: Plane, lat_deg: float, lon_deg: float) -> float | None:
        block_id, row, column = cell_at(lat_deg, lon_deg)
        value = (
            self.block(block_id, plane)[row // FINE, column // FINE] if block_id in self.blocks else np.nan
        )
        return None if np.isnan(value) else round(float(value), 2)

    def grid(self, plane: Plane, within: Box | None = None) -> "PlaneGrid":
        wanted = self.blocks.keys() & within.blocks() if within else self.blocks.keys()
        return PlaneGrid(self, plane, dict.fromkeys(sorted(wanted)))

    def _read(self, offset: int, length: int) -> bytes:
        if not 0 <= length <= _LONGEST_READ or len(data := os.pread(self._file, length, offset)) < length:
            raise BadFile(self._path, _("the stored forecast is damaged"))
        return data


class PlaneGrid(Mapping[BlockId, Cells]):
    """A plane as a `Grid`: each value stands in 16 cells of the quarter mesh."""

    def __init__(self, stored: ForecastFile, plane: Plane, blocks: Mapping[BlockId, None]) -> None:
        self._stored, self._plane, self._blocks = stored, plane, blocks

    def __getitem__(self, block_id: BlockId) -> Cells:
        values = self._stored.block(block_id, self._plane).repeat(FINE, axis=1).repeat(FINE, axis=0)
        return Cells(values, ~np.isnan(values) * np.uint8(CellFlag.VALID))

    def __contains__(self, block_id: object) -> bool:
        return block_id in self._blocks

    def __iter__(self) -> Iterator[BlockId]:
        return iter(self._blocks)

    def __len__(self) -> int:
        return len(self._blocks)
