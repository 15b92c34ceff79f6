"""The devices, in a column for each stage of the data's way."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from monitoring.board.signs import Sign
from monitoring.devices.models import DeviceKind
from monitoring.devices.overview import DeviceState

LINES = 6


@dataclass(frozen=True)
class Line:
    slug: str
    name: str
    signs: tuple[Sign, ...]  # of its hardware, processes and links

    @property
    def worst(self) -> Sign:
        return min(self.signs, key=lambda sign: sign.rank)


@dataclass(frozen=True)
class Stage:
    kind: DeviceKind
    lines: list[Line]
    others: list[tuple[Sign, int]]  # those with no room for a line, counted by their worst sign


def stages(devices: Sequence[DeviceState], in_doubt: bool) -> list[Stage]:
    by_kind = {kind: [_line(each, in_doubt) for each in devices if each.kind is kind] for kind in DeviceKind}
    return [_stage(kind, lines) for kind, lines in by_kind.items() if lines]


def _line(device: DeviceState, in_doubt: bool) -> Line:
    levels = (device.hardware, device.processes, device.links) if device.equipment.host else (None,) * 3
    return Line(device.slug, device.name, tuple(Sign(level or Sign.OFF).unless(in_doubt) for level in levels))


def _stage(kind: DeviceKind, lines: list[Line]) -> Stage:
    """A device keeps its place, unless there are too many: then those in trouble get the lines."""
    if len(lines) <= LINES:
        return Stage(kind, lines, [])
    lines = sorted(lines, key=lambda line: line.worst.rank)
    return Stage(kind, lines[: LINES - 1], list(Counter(line.worst for line in lines[LINES - 1 :]).items()))
