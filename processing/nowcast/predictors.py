"""What the network is told about each node: every second cell of every second row.

Some predictors are carried along with the rain. Others belong to the place, because hills and lines of
convergence make rain grow and die where they stand. Fields are levels (`level_of`), and widths are in nodes.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from processing.kernels import inlined, kernel
from processing.kernels.lanes import WIDTH, Lanes, load, multiply_add, store
from processing.nowcast.fields import (
    Smoother,
    between,
    blurred,
    enlarged,
    enlarged_shift,
    filled,
    halved,
    moved,
    spans_of,
    straddle,
)
from processing.nowcast.motion import SPACING, Motion
from processing.records.sweep import Floats

NODE_CELLS = 2
NEAR_RAIN = 0.003  # where the rain about a node's origin is fainter than this, it stays dry
FAINT_DETAIL, USUAL_MEMORY = 2e-4, 0.8  # detail of less variance than this is taken to last as usual
_LOCAL = 11

Nodes = NDArray[np.uint32]  # a row and a column for each


@dataclass(frozen=True)
class Predictors:
    carried: Floats  # row, column and `WIDTH` predictors
    local: tuple[Floats, ...]  # `_LOCAL` fields
    growth: Floats  # which is read halfway along the path
    nearness: Floats

    def wet_nodes(self, shift: Floats, wanted: NDArray[np.bool_]) -> Nodes:
        """Those of the wanted that rain may reach. `shift` is in cells, at each node."""
        return _wet_nodes(self.nearness, shift, wanted)

    def at(self, nodes: Nodes, shift: Floats, lead_min: float) -> Floats:
        """A row for each node."""
        return _gathered(self.carried, self.local, self.growth, nodes, shift, lead_min)


def predictors_of(levels: Sequence[Floats], ages_min: Sequence[float], motion: Motion) -> Predictors:
    """From frames at the nodes, newest first."""
    now, known = levels[0], ~np.isnan(levels[0])
    smooth = Smoother(known)
    means = dict(zip((1, 2, 4, 8, 16), smooth(now, 1, 2, 4, 8, 16), strict=True))
    sharp = np.where(known, now, means[1])
    spreads = [
        np.sqrt(np.maximum(square - means[width] ** 2, 0))
        for width, square in zip((2, 8), smooth(now * now, 2, 8), strict=True)
    ]
    velocity = enlarged_shift(motion.of_cells, SPACING // NODE_CELLS, now.shape)
    spans = [spans_of(~np.isnan(level)) for level in levels[:-1]]

    def followed(newer: int, older: int) -> Floats:
        """The older frame, carried on to the time of the newer."""
        minutes = ages_min[older] - ages_min[newer]
        return moved(levels[older], velocity, minutes / NODE_CELLS, np.nan, spans[newer])

    def change(newer: int, older: int) -> Floats:
        """Following the rain, in 5 minutes."""
        return (levels[newer] - followed(newer, older)) * (5 / (ages_min[older] - ages_min[newer]))

    recent = change(0, 1)
    growth = _mean([recent, *(change(newer, newer + 1) for newer in range(1, len(levels) - 1))])
    recent = filled(recent)
    lasting = 3 * _mean([change(0, older) for older in range(1, len(levels))[-2:]])
    older = min(2, len(levels) - 1)
    before = followed(0, older)
    memories = _memories([sharp, *(means[width] for width in (1, 2, 4, 8))], before, known, ages_min[older])
    carried = _interleaved(
        sharp,
        *means.values(),
        *spreads,
        *(blurred(trend, width) for trend in (recent, lasting) for width in (1, 3, 8)),
        np.sqrt(blurred(recent * recent, 4)),
        _along_bands(means[1], means[2]),
    )
    usual, unsteady = _mean(levels), _mean([now - level for level in levels[1:][-2:]])
    local = (
        sharp,
        means[4],
        blurred(usual, 1),
        blurred(usual, 4),
        np.sqrt(blurred(unsteady * unsteady, 8)),
        blurred(growth, 1.5),
        blurred(growth, 5),
        *memories,
    )
    return Predictors(carried, local, blurred(growth, 2), means[1] + means[8])


@kernel
def _interleaved(*fields: Floats) -> Floats:
    """As `np.stack` on a last axis, but a row at a time, which stays in the processor's cache."""
    rows, columns = fields[0].shape
    stacked = np.empty((rows, columns, len(fields)), np.float32)
    for row in range(rows):
        for number, field in enumerate(fields):
            for column in range(columns):
                stacked[row, column, number] = field[row, column]
    return stacked


def _mean(fields: Sequence[Floats]) -> Floats:
    """Of those that are known, or else 0."""
    total, count = np.zeros_like(fields[0]), np.zeros_like(fields[0])
    for field in fields:
        _add_known(total.ravel(), count.ravel(), field.ravel())
    total /= np.maximum(count, 1, out=count)
    return total


@kernel
def _add_known(total: Floats, count: Floats, values: Floats) -> None:
    for cell, value in enumerate(values):
        total[cell] += value if value == value else np.float32(0)
        count[cell] += np.float32(value == value)


def _memories(
    scales: Sequence[Floats], before: Floats, known: NDArray[np.bool_], age_min: float
) -> list[Floats]:
    """For the detail between each two scales, the share that lasts 10 minutes in the district."""
    both = known & ~np.isnan(before)
    earlier = [filled(before), *Smoother(both)(before, 1, 2, 4, 8)]
    memories = []
    for (fine, broad), (fine_before, broad_before) in zip(pairwise(scales), pairwise(earlier), strict=True):
        now, then = (fine - broad) * both, (fine_before - broad_before) * both
        shared, whole = (
            blurred(halved(halved(each)), 4) for each in (2 * now * then, now * now + then * then)
        )
        kept = (shared + np.float32(USUAL_MEMORY * FAINT_DETAIL)) / (whole + np.float32(FAINT_DETAIL))
        memory = np.clip(kept, 0.01, 1) ** np.float32(10 / age_min)
        memories.append(enlarged(memory, 4, before.shape[0], before.shape[1]))
    return memories


def _along_bands(field: Floats, outline: Floats) -> Floats:
    """The field's mean along the grain of the outline: cells come and go, but a band stays."""
    north, east = np.array(np.gradient(outline))
    across = 0.5 * np.arctan2(2 * blurred(north * east, 6), blurred(east * east - north * north, 6))
    along = np.stack([np.cos(across), -np.sin(across)])
    spans = spans_of(blurred(field, 3) > 0)  # it reaches further than any of the steps
    return np.mean([moved(field, along, nodes, 0.0, spans) for nodes in (-6.0, -3.0, 3.0, 6.0)], axis=0)


@inlined
def _back(field: Floats, shift: Floats, row: np.uint32, column: np.uint32, share: float) -> np.float32:
    times = np.float32(share / NODE_CELLS)
    from_row = np.float32(row) - times * shift[0, row, column]
    return between(field, from_row, np.float32(column) - times * shift[1, row, column])


@kernel
def _wet_nodes(nearness: Floats, shift: Floats, wanted: NDArray[np.bool_]) -> Nodes:
    nodes, count = np.empty((nearness.size, 2), np.uint32), 0
    for row in range(nearness.shape[0]):
        for column in range(nearness.shape[1]):
            if (
                wanted[row, column]
                and _back(nearness, shift, np.uint32(row), np.uint32(column), 1.0) > NEAR_RAIN
            ):
                nodes[count, 0], nodes[count, 1] = row, column
                count += 1
    return nodes[:count]


@kernel
def _gathered(
    carried: Floats, local: tuple[Floats, ...], growth: Floats, nodes: Nodes, shift: Floats, lead_min: float
) -> Floats:
    rows, columns = growth.shape
    rest, half = WIDTH + _LOCAL, np.float32(1 / NODE_CELLS)
    inputs = np.empty((len(nodes), rest + 3), np.float32)
    lead, log_lead = np.float32(lead_min / 30), np.float32(np.log(lead_min / 30))
    for node in range(len(nodes)):
        row, column = nodes[node, 0], nodes[node, 1]
        south, north_share = straddle(np.float32(row) - half * shift[0, row, column], rows)
        west, east_share = straddle(np.float32(column) - half * shift[1, row, column], columns)
        low = _eastward(carried, (np.int64(south) * columns + np.int64(west)) * WIDTH, east_share)
        high = _eastward(carried, ((np.int64(south) + 1) * columns + np.int64(west)) * WIDTH, east_share)
        store(inputs, node * inputs.shape[1], multiply_add(high - low, north_share, low))
        inputs[node, rest] = _back(growth, shift, row, column, 0.5)
        inputs[node, rest + 1], inputs[node, rest + 2] = lead, log_lead
    for each, field in enumerate(local):
        for node in range(len(nodes)):
            inputs[node, WIDTH + each] = field[nodes[node, 0], nodes[node, 1]]
    return inputs


@inlined
def _eastward(carried: Floats, at: int, share: np.float32) -> Lanes:
    west = load(carried, at)
    return multiply_add(load(carried, at + WIDTH) - west, share, west)
