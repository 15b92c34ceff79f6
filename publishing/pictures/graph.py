"""A graph of y against x as SVG. It carries its own looks, so it serves in a page, a report or a file."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from html import escape
from itertools import groupby
from typing import Literal

_WIDTH, _LEFT, _RIGHT, _TOP, _PLOT_HEIGHT, _AXIS_HEIGHT, _KEY_HEIGHT = 420, 54, 408, 10, 220, 42, 17
_BOTTOM = _TOP + _PLOT_HEIGHT
_INK, _RULE = "#566270", "#dde2e7"
_COLOURS = ("#24425f", "#d55e00", "#009e73", "#0b63ce", "#cc79a7")  # distinct with any colour vision
_STROKES = {
    "line": 'stroke-width="1.8" stroke-linejoin="round" stroke-linecap="round"',
    "dots": 'stroke-width="5" stroke-linecap="round" stroke-opacity="0.55"',
    "dashes": 'stroke-width="1.2" stroke-dasharray="5 4"',
    "none": 'stroke-width="0"',  # it only stretches the axes
}


@dataclass(frozen=True)
class Axis:
    title: str
    ends: tuple[float, float] | None = None  # by default, round numbers that hold every value
    log: bool = False
    step: float | None = None  # between ticks
    label: Callable[[float], str] = "{:g}".format  # of a tick


@dataclass(frozen=True)
class Trace:
    """A line breaks where a value is None or is not finite."""

    label: str  # empty to stay out of the key
    x: Sequence[float | None]
    y: Sequence[float | None]
    style: Literal["line", "dots", "dashes", "none"] = "line"
    colour: int | None = None  # by default, its place among the traces


class _Scale:
    def __init__(self, axis: Axis, values: list[float | None], first_px: int, last_px: int) -> None:
        self._log, self._first_px, self._last_px = axis.log, first_px, last_px
        self._label = axis.label
        known = [each for value in axis.ends or values if (each := self._along(value)) is not None] or [0]
        low, high = min(known), max(known)
        if high - low < 1e-9:
            low, high = low - 1, high + 1
        self._step = axis.step or (math.ceil((high - low) / 7) if axis.log else _round_step(high - low))
        if not axis.ends:
            low, high = self._step * math.floor(low / self._step), self._step * math.ceil(high / self._step)
        self._low, self._high = low, high

    def _along(self, value: float | None) -> float | None:
        if value is None or not math.isfinite(value) or (self._log and value <= 0):
            return None
        return math.log10(value) if self._log else float(value)

    def _px(self, along: float) -> float:
        share = (along - self._low) / (self._high - self._low)
        return round(self._first_px + (self._last_px - self._first_px) * share, 1)

    def px(self, value: float | None) -> float | None:
        return None if (along := self._along(value)) is None else self._px(along)

    def ticks(self) -> Iterator[tuple[float, str]]:
        first, last = math.ceil(self._low / self._step - 1e-9), math.floor(self._high / self._step + 1e-9)
        for along in (count * self._step for count in range(first, last + 1)):
            yield self._px(along), self._label(10.0**along if self._log else along)


def _round_step(span: float) -> float:
    power = 10.0 ** math.floor(math.log10(span / 7))
    return next(step for factor in (1, 2, 5, 10) if span / (step := factor * power) <= 7 + 1e-9)


def _path(trace: Trace, across: _Scale, up: _Scale) -> str:
    points = [(across.px(x), up.px(y)) for x, y in zip(trace.x, trace.y, strict=True)]
    runs = [[f"{x},{y}" for x, y in run] for gap, run in groupby(points, lambda xy: None in xy) if not gap]
    if trace.style == "dots":
        runs = [[point] for point in dict.fromkeys(point for run in runs for point in run)]
    return "".join(f"M{' '.join(run)}h0" for run in runs)  # with round caps, h0 shows a lone point


def svg(title: str, x: Axis, y: Axis, traces: Sequence[Trace]) -> str:
    """Every text is escaped. `title` is for those who cannot see the graph."""
    across = _Scale(x, [value for trace in traces for value in trace.x], _LEFT, _RIGHT)
    up = _Scale(y, [value for trace in traces for value in trace.y], _BOTTOM, _TOP)
    parts, lines, height = [], [], _BOTTOM + _AXIS_HEIGHT
    for px, label in across.ticks():
        parts.append(f'<path d="M{px},{_TOP}V{_BOTTOM}" stroke="{_RULE}"/>')
        parts.append(f'<text x="{px}" y="{_BOTTOM + 15}" text-anchor="middle">{label}</text>')
    for px, label in up.ticks():
        parts.append(f'<path d="M{_LEFT},{px}H{_RIGHT}" stroke="{_RULE}"/>')
        parts.append(f'<text x="{_LEFT - 5}" y="{px}" dy="4" text-anchor="end">{label}</text>')
    for place, turn, axis in (
        (f"{(_LEFT + _RIGHT) / 2},{_BOTTOM + 33}", 0, x),
        (f"12,{(_TOP + _BOTTOM) / 2}", -90, y),
    ):
        where = f'transform="translate({place}) rotate({turn})" text-anchor="middle"'
        parts.append(f"<text {where}>{escape(axis.title)}</text>")
    for number, trace in enumerate(traces):
        colour = _COLOURS[(number if trace.colour is None else trace.colour) % len(_COLOURS)]
        looks = f'fill="none" stroke="{colour}" {_STROKES[trace.style]}'
        lines.append(f'<path d="{_path(trace, across, up)}" {looks}/>')
        if trace.label:
            sample = "m10,0h0" if trace.style == "dots" else "h20"
            parts.append(f'<path d="M{_LEFT},{height + 7}{sample}" {looks}/>')
            parts.append(f'<text x="{_LEFT + 26}" y="{height + 11}">{escape(trace.label)}</text>')
            height += _KEY_HEIGHT
    # An inner svg clips what lies beyond the axes.
    box = (_LEFT - 3, _TOP - 3, _RIGHT - _LEFT + 6, _PLOT_HEIGHT + 6)
    inner = '<svg x="{0}" y="{1}" width="{2}" height="{3}" viewBox="{0} {1} {2} {3}">'.format(*box)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {height}" role="img" '
        f'aria-label="{escape(title)}" font-family="system-ui, sans-serif" font-size="12" fill="{_INK}">'
        f"{''.join(parts)}{inner}{''.join(lines)}</svg></svg>"
    )
