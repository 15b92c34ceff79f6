"""A forecast, and the making of one from frames."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from processing.nowcast import history, kilometre_mesh, model, network
from processing.nowcast.history import NoForecast, Reason
from processing.nowcast.kilometre_mesh import SIDE, Blocks, Refined
from processing.nowcast.model import MISSING_PERCENT, THRESHOLDS_MM_H, Step
from processing.records.mesh import BlockId, Box, Grid, box_around
from processing.records.sweep import Bytes, Floats

STEP_MIN = 5
LEADS_MIN = tuple(range(STEP_MIN, 61, STEP_MIN))
PERIODS_MIN = (30, 60)


@dataclass(frozen=True)
class Outlook:
    """The next hour over one rectangle of 1 km cells, south row first. 0 is dry, and NaN is missing."""

    initial_mm_h: Floats  # as measured at the start
    rate_mm_h: Floats  # by lead, row and column
    percent: Bytes  # by threshold, lead, row and column; `MISSING_PERCENT` wherever the rate is missing

    @classmethod
    def unfilled(cls, initial_mm_h: Floats) -> "Outlook":
        shape = len(LEADS_MIN), *initial_mm_h.shape
        return cls(
            initial_mm_h, np.empty(shape, np.float32), np.empty((len(THRESHOLDS_MM_H), *shape), np.uint8)
        )

    def rate(self, lead_min: int) -> Floats:
        """Lead 0 is the measured rain."""
        return self.rate_mm_h[LEADS_MIN.index(lead_min)] if lead_min else self.initial_mm_h

    def probability(self, threshold_mm_h: int, lead_min: int) -> Floats:
        """Of that rate or more, from 0 to 1."""
        percent = self.percent[THRESHOLDS_MM_H.index(threshold_mm_h), LEADS_MIN.index(lead_min)]
        return np.where(percent == MISSING_PERCENT, np.float32(np.nan), percent / np.float32(100))

    def amount_mm(self, period_min: int) -> Floats:
        """The rain to come, by the trapezium rule. It is missing if any step is."""
        last = LEADS_MIN.index(period_min)
        total = (self.initial_mm_h + self.rate_mm_h[last]) / 2 + self.rate_mm_h[:last].sum(axis=0)
        return total * np.float32(STEP_MIN / 60)


@dataclass(frozen=True)
class Forecast:
    """Its grids have each 1 km value in 16 cells of the quarter mesh. A block that is absent is missing."""

    start: datetime
    frame_times: tuple[datetime, ...]  # of those that it was made from, newest first
    blocks: Mapping[BlockId, Outlook]

    def rate(self, lead_min: int) -> Grid:
        return Refined(self.blocks, lambda block_id: self.blocks[block_id].rate(lead_min))

    def probability(self, threshold_mm_h: int, lead_min: int) -> Grid:
        return Refined(
            self.blocks, lambda block_id: self.blocks[block_id].probability(threshold_mm_h, lead_min)
        )

    def amount_mm(self, period_min: int) -> Grid:
        return Refined(self.blocks, lambda block_id: self.blocks[block_id].amount_mm(period_min))


def forecast(frames: Mapping[datetime, Grid], pause: Callable[[], None] = lambda: None) -> Forecast:
    """From the newest of the frames. Only those of `history.chosen_times` are read. Raises `NoForecast`.

    `pause` is called after each step, and may raise to abandon the rest.
    """
    times = history.chosen_times(frames.keys())
    coarse = {time: kilometre_mesh.coarsened(frames[time]) for time in times}
    if not coarse[times[0]]:
        raise NoForecast(Reason.NO_COVERAGE)
    outlooks: dict[BlockId, Outlook] = {}
    for region in kilometre_mesh.regions({block_id for blocks in coarse.values() for block_id in blocks}):
        box = box_around(region)
        try:
            steps = _steps({time: _joined(blocks, region, box) for time, blocks in coarse.items()})
        except NoForecast:
            continue  # its radars have only just started, or have stopped
        unknown = np.full((SIDE, SIDE), np.nan, np.float32)
        made = {each: Outlook.unfilled(coarse[times[0]].get(each, unknown).copy()) for each in sorted(region)}
        _fill([(part, kilometre_mesh.place_of(each, box)) for each, part in made.items()], steps, pause)
        outlooks |= made
    if not outlooks:
        raise NoForecast(Reason.SHORT_HISTORY)
    return Forecast(times[0], tuple(times), outlooks)


def outlook(frames: Mapping[datetime, Floats]) -> Outlook:
    """The same, for arrays of one shape on any grid of about 1 km."""
    past = {time: frames[time] for time in history.chosen_times(frames.keys())}
    steps, whole = _steps(past), Outlook.unfilled(past[max(past)])
    _fill([(whole, (slice(None), slice(None)))], steps)
    return whole


def warm_up() -> None:
    """Load the kernels."""
    rain = Refined([BlockId(0, 0)], lambda _: np.eye(SIDE, dtype=np.float32))
    forecast({datetime.fromisoformat(f"2000-01-01T00:{minute}Z"): dict(rain) for minute in (10, 20)})


def _joined(blocks: Blocks, region: set[BlockId], box: Box) -> Floats:
    return kilometre_mesh.joined({each: blocks[each] for each in region & blocks.keys()}, box)


def _steps(past: Mapping[datetime, Floats]) -> Iterator[Step]:
    """`past` is newest first."""
    start = max(past)
    known = ~np.isnan(past[start])
    if not known.any():
        raise NoForecast(Reason.NO_COVERAGE)
    usable = {
        history.age_min(time, start): rate_mm_h
        for time, rate_mm_h in past.items()
        if (known & ~np.isnan(rate_mm_h)).any()
    }
    if not history.is_long_enough(max(usable)):
        raise NoForecast(Reason.SHORT_HISTORY)
    return model.steps(model.Start(list(usable.values()), list(usable)), LEADS_MIN, network.fitted())


def _fill(
    parts: Sequence[tuple[Outlook, tuple[slice, slice]]],
    steps: Iterator[Step],
    pause: Callable[[], None] = lambda: None,
) -> None:
    for index, step in enumerate(steps):
        for part, (rows, columns) in parts:
            part.rate_mm_h[index] = step.rate_mm_h[rows, columns]
            part.percent[:, index] = step.percent[:, rows, columns]
        pause()
