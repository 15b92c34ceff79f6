"""Hundreds of cells of a stored frame at once. Only the chunks that hold them and have rain are inflated."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from constants.errors import BadFile
from processing.formats import frame_chunks, frame_file
from processing.formats.frame_chunks import CHUNK_CELLS, RUNS_BYTES
from processing.mesh import BLOCK_CELLS, BlockId, cell_at
from processing.sweep import Bytes, Floats

_SIDE, _RUN = BLOCK_CELLS // CHUNK_CELLS, CHUNK_CELLS**2
_UNIFORM = {code: frame_chunks.cell_of(runs, 0, 0) for code, runs in frame_chunks.UNIFORM_RUNS.items()}
_IS_CODE = np.isin(np.arange(max(_UNIFORM) + 2), list(_UNIFORM))


class Lookup:
    """Where some points lie in any frame."""

    def __init__(self, lat_deg: Iterable[float], lon_deg: Iterable[float]) -> None:
        places = list(map(cell_at, lat_deg, lon_deg))
        self._blocks = [block for block, _row, _column in places]
        rows, columns = np.array([place[1:] for place in places], np.int64).reshape(-1, 2).T
        self._chunk = rows // CHUNK_CELLS * _SIDE + columns // CHUNK_CELLS
        self._cell = rows % CHUNK_CELLS * CHUNK_CELLS + columns % CHUNK_CELLS
        self._entries = lru_cache(maxsize=16)(self._entries_among)

    def read(self, path: str) -> tuple[Floats, Bytes]:
        """Each point's rate in mm/h (NaN for missing) and flags."""
        with frame_file.FrameFile(path) as frame:
            blocks, table = frame.index()
            entries, entry_of = self._entries(blocks)
            # One more entry, of an absent chunk, serves the points outside the frame's blocks.
            offsets, lengths = np.frombuffer(table + bytes(8), "<u4").reshape(-1, 2)[entries].T
            is_packed = lengths > 0
            runs = b"".join(frame.inflated(offsets[is_packed].tolist(), lengths[is_packed].tolist()))
        codes = np.where(is_packed, 0, offsets)[entry_of]
        if not _IS_CODE.take(codes, mode="clip").all():
            raise BadFile(path, "the table of chunks is damaged")
        counts = np.where(codes, 0, frame_chunks.MISSING_COUNT).astype(np.uint16)
        flags = codes.astype(np.uint8)
        if runs:
            points = np.flatnonzero(is_packed[entry_of])
            starts = (np.cumsum(is_packed) - 1)[entry_of[points]] * RUNS_BYTES
            counts[points], flags[points] = _cells(np.frombuffer(runs, np.uint8), starts, self._cell[points])
        return frame_chunks.to_rates_mm_h(counts), flags

    def _entries_among(self, blocks: bytes) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The entries that are needed, and which of them each point needs."""
        places = {
            BlockId(*block): n for n, block in enumerate(np.frombuffer(blocks, "<i2").reshape(-1, 2).tolist())
        }
        place = np.array([places.get(block, len(places)) for block in self._blocks], np.int64)
        return np.unique(place * _SIDE**2 + self._chunk * (place < len(places)), return_inverse=True)


def _cells(
    runs: Bytes, starts: NDArray[np.int64], cells: NDArray[np.int64]
) -> tuple[NDArray[np.uint16], Bytes]:
    # `reduceat` also sums what lies between the spans, unless each span begins before the last one ended.
    order = np.argsort(-starts, kind="stable")
    spans = np.stack([starts, starts + cells + 1], axis=1)[order].ravel()
    low = np.add.reduceat(runs, np.append(spans, runs.size - 1), dtype=np.uint16)[:-1:2]
    high = np.add.reduceat(runs, np.append(spans + _RUN, runs.size - 1), dtype=np.uint8)[:-1:2]
    counts = np.empty(starts.size, np.uint16)
    counts[order] = low + (high.astype(np.uint16) << 8)
    return counts, runs[starts + 2 * _RUN + cells]
