"""A device's history as the geometry of SVG plots. No line crosses a time that was not measured."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from django.utils import timezone

from monitoring.devices.history import Moment

# The frame within a view box of 400 by 140.
LEFT, RIGHT, TOP, BOTTOM = 48, 392, 8, 118

_SLOWEST_ROUND = timedelta(seconds=20)
_TICKS = [timedelta(minutes=15), timedelta(hours=6), timedelta(days=1), timedelta(days=7)]
_PREFIXES = ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k"))

Run = dict[int, tuple[float, float]]  # the least and the most in each column, so that no peak is lost


@dataclass(frozen=True)
class Subject:
    title: str
    unit: str
    keys: Sequence[str]  # one line each
    limits: Sequence[float] = ()


@dataclass(frozen=True)
class Plot:
    subject: Subject
    paths: list[str]
    gaps: list[tuple[int, int]]  # x and width
    rows: list[tuple[int, str]]  # y and label
    columns: list[tuple[int, str]]  # x and label
    limits: list[int]  # y
    least: str
    most: str

    frame = {"left": LEFT, "right": RIGHT, "top": TOP, "bottom": BOTTOM, "height": BOTTOM - TOP}


@dataclass
class _Series:
    runs: list[Run] = field(default_factory=list)
    seen_in: int = -2  # the number of the last moment that had a value


def plots(
    subjects: Sequence[Subject], moments: Iterable[Moment], start: datetime, end: datetime
) -> list[Plot]:
    def x_of(at: datetime) -> int:
        return round(LEFT + (RIGHT - LEFT) * ((at - start) / (end - start)))

    series, keys = defaultdict[str, _Series](_Series), [key for each in subjects for key in each.keys]
    number, due = 0, start
    for at, step, values in moments:
        number += 1 if at <= due else 2  # the poller itself was away
        x, due = x_of(at), at + 1.5 * step + _SLOWEST_ROUND
        for key in keys:
            if (value := values.get(key)) is not None:
                line = series[key]
                if line.seen_in != number - 1:
                    line.runs.append({})
                least, most = line.runs[-1].get(x, (value, value))
                line.runs[-1][x], line.seen_in = (min(least, value), max(most, value)), number
    columns = [(x_of(at), label) for at, label in _ticks(start, end)]
    # A line that is still being measured has no gap between its last value and now.
    going_on = {key for key in keys if series[key].seen_in == number and end <= due}
    return [
        _plot(each, [series[key].runs for key in each.keys], columns, each.keys[0] in going_on)
        for each in subjects
    ]


def short(value: float) -> str:
    """As in 1.25M."""
    size, prefix = next(((size, prefix) for size, prefix in _PREFIXES if abs(value) >= size), (1, ""))
    return f"{float(f'{value / size:.3g}'):g}{prefix}"


def _plot(subject: Subject, lines: list[list[Run]], columns: list[tuple[int, str]], goes_on: bool) -> Plot:
    values = [value for runs in lines for run in runs for pair in run.values() for value in pair]
    low, high = _scale([0, *values, *subject.limits, *([100] if subject.unit == "%" else [])])

    def y_of(value: float) -> int:
        return round(BOTTOM - (BOTTOM - TOP) * (value - low) / (high - low))

    def path(run: Run) -> str:
        points = [f"{x},{y}" for x, pair in run.items() for y in dict.fromkeys(map(y_of, pair))]
        return f"M{' '.join(points)}h0"  # with round caps, h0 shows a lone value as a dot

    edges = [LEFT, *(x for run in lines[0] for x in (min(run), max(run))), RIGHT]
    gaps = [(left, max(right - left, 1)) for left, right in zip(edges[::2], edges[1::2], strict=True)]
    return Plot(
        subject,
        paths=["".join(map(path, runs)) for runs in lines],
        gaps=gaps[:-1] if goes_on else gaps,
        rows=[(y_of(value), short(value)) for value in (low, (low + high) / 2, high)],
        columns=columns,
        limits=[y_of(limit) for limit in subject.limits],
        least=short(min(values)) if values else "",
        most=short(max(values)) if values else "",
    )


def _scale(values: list[float]) -> tuple[float, float]:
    """Round ends that hold all the values."""
    low, high = min(values), max(values)
    if high - low < 1e-100:
        return low, low + 1
    step = 10 ** math.floor(math.log10(high - low))
    return step * math.floor(low / step), step * math.ceil(high / step)


def _ticks(start: datetime, end: datetime) -> Iterator[tuple[datetime, str]]:
    step = next((step for step in _TICKS if (end - start) / step <= 7), _TICKS[-1])
    at = timezone.localtime(start).replace(hour=0, minute=0, second=0, microsecond=0)
    while (at := at + step) < end - (end - start) / 30:
        if at > start:
            yield at, f"{at:%H:%M}" if step < timedelta(days=1) else f"{at.month}/{at.day}"
