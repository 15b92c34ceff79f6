"""How a forecast compares with the rain that came. Tallies add up, over blocks, forecasts or days."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from processing.nowcast import kilometre_mesh
from processing.nowcast.model import THRESHOLDS_MM_H
from processing.records.mesh import Grid
from processing.records.sweep import Floats


@dataclass(frozen=True)
class Tally:
    """For one threshold. A score is None while nothing has happened that it could judge."""

    cells: int = 0
    hits: int = 0
    misses: int = 0
    false_alarms: int = 0
    squared_error: float = 0.0  # of the probability

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*(count + getattr(other, name) for name, count in vars(self).items()))

    @property
    def csi(self) -> float | None:
        """The critical success index: 1 is perfect."""
        return _ratio(self.hits, self.hits + self.misses + self.false_alarms)

    @property
    def brier(self) -> float | None:
        """0 is perfect."""
        return _ratio(self.squared_error, self.cells)


class Scores(NamedTuple):
    """By threshold. Persistence is the forecast that nothing will change."""

    forecast: dict[int, Tally]
    persistence: dict[int, Tally]


def tally(
    said_mm_h: Floats, came_mm_h: Floats, threshold_mm_h: float, probability: Floats | None = None
) -> Tally:
    """Of cells that are all known. With no probability, the rate counts as certain."""
    said, came = said_mm_h >= threshold_mm_h, came_mm_h >= threshold_mm_h
    hits, misses, false_alarms = (
        int(np.count_nonzero(each)) for each in (said & came, came & ~said, said & ~came)
    )
    error = misses + false_alarms if probability is None else np.square(probability - came).sum(dtype=float)
    return Tally(said.size, hits, misses, false_alarms, float(error))


def score(rate: Grid, probabilities: Mapping[int, Grid], initial: Grid, truth: Grid) -> Scores:
    """One step of a forecast, and the frame that it started from, against the frame of the step's time.

    Both are judged on the 1 km cells that all the grids know. `probabilities` has every threshold.
    """
    grids = [rate, initial, truth, *(probabilities[threshold] for threshold in THRESHOLDS_MM_H)]
    coarse = [kilometre_mesh.coarsened(grid) for grid in grids]
    scores = Scores(dict.fromkeys(THRESHOLDS_MM_H, Tally()), dict.fromkeys(THRESHOLDS_MM_H, Tally()))
    for block_id in sorted(set(coarse[0]).intersection(*coarse)):
        cells = np.stack([blocks[block_id].ravel() for blocks in coarse])
        said, before, came, *chances = cells.compress(~np.isnan(cells).any(axis=0), axis=1)
        for threshold, chance in zip(THRESHOLDS_MM_H, chances, strict=True):
            scores.forecast[threshold] += tally(said, came, threshold, chance)
            scores.persistence[threshold] += tally(before, came, threshold)
    return scores


def _ratio(part: float, whole: int) -> float | None:
    return part / whole if whole else None
