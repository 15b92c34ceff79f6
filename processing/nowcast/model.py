"""The method, on plain arrays of about 1 km. docs/method/nowcast.md describes it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from processing.kernels import inlined, kernel
from processing.nowcast import matching
from processing.nowcast.fields import (
    Spans,
    clipped,
    double_span,
    doubled,
    enlarged,
    enlarged_shift,
    filled,
    halved,
    level_of,
    spans_of,
    straddle,
)
from processing.nowcast.matching import CLASSES, MISSING_CLASS
from processing.nowcast.motion import SPACING, motion_of
from processing.nowcast.network import Network
from processing.nowcast.predictors import NODE_CELLS, Nodes, predictors_of
from processing.records.sweep import Bytes, Floats

THRESHOLDS_MM_H = (1, 10, 20, 50)
MISSING_PERCENT = 255
UNSEEN_CELLS_MIN = 0.5  # with no motion to go by, rain may come in from any side this fast: about 30 km/h
# A place's level has a logistic distribution. Places are ranked by its middle plus this many of its scales.
RANK_SCALES = 0.75
LOWEST_RANKED, RANKS_PER_LEVEL = -2.0, 26.0
DRY_LOG_ODDS = -2.5  # a place with less chance of any rain than this, 8%, is dealt none
DRY_NODE = (-4.0, 0.0, 0.3)  # the middle, the weight of the cell's own rain, and the scale
LEAST_SCALE = 0.05
DETAILED_MIN = 20  # after this the distributions are smooth, and every second node will do
_BATCH = 4096  # nodes whose predictors fit in the processor's cache
_THRESHOLD_LEVELS = level_of(np.array(THRESHOLDS_MM_H, np.float32))


class Step(NamedTuple):
    rate_mm_h: Floats
    percent: Bytes  # for each threshold, the probability of that rate or more


class Start:
    """What is worked out once for all leads."""

    def __init__(self, past_mm_h: Sequence[Floats], ages_min: Sequence[float]) -> None:
        """Frames of one shape, at least 2 by 2 and newest first. Each cell is 0 or more, or NaN."""
        level = level_of(past_mm_h[0])
        at_nodes = [halved(level), *(halved(level_of(rate)) for rate in past_mm_h[1:])]
        self.motion = motion_of(at_nodes, ages_min)
        self.predictors = predictors_of(at_nodes, ages_min, self.motion)
        self.level = filled(level)
        self.classes, self.class_rates_mm_h = matching.classified(past_mm_h[0], level)
        self.is_covered = ~np.logical_and.reduce([np.isnan(rate) for rate in past_mm_h])
        self.spans = spans_of(self.is_covered)
        self.covered_nodes = ~np.logical_and.reduce([np.isnan(each) for each in at_nodes])
        self.sparse_nodes = np.zeros_like(self.covered_nodes)
        self.sparse_nodes[::2, ::2] = ndimage.maximum_filter(self.covered_nodes, 3)[::2, ::2]
        self._exposed, self._inland_cells = _exposed(at_nodes[0], self.motion.is_guessed, self.is_covered)

    def shifts(self, leads_min: Sequence[float]) -> Iterator[Floats]:
        """In cells, at the nodes."""
        for shift in self.motion.shifts(leads_min):
            yield enlarged_shift(shift, SPACING // NODE_CELLS, self.covered_nodes.shape)

    def advected(self, shift: Floats) -> tuple[Floats, Bytes]:
        """The level and the class that each cell receives."""
        return _advected(self.level, self.classes, shift, self.is_covered, self.spans)

    def with_unseen_missing(self, step: Step, lead_min: float) -> Step:
        """Where the motion is a guess, no cell near the edge of the data can be called dry."""
        cells = self._exposed[self._inland_cells <= UNSEEN_CELLS_MIN * lead_min]
        if self.motion.is_measured:
            cells = cells[step.rate_mm_h.take(cells) == 0]
        for field, missing in (step.rate_mm_h, np.nan), *((each, MISSING_PERCENT) for each in step.percent):
            field.put(cells, missing)
        return step


def steps(start: Start, leads_min: Sequence[float], network: Network) -> Iterator[Step]:
    """The leads rise, by about 5 minutes at a time."""
    for lead_min, shift in zip(leads_min, start.shifts(leads_min), strict=True):
        level, arrived = start.advected(shift)
        middle, weight, scale = _distributions(start, shift, lead_min, network)
        ranks, percent = _ranks_and_percents(middle, weight, scale, level, arrived, start.spans)
        rate_mm_h = matching.matched(ranks, arrived, start.class_rates_mm_h, start.spans)
        yield start.with_unseen_missing(Step(rate_mm_h, percent), lead_min)


def _distributions(start: Start, shift: Floats, lead_min: float, network: Network) -> Sequence[Floats]:
    """The three fields of `DRY_NODE`, at the nodes."""
    stride, wanted = (1, start.covered_nodes) if lead_min <= DETAILED_MIN else (2, start.sparse_nodes)
    found = np.empty((len(DRY_NODE), *wanted[::stride, ::stride].shape), np.float32)
    found[:] = np.reshape(DRY_NODE, (-1, 1, 1))
    wet = start.predictors.wet_nodes(shift, wanted)
    for first in range(0, len(wet), _BATCH):
        nodes = wet[first : first + _BATCH]
        _scatter(found, nodes // stride, network(start.predictors.at(nodes, shift, lead_min)))
    if stride == 1:
        return list(found)
    return [doubled(each, *wanted.shape) for each in np.pad(found, ((0, 0), (0, 1), (0, 1)), "edge")]


def _exposed(
    at_nodes: Floats, is_guessed: NDArray[np.bool_], is_covered: NDArray[np.bool_]
) -> tuple[NDArray[np.intp], Floats]:
    """The flat indices of the cells whose motion is a guess, and how far each is from the edge of the data.

    A hole of a few cells is no edge.
    """
    if not is_guessed.any():
        return np.empty(0, np.intp), np.empty(0, np.float32)
    spacing, known = 2 * NODE_CELLS, np.pad(~np.isnan(halved(at_nodes)), 1)
    distance = ndimage.distance_transform_edt(known)[1:-1, 1:-1].astype(np.float32) * spacing
    guessed = enlarged(is_guessed.astype(np.float32), SPACING, *is_covered.shape) > 0.5
    cells = np.flatnonzero(guessed & is_covered)
    return cells, enlarged(distance, spacing, *is_covered.shape).take(cells)


@kernel
def _advected(
    level: Floats, classes: Bytes, shift: Floats, wanted: NDArray[np.bool_], spans: Spans
) -> tuple[Floats, Bytes]:
    """The level is bilinear, and the class the nearest. The first loop vectorises."""
    rows, columns = level.shape
    carried, arrived = np.zeros_like(level), np.full((rows, columns), MISSING_CLASS, np.uint8)
    corners, nearest = np.empty(columns, np.uint32), np.empty(columns, np.int32)
    north_shares, east_shares = np.empty(columns, np.float32), np.empty(columns, np.float32)
    north, east = np.empty(columns, np.float32), np.empty(columns, np.float32)
    levels, flat_classes, half = level.ravel(), classes.ravel(), np.float32(0.5)
    above, beside = np.uint32(columns), np.uint32(1)
    for row, first, stop in spans:
        count, is_wanted = stop - first, wanted[row, first:]
        double_span(north[:count], shift[0], row, first)
        double_span(east[:count], shift[1], row, first)
        for column in range(count):
            from_row = np.float32(row) - north[column]
            from_column = np.float32(np.int32(first + column)) - east[column]
            south, north_share = straddle(from_row, rows)
            west, east_share = straddle(from_column, columns)
            inside = (from_row >= -half) & (from_row < np.float32(rows) - half)
            inside &= (from_column >= -half) & (from_column < np.float32(columns) - half)
            corner = south * above + west
            near = corner + above * np.uint32(north_share >= half) + np.uint32(east_share >= half)
            corners[column], north_shares[column], east_shares[column] = corner, north_share, east_share
            nearest[column] = np.int32(near) if inside & is_wanted[column] else np.int32(-1)
        carried_here, arrived_here = carried[row, first:], arrived[row, first:]
        for column in range(count):
            if nearest[column] >= 0:
                at, share = corners[column], east_shares[column]
                low = levels[at] + share * (levels[at + beside] - levels[at])
                high = levels[at + above] + share * (levels[at + above + beside] - levels[at + above])
                carried_here[column] = low + north_shares[column] * (high - low)
                arrived_here[column] = flat_classes[np.uint32(nearest[column])]
    return carried, arrived


@kernel
def _scatter(at_nodes: Floats, nodes: Nodes, outputs: Floats) -> None:
    for node in range(len(nodes)):
        row, column = nodes[node, 0], nodes[node, 1]
        at_nodes[0, row, column], at_nodes[1, row, column] = outputs[node, 0], outputs[node, 1]
        # Positive, and growing no faster than the network's output.
        raw = outputs[node, 2]
        at_nodes[2, row, column] = LEAST_SCALE + (raw + np.sqrt(raw * raw + np.float32(1))) / 4


@kernel
def _ranks_and_percents(
    middles: Floats, weights: Floats, scales: Floats, levels: Floats, arrived: Bytes, spans: Spans
) -> tuple[Bytes, Bytes]:
    """The first three are at the nodes."""
    rows, columns = levels.shape
    ranks = np.zeros((rows, columns), np.uint8)
    percents = np.full((_THRESHOLD_LEVELS.size, rows, columns), MISSING_PERCENT, np.uint8)
    own, weight = np.empty(columns, np.float32), np.empty(columns, np.float32)
    scale, sharpness = np.empty(columns, np.float32), np.empty(columns, np.float32)
    for row, first, stop in spans:
        count, level, classes, rank = (
            stop - first,
            levels[row, first:],
            arrived[row, first:],
            ranks[row, first:],
        )
        double_span(own[:count], middles, row, first)
        double_span(weight[:count], weights, row, first)
        double_span(scale[:count], scales, row, first)
        for column in range(count):
            own[column] += weight[column] * level[column]
            sharpness[column] = np.float32(1) / scale[column]
        for column in range(count):
            score = own[column] + np.float32(RANK_SCALES) * scale[column] - np.float32(LOWEST_RANKED)
            place = np.int32(clipped(score * np.float32(RANKS_PER_LEVEL), 0, CLASSES - 1))
            is_unlikely = own[column] * sharpness[column] < np.float32(DRY_LOG_ODDS)
            rank[column] = 0 if is_unlikely | (classes[column] == MISSING_CLASS) else place
        for each, threshold in enumerate(_THRESHOLD_LEVELS):
            percent = percents[each, row, first:]
            for column in range(count):
                value = _percent((own[column] - threshold) * sharpness[column])
                percent[column] = MISSING_PERCENT if classes[column] == MISSING_CLASS else value
    return ranks, percents


@inlined
def _percent(log_odds: np.float32) -> np.int32:
    """The logistic function. Its exponential is a power, which the compiler can vectorise."""
    against = np.float32(1) - clipped(log_odds, -8, 8) * np.float32(1 / 256)
    for _ in range(8):
        against *= against
    return np.int32(np.float32(100) / (np.float32(1) + against) + np.float32(0.5))
