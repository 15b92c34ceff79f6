"""Adding frames to a block of a sum, chunk by chunk, in the stored layouts of a frame and a sum."""

from collections.abc import Sequence

import numpy as np

from processing.kernels import kernel
from processing.records.mesh import BlockId
from processing.records.sweep import Bytes
from processing.stores.frame_chunks import CHUNKS, MISSING_COUNT
from processing.stores.frame_file import FrameFile
from processing.stores.sum_file import RUN, Field, Integers, SumBlock


def plus_frames(block: SumBlock, block_id: BlockId, weighted: Sequence[tuple[int, FrameFile]]) -> SumBlock:
    """Each frame counts for so many minutes. Fewer than none take it away."""
    totals, minutes = np.zeros((2, CHUNKS, RUN), np.int32)
    dry_minutes, none = np.zeros((2, CHUNKS), np.int32)
    for weight, frame in weighted:
        if block_id in frame:
            is_dry, numbers, runs = frame.runs_by_chunk(block_id)
            dry_minutes[is_dry] += weight
            _add_counts(runs, numbers, weight, MISSING_COUNT, totals, minutes)
    return SumBlock(_plus(block.totals, totals, none), _plus(block.minutes, minutes, dry_minutes))


def _plus(field: Field, by_cell: Integers, by_chunk: Integers) -> Field:
    """A chunk that does not change is not unpacked."""
    if not (numbers := np.flatnonzero(_changes(by_cell, by_chunk))).size:
        return field
    runs, highest = field.runs(numbers), field.highest.astype(np.int32)
    varies = _add_to_runs(runs, numbers, by_cell, by_chunk, highest)
    return field.with_runs(numbers, runs, varies, highest)


@kernel
def _add_counts(
    runs: Bytes, numbers: Integers, weight: int, missing: int, totals: Integers, minutes: Integers
) -> None:
    for chunk, number in enumerate(numbers):
        low, high, total, measured = runs[chunk, 0], runs[chunk, 1], totals[number], minutes[number]
        running = np.int64(0)
        for cell in range(len(low)):
            running += np.int64(low[cell]) + (np.int64(high[cell]) << 8)
            count = running & 0xFFFF
            counted = weight * (count != missing)
            total[cell] += counted * count
            measured[cell] += counted


@kernel
def _changes(by_cell: Integers, by_chunk: Integers) -> Integers:
    """By chunk: 0 if the two cancel in every cell."""
    changes = np.zeros_like(by_chunk)
    for number in range(len(by_chunk)):
        cells, cancelling, bits = by_cell[number], np.int32(-by_chunk[number]), np.int32(0)
        for cell in range(len(cells)):
            bits |= cells[cell] ^ cancelling
        changes[number] = bits
    return changes


@kernel
def _add_to_runs(
    runs: Bytes, numbers: Integers, by_cell: Integers, by_chunk: Integers, highest: Integers
) -> np.ndarray:
    """Rewrite the runs and `highest`, and say which of these chunks have cells that differ."""
    _, size, cells = runs.shape
    varies, folded = np.empty(len(numbers), np.bool_), np.empty(cells, np.int32)
    for chunk, number in enumerate(numbers):
        folded[:] = 0
        for byte in range(size):
            run = runs[chunk, byte]
            for cell in range(cells):
                folded[cell] |= np.int32(run[cell]) << np.int32(8 * byte)
        change, old, last, least, most = by_cell[number], np.int64(by_chunk[number]), 0, 1 << 31, 0
        for cell in range(cells):
            old += (folded[cell] >> 1) ^ -(folded[cell] & 1)
            value = old + change[cell]
            step, last, least, most = value - last, value, min(least, value), max(most, value)
            folded[cell] = (step << 1) ^ (step >> 63)
        for byte in range(size):
            run = runs[chunk, byte]
            for cell in range(cells):
                run[cell] = folded[cell] >> np.int32(8 * byte)
        highest[number], varies[chunk] = most, least < most
    return varies
