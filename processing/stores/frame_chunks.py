"""How a stored frame holds rain: as counts, in chunks of 40 x 40 cells."""

import numpy as np
from isal import isal_zlib
from numpy.typing import NDArray

from processing.kernels import kernel
from processing.records.mesh import BLOCK_CELLS, CellFlag
from processing.records.sweep import Bytes, Floats

CHUNK_CELLS = 40
SIDE = BLOCK_CELLS // CHUNK_CELLS  # of a block
CHUNKS = SIDE**2
STEPS_PER_MM_H = 100
MISSING_COUNT = 0xFFFF
HEAVIEST_MM_H = (MISSING_COUNT - 1) / STEPS_PER_MM_H

_RUN = CHUNK_CELLS**2
RUNS_BYTES = 3 * _RUN
_ABSENT = 0
_ALL_DRY = 0x100  # plus the flags that every cell has
# The runs that each code of a uniform chunk stands for.
UNIFORM_RUNS = {
    _ABSENT: b"\xff".ljust(_RUN, b"\0") * 2 + bytes(_RUN),
    **{_ALL_DRY + flags: bytes(2 * _RUN) + bytes([flags]) * _RUN for flags in range(sum(CellFlag) + 1)},
}

Counts = NDArray[np.uint16]


def to_counts(rate_mm_h: Floats) -> Counts:
    return _counts(np.require(rate_mm_h, np.float32, ["C", "W"]).ravel()).reshape(rate_mm_h.shape)


@kernel
def _counts(rate_mm_h: Floats) -> Counts:
    counts, most = np.empty(rate_mm_h.size, np.uint16), np.float32(MISSING_COUNT - 1)
    for i in range(counts.size):
        rate = rate_mm_h[i]
        # The lightest rain is one step, so that rounding never turns rain into dry.
        steps, least = np.rint(rate * np.float32(STEPS_PER_MM_H)), np.float32(rate > 0)
        steps = steps if steps > least else least
        steps = steps if steps < most else most
        counts[i] = np.int32(steps if rate == rate else np.float32(MISSING_COUNT))
    return counts


def to_rates_mm_h(counts: Counts) -> Floats:
    rate_mm_h = np.divide(counts, STEPS_PER_MM_H, dtype=np.float32)
    rate_mm_h[counts == MISSING_COUNT] = np.nan
    return rate_mm_h


def pack(counts: Counts, flags: Bytes) -> tuple[NDArray[np.uint32], list[bytes]]:
    """A block's chunks. Each has a code if it is all missing or all dry with one set of flags, or a body."""
    codes, has_body, runs = _runs(_by_chunk(counts), _by_chunk(flags))
    return codes, [
        isal_zlib.compress(each, 1) if wanted else b""
        for each, wanted in zip(runs, has_body.tolist(), strict=True)
    ]


@kernel
def _runs(counts: Counts, flags: Bytes) -> tuple[NDArray[np.uint32], NDArray[np.bool_], Bytes]:
    """By chunk: its code, whether it needs a body, and if so its three runs."""
    codes, has_body = np.empty(CHUNKS, np.uint32), np.empty(CHUNKS, np.bool_)
    runs = np.empty((CHUNKS, 3, _RUN), np.uint8)
    for chunk in range(CHUNKS):
        count, flag, varies = counts[chunk, 0], flags[chunk, 0], False
        for i in range(_RUN):
            varies |= (counts[chunk, i] != count) | (flags[chunk, i] != flag)
        codes[chunk] = _ALL_DRY + np.int64(flag) if count == 0 else _ABSENT
        has_body[chunk] = varies or not (count == 0 or (count == MISSING_COUNT and flag == 0))
        if has_body[chunk]:
            runs[chunk, 0, 0], runs[chunk, 1, 0], runs[chunk, 2, 0] = count & 0xFF, count >> 8, flag
            for i in range(1, _RUN):
                step = np.uint16(counts[chunk, i] - counts[chunk, i - 1])
                runs[chunk, 0, i], runs[chunk, 1, i], runs[chunk, 2, i] = (
                    step & 0xFF,
                    step >> 8,
                    flags[chunk, i],
                )
    return codes, has_body, runs


def _by_chunk(cells: NDArray) -> NDArray:
    return cells.reshape(SIDE, CHUNK_CELLS, SIDE, CHUNK_CELLS).swapaxes(1, 2).reshape(CHUNKS, _RUN)


def cell_of(runs: bytes, row: int, column: int) -> tuple[float, CellFlag]:
    cell = row * CHUNK_CELLS + column
    count = (sum(runs[: cell + 1]) + (sum(runs[_RUN : _RUN + cell + 1]) << 8)) & 0xFFFF
    return np.nan if count == MISSING_COUNT else count / STEPS_PER_MM_H, CellFlag(runs[2 * _RUN + cell])


def rectangle_of(codes: NDArray[np.uint32], has_body: NDArray[np.bool_], runs: Bytes) -> tuple[Counts, Bytes]:
    """The counts and flags of rows of chunks. `runs` are those of the chunks that have a body."""
    up, across = codes.shape
    counts, flags = (np.empty((up, CHUNK_CELLS, across, CHUNK_CELLS), kind) for kind in (np.uint16, np.uint8))
    is_absent = codes == _ABSENT
    for cells, uniform in (counts, is_absent * MISSING_COUNT), (flags, ~is_absent * (codes - _ALL_DRY)):
        cells.reshape(up, CHUNK_CELLS, -1)[:] = uniform.astype(cells.dtype).repeat(CHUNK_CELLS, 1)[:, None]
    low, high, own_flags = runs.swapaxes(0, 1)
    own_counts = np.cumsum(low | high.astype(np.uint16) << 8, axis=1, dtype=np.uint16)
    for cells, own in (counts, own_counts), (flags, own_flags):
        cells.swapaxes(1, 2)[has_body] = own.reshape(-1, CHUNK_CELLS, CHUNK_CELLS)
    return counts.reshape(up * CHUNK_CELLS, -1), flags.reshape(up * CHUNK_CELLS, -1)
