"""The one way from stored sweeps to a frame: for the live map, a replay, a preview and a site on trial."""

import os
from collections import Counter
from collections.abc import Container, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

from constants.values import Values
from processing.composite.compose import by_block, compose, compose_block
from processing.composite.gates import Contribution, contribution, widest_box
from processing.pipeline.frames import products
from processing.pipeline.models import Frame
from processing.pipeline.raw_files import Finder
from processing.records.mesh import BlockId, Box, Grid, box_of_used
from processing.records.rain_sweep import RainSweep
from processing.stores import frame_blocks, frame_file, product_file
from processing.stores.frame_blocks import CodedBlock

THREADS = min(os.cpu_count() or 1, 4)  # more would mostly wait for the interpreter
_BLOCKS_AHEAD = 4  # a sweep is read so long before its first block, so that no thread waits for it


@dataclass(frozen=True)
class Source:
    """A stored sweep, under one set of values."""

    site: str
    recipe: dict[str, Any]
    values: Values
    product: Path | None = None  # of this recipe and these values; without it, the RAW files are processed
    finder: Finder | None = None

    def rain(self) -> RainSweep:
        if self.product:
            return product_file.read(self.product, rain_only=True)
        return products.rain_for_a_look(self.recipe, self.values, self.finder)

    def box(self) -> Box | None:
        """What it can reach."""
        return widest_box(self.rain().header, self.values)

    def contribution(self) -> Contribution | None:
        return contribution(self.site, self.rain(), self.values)

    def blamed(self) -> AbstractContextManager[None]:
        """Whatever reading it raises passes through this, on the thread that makes the frame."""
        return nullcontext()


def grid_of(parts: Iterable[Contribution | None], only: Container[BlockId] | None = None) -> Grid:
    return compose(filter(None, parts), only=only)


def blocks_of(sources: Sequence[Source]) -> list[CodedBlock]:
    """Made on several threads. Each source must have a product, which is read once."""
    pool = ThreadPoolExecutor(THREADS, "composite")
    try:
        made = _set_going(pool, sources)
        return [block for future in made if (block := future.result())]
    except _Unusable as unusable:
        source, error = unusable.args
    finally:
        pool.shutdown(cancel_futures=True)
    with source.blamed():
        raise error


class _Unusable(Exception):
    """A source, and what reading it raised."""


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
    return block and frame_blocks.coded(block_id, block)


def write(frame: Frame, blocks: Sequence[CodedBlock]) -> None:
    """Write its file, and fill in the row's checksum and bounds without saving them."""
    description = {"version": frame.version, "simulated": frame.simulated, "manifest": frame.manifest}
    frame.checksum = frame_file.write_coded(frame.path, blocks, description)
    box = box_of_used({block.id: block.used for block in blocks})
    frame.bounds_deg = box and box.edges_deg
