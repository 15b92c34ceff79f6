"""Probability matching (Ebert 2001), by district: the rates that have arrived go to the likeliest places.

The expected rain is smooth, and loses its peaks and much of its total. Matching keeps both. It is done
about each tile, so that one region's downpour is never handed to another.
"""

import numpy as np

from processing.kernels import kernel
from processing.nowcast.fields import Spans, straddle
from processing.records.sweep import Bytes, Floats

TILE = 128  # cells. A tile's district is the tile and the eight around it.
CLASSES = 256
_CLASSES_PER_LEVEL = 35  # each is 3% wide, and the last begins at 690 mm/h
DRY_CLASS, MISSING_CLASS = 0, CLASSES - 1


@kernel
def classified(rate_mm_h: Floats, level: Floats) -> tuple[Bytes, Floats]:
    """Each cell's class of rate, and the mean rate of each class."""
    classes = np.zeros(level.shape, np.uint8)
    totals, counts = np.zeros(CLASSES), np.zeros(CLASSES)
    for row in range(level.shape[0]):
        for column in range(level.shape[1]):
            if np.isnan(rate_mm_h[row, column]):
                classes[row, column] = MISSING_CLASS
            elif rate_mm_h[row, column] > 0:
                own = 1 + int(min(level[row, column] * _CLASSES_PER_LEVEL, MISSING_CLASS - 2))
                classes[row, column] = own
                totals[own] += rate_mm_h[row, column]
                counts[own] += 1
    return classes, (totals / np.maximum(counts, 1)).astype(np.float32)


def matched(ranks: Bytes, arrived: Bytes, rates_mm_h: Floats, spans: Spans) -> Floats:
    """The rates of the classes that have `arrived`, dealt out in the order of `ranks`. Rank 0 is dry.

    Outside the spans all is missing.
    """
    tables = _tables(_counts(ranks, spans), _counts(arrived, spans), rates_mm_h)
    return _looked_up(tables, ranks, arrived, spans)


@kernel
def _counts(classes: Bytes, spans: Spans) -> Floats:
    """By district, with the tiles weighted 1-2-1 each way. The dry are not counted."""
    rows, columns = classes.shape
    down, across = max(-(-rows // TILE), 2), max(-(-columns // TILE), 2)
    own = np.zeros((down, across, CLASSES), np.int32)
    for row, first, stop in spans:
        counts, line = own[row // TILE], classes[row]
        for column in range(np.uint32(first), np.uint32(stop)):
            if line[column] != DRY_CLASS:
                counts[column // np.uint32(TILE), line[column]] += 1
    district = np.zeros(own.shape, np.float32)
    for row, column in np.ndindex(down, across):
        for other_row in range(max(row - 1, 0), min(row + 2, down)):
            for other_column in range(max(column - 1, 0), min(column + 2, across)):
                weight = np.int32((2 - abs(other_row - row)) * (2 - abs(other_column - column)))
                for each in range(CLASSES):
                    district[row, column, each] += np.float32(weight * own[other_row, other_column, each])
    return district


@kernel
def _tables(places: Floats, supplies: Floats, rates_mm_h: Floats) -> Floats:
    """For each district and rank, the mean of the rates that fall to it when they are dealt from the top."""
    tables = np.zeros_like(places)
    for row, column in np.ndindex(places.shape[0], places.shape[1]):
        dealing, left = MISSING_CLASS, np.float32(0)
        for rank in range(CLASSES - 1, 0, -1):
            wanted = count = places[row, column, rank]
            total = np.float32(0)
            while wanted > 0 and dealing > DRY_CLASS:
                taken = min(wanted, left)
                total, wanted, left = total + taken * rates_mm_h[dealing], wanted - taken, left - taken
                if left == 0:
                    dealing -= 1
                    left = supplies[row, column, dealing]
            if count > 0:
                tables[row, column, rank] = total / count
    return tables


@kernel
def _looked_up(tables: Floats, ranks: Bytes, arrived: Bytes, spans: Spans) -> Floats:
    """Between the tables of the four nearest tiles, so that no seam shows."""
    rows, columns = ranks.shape
    rate_mm_h = np.full((rows, columns), np.nan, np.float32)
    wests, shares = np.empty(columns, np.uint32), np.empty(columns, np.float32)
    for column in range(columns):
        wests[column], shares[column] = straddle(np.float32((column + 0.5) / TILE - 0.5), tables.shape[1])
    for row, first, stop in spans:
        south, share = straddle(np.float32((row + 0.5) / TILE - 0.5), tables.shape[0])
        low, high, line = tables[south].ravel(), tables[south + 1].ravel(), rate_mm_h[row]
        for cell in range(np.uint32(first), np.uint32(stop)):
            rank, rate = ranks[row, cell], np.float32(0)
            if rank:
                at = wests[cell] * np.uint32(CLASSES) + rank
                beside = at + np.uint32(CLASSES)
                west = low[at] + share * (high[at] - low[at])
                east = low[beside] + share * (high[beside] - low[beside])
                rate = west + shares[cell] * (east - west)
            line[cell] = np.float32(np.nan) if arrived[row, cell] == MISSING_CLASS else rate
    return rate_mm_h
