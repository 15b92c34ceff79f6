"""A block made ready for a frame's file. Each is coded by itself, so that no whole frame is held as cells."""

import hashlib
import struct
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from processing.records.mesh import BlockId, Cells, Used, used_of
from processing.records.sweep import Bytes
from processing.stores import frame_chunks, frame_peaks

BLOCK = struct.Struct("<hh")


@dataclass(frozen=True)
class CodedBlock:
    id: BlockId
    digest: bytes  # of its decoded values
    codes: NDArray[np.uint32]  # by chunk, for one that has no body
    lengths: NDArray[np.uint32]
    used: Used
    grades: Bytes
    bodies: bytes


def coded(block_id: BlockId, block: Cells) -> CodedBlock:
    counts = frame_chunks.to_counts(block.rate_mm_h)
    digest = hashlib.sha256(BLOCK.pack(*block_id))
    digest.update(counts.data)
    digest.update(block.flags.tobytes())
    codes, bodies = frame_chunks.pack(counts, block.flags)
    lengths = np.array([len(body) for body in bodies], np.uint32)
    grades = frame_peaks.grades_of(counts)
    return CodedBlock(block_id, digest.digest(), codes, lengths, used_of(block), grades, b"".join(bodies))
