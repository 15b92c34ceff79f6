"""Which alarms may not sound: those in a maintenance window, and those that a root cause explains."""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta

from monitoring.alarms.models import Alarm, Window
from monitoring.alarms.readings import Condition, Reading

# What a root cause brought down gets at least this long to come back after it.
AFTERMATH = timedelta(seconds=30)
# A fault that begins this long after its cause has lived with it, and so is a new one. Otherwise a device
# with a wrong SNMP password, acknowledged last week, would hide the silence of its sites today.
UNRELATED_AFTER = timedelta(minutes=40)


def root_cause(
    condition: Condition, troubled: Mapping[Condition, Alarm], readings: Mapping[Condition, Reading]
) -> Alarm | None:
    """The nearest cause that nothing explains in turn. Alarms that only explain each other have none."""

    def causes(of: Condition) -> list[Condition]:
        named = readings[of].explained_by if of in readings else ()
        return [
            cause
            for cause in named
            if cause in troubled and cause != of and _may_explain(troubled[cause], troubled[of])
        ]

    reached = causes(condition)
    for cause in reached:
        if not (further := causes(cause)):
            return troubled[cause]
        reached.extend(each for each in further if each not in reached)
    return None


def _may_explain(cause: Alarm, effect: Alarm) -> bool:
    first, then = (each.trouble_since or each.raised_at for each in (cause, effect))
    return not (first and then) or then - first < UNRELATED_AFTER


def hold(
    alarm: Alarm, reading: Reading | None, cause: Alarm | None, windows: Sequence[Window], now: datetime
) -> None:
    """Changes an active alarm, without saving it."""
    if any(window.covers(alarm.subject) for window in windows):
        alarm.held, alarm.cause, alarm.cause_ended_at = Alarm.Held.WINDOW, None, None
        return
    if alarm.held and alarm.well_since:
        return  # it is about to clear
    if alarm.held == Alarm.Held.WINDOW:
        alarm.turn += 1  # what is still wrong sounds, even if it was acknowledged before
    if cause:
        # A cause that is still in its delay may come to nothing, and then leaves no aftermath.
        alarm.held, alarm.cause = Alarm.Held.CAUSE, cause if cause.is_active else None
        alarm.cause_ended_at = None
        return
    if alarm.cause_id:
        alarm.cause_ended_at = min(alarm.cause_ended_at or now, now)
        asked_for = (reading.raise_after, reading.recovers_within) if reading else ()
        if now - alarm.cause_ended_at < max([AFTERMATH, *asked_for]):
            return
    alarm.held, alarm.cause, alarm.cause_ended_at = "", None, None
