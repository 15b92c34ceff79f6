"""Which alarms may not sound: those in a maintenance window, and those that a root cause explains."""

from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta

from monitoring.alarms.models import Alarm
from monitoring.alarms.readings import Condition, Level, Reading

# What a root cause brought down gets at least this long to come back after it.
AFTERMATH = timedelta(seconds=30)
# A fault that begins this long after its cause has lived with it, and so is a new one. Otherwise a device
# with a wrong SNMP password, acknowledged last week, would hide the silence of its sites today.
UNRELATED_AFTER = timedelta(minutes=40)
# What was on its way when a cause began may still arrive for this long.
IN_FLIGHT = timedelta(minutes=2)


def root_cause(
    condition: Condition, troubled: Mapping[Condition, Alarm], readings: Mapping[Condition, Reading]
) -> Alarm | None:
    """The nearest cause that nothing explains in turn. Alarms that only explain each other have none."""

    def causes(of: Condition) -> list[Condition]:
        named = readings[of].explained_by if of in readings else ()
        return [
            cause
            for cause in named
            if cause in troubled and cause != of and _may_explain(troubled[cause], troubled[of], readings[of])
        ]

    reached = causes(condition)
    for cause in reached:
        if not (further := causes(cause)):
            return troubled[cause]
        reached.extend(each for each in further if each not in reached)
    return None


def _may_explain(cause: Alarm, effect: Alarm, reading: Reading) -> bool:
    first, then = (each.trouble_since or each.raised_at for each in (cause, effect))
    if first and reading.last_well_at and reading.last_well_at - first > IN_FLIGHT:
        return False
    return not (first and then) or then - first < UNRELATED_AFTER


def weighed(reading: Reading, alarm: Alarm, others: Iterable[Alarm]) -> Reading:
    """A warning that keeps a critical alarm from sounding is critical itself."""
    if reading.level is Level.WARNING and any(
        each.cause_id == alarm.pk and each.is_active and each.is_critical and each.sounded_turn != each.turn
        for each in others
    ):
        return reading._replace(level=Level.CRITICAL)
    return reading


def hold(alarm: Alarm, reading: Reading | None, cause: Alarm | None, in_window: bool, now: datetime) -> None:
    """Changes an alarm that is active or in its delay, without saving it."""
    if in_window:
        alarm.held, alarm.cause, alarm.cause_ended_at = Alarm.Held.WINDOW, None, None
        return
    if alarm.held and alarm.well_since:
        return  # it is about to clear
    if alarm.held == Alarm.Held.WINDOW:
        alarm.turn += 1  # what is still wrong sounds, even if it was acknowledged before
    if cause and cause.is_active:
        alarm.held, alarm.cause, alarm.cause_ended_at = Alarm.Held.CAUSE, cause, None
        return
    if alarm.cause_id:
        alarm.cause_ended_at = min(alarm.cause_ended_at or now, now)
    if cause:
        # One that is still in its delay may come to nothing. It leaves no aftermath, and ends no other's.
        alarm.held = Alarm.Held.CAUSE
        return
    if alarm.cause_id and alarm.cause_ended_at:
        asked_for = (reading.raise_after, reading.recovers_within) if reading else ()
        if now - alarm.cause_ended_at < max([AFTERMATH, *asked_for]):
            return
    alarm.held, alarm.cause, alarm.cause_ended_at = "", None, None
