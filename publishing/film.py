"""The steps of a film, and the frame that each shows."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

PUBLIC_STEP_MIN = 5
PUBLIC_LENGTH_MIN = 30
MEMBERS_STEP_MIN = 2  # it keeps the film on one of the two alternating elevations
MEMBERS_LENGTH_MIN = 30
LONGEST_HOLD_MIN = 60  # no sweep stays in the composite for longer
MOST_STEPS = 360


class Held(NamedTuple):
    """A frame, and the minutes that it may stand for."""

    frame_id: int
    time: datetime
    until: datetime


@dataclass(frozen=True)
class Step:
    time: datetime  # the frame's own, if there is one
    frame_id: int | None


def public_steps(newest_first: Sequence[Held]) -> list[Step]:
    """The round minutes of the half hour up to the newest frame, and then that frame. Oldest first."""
    if not newest_first:
        return []
    now = newest_first[0].time
    minutes = (now - timedelta(minutes=back) for back in range(PUBLIC_LENGTH_MIN, -1, -1))
    steps = (
        _step_at(minute, newest_first)
        for minute in minutes
        if minute.minute % PUBLIC_STEP_MIN == 0 or minute == now
    )
    return list(dict.fromkeys(steps))


def members_steps(newest_first: Sequence[Held], end: datetime) -> list[Step]:
    """Every other minute of the half hour up to `end`, counted back from it. Oldest first."""
    minutes = (end - timedelta(minutes=back) for back in range(MEMBERS_LENGTH_MIN, -1, -MEMBERS_STEP_MIN))
    return list(dict.fromkeys(_step_at(minute, newest_first) for minute in minutes))


def period_steps(newest_first: Sequence[Held]) -> list[Step]:
    """Every frame, or `MOST_STEPS` spread evenly from the first to the last. Oldest first."""
    steps = [Step(held.time, held.frame_id) for held in reversed(newest_first)]
    if len(steps) <= MOST_STEPS:
        return steps
    return [steps[place * (len(steps) - 1) // (MOST_STEPS - 1)] for place in range(MOST_STEPS)]


def _step_at(minute: datetime, newest_first: Sequence[Held]) -> Step:
    found = (Step(held.time, held.frame_id) for held in newest_first if held.time <= minute <= held.until)
    return next(found, Step(minute, None))
