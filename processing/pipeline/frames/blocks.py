"""A frame's blocks, made and coded on several threads, with only a few sweeps in memory at a time."""

import os
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, nullcontext
from itertools import chain
from typing import Protocol

from processing.composite.compose import by_block, compose_block
from processing.composite.gates import Contribution
from processing.records.mesh import BlockId, Box
from processing.stores import frame_blocks
from processing.stores.frame_blocks import CodedBlock

THREADS = min(os.cpu_count() or 1, 4)  # more would mostly wait for the interpreter
_BLOCKS_AHEAD = 4  # a sweep is read so long before its first block, so that no thread waits for it


class Source(Protocol):
    def box(self) -> Box | None:
        """What it can reach."""

    def contribution(self) -> Contribution | None:
        """Asked for once, on a thread that must not use the database."""

    def blamed(self) -> AbstractContextManager[None]:
        """Whatever those two raise passes through this, on the caller's thread."""
        return nullcontext()


class _Unusable(Exception):
    """A source, and what reading it raised."""


def made_of(sources: Sequence[Source]) -> list[CodedBlock]:
    pool = ThreadPoolExecutor(THREADS, "composite")
    try:
        made = _set_going(pool, sources)
        wait(made, return_when=FIRST_EXCEPTION)  # one waking, and not one for each block
        return [block for future in made if (block := future.result())]
    except _Unusable as unusable:
        source, error = unusable.args
    finally:
        pool.shutdown(cancel_futures=True)
    with source.blamed():
        raise error


def _set_going(pool: ThreadPoolExecutor, sources: Sequence[Source]) -> list[Future[CodedBlock | None]]:
    """A sweep leaves memory with its last block.

    The pool takes tasks in turn, so a block never waits for a sweep that is not yet being read.
    """
    reaching = by_block((number, box) for number, source in enumerate(sources) if (box := _box(source)))
    blocks, made, to_come = list(reaching), [], Counter(chain(*reaching.values()))
    read: dict[int, Future[Contribution | None]] = {}
    for place, block_id in enumerate(blocks):
        for coming in blocks[place : place + _BLOCKS_AHEAD + 1]:
            for number in reaching[coming]:
                read[number] = read.get(number) or pool.submit(_contribution, sources[number])
        made.append(pool.submit(_block, block_id, [read[number] for number in reaching[block_id]]))
        for number in reaching[block_id]:
            to_come[number] -= 1
            if not to_come[number]:
                del read[number]
    return made


def _box(source: Source) -> Box | None:
    with source.blamed():
        return source.box()


def _contribution(source: Source) -> Contribution | None:
    try:
        return source.contribution()
    except Exception as error:
        raise _Unusable(source, error) from error


def _block(block_id: BlockId, read: Sequence[Future[Contribution | None]]) -> CodedBlock | None:
    block = compose_block(block_id, [sweep for future in read if (sweep := future.result())])
    return frame_blocks.coded(block_id, block) if block else None
