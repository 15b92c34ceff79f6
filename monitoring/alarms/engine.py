"""The alarm engine: take every check's readings, and store what they change. It keeps nothing in memory."""

import logging
from collections.abc import Mapping
from datetime import datetime

from django.db import transaction
from django.utils.translation import gettext_noop

from constants import prepared
from constants.language import about, gettext
from monitoring.alarms import holds, transitions, windows
from monitoring.alarms.models import LONGEST_ITEM, Alarm, Event
from monitoring.alarms.readings import STATION, Check, Condition, Kind, Level, Reading
from processing.formats.header_json import plain_text

_OWN_SOURCE = "engine"
_GRAVITY = [Level.OK, Level.MARGIN, Level.UNKNOWN, Level.WARNING, Level.CRITICAL]

_IN_THE_LOG = {
    Event.What.RAISED: gettext_noop("raised"),
    Event.What.WORSENED: gettext_noop("worsened"),
    Event.What.EASED: gettext_noop("eased"),
    Event.What.RELEASED: gettext_noop("released"),
    Event.What.CLEARED: gettext_noop("cleared"),
    Event.What.RETIRED: gettext_noop("retired"),
}

log = logging.getLogger(__name__)


def evaluate(checks: Mapping[str, Check], now: datetime) -> None:
    with prepared.asked_once():
        readings, sources, failed = _read(checks, now)
    with transaction.atomic():
        unclosed = Alarm.objects.filter(closed_at=None).select_for_update().order_by("pk")
        alarms = {each.condition: each for each in unclosed}
        stored = {condition: _columns(alarm) for condition, alarm in alarms.items()}
        for condition, reading in readings.items():
            if condition not in alarms and reading.level not in (Level.OK, Level.MARGIN):
                (kind, slug), name, item = condition
                alarms[condition] = Alarm.objects.create(kind=kind, slug=slug, name=name, item=item)

        changes: dict[Condition, Event.What | None] = {}
        for condition, alarm in alarms.items():
            if condition in readings:
                alarm.source = sources[condition]
                reading = holds.weighed(readings[condition], alarm, alarms.values())
                changes[condition] = transitions.judge(alarm, reading, now)
            elif alarm.source in failed:
                alarm.unknown, alarm.well_since = True, None
            else:
                changes[condition] = transitions.retire(alarm, now)

        troubled = {
            condition: alarm
            for condition, alarm in alarms.items()
            if alarm.is_active or (alarm.trouble_since and not alarm.unknown)
        }
        in_window = windows.covering(now)
        for condition, alarm in alarms.items():
            # A cause may end while its effect is still in its delay, and the effect needs its grace too.
            if condition in troubled:
                cause = holds.root_cause(condition, troubled, readings)
                holds.hold(alarm, readings.get(condition), cause, in_window(alarm.subject), now)
            _note(alarm, changes.get(condition), now)
            _store(alarm, stored.get(condition), now)


def _read(
    checks: Mapping[str, Check], now: datetime
) -> tuple[dict[Condition, Reading], dict[Condition, str], set[str]]:
    """Each condition's gravest reading and the check that gave it, and the checks that failed."""
    readings: dict[Condition, Reading] = {}
    sources, failed = {}, set()
    for source, check in checks.items():
        itself = Condition(STATION, "check_failing", source)
        try:
            found = list(check(now))
        except Exception as error:
            found = []
            failed.add(source)
            message = gettext_noop("The check “%(check)s” fails, so what it watches is unknown: %(error)s")
            values = {"check": source, "error": f"{type(error).__name__}: {error}"}
            readings[itself] = Reading(itself, Level.CRITICAL, message, values)
        else:
            readings[itself] = Reading(itself, Level.OK)
        sources[itself] = _OWN_SOURCE
        for reading in found:
            condition = reading.condition
            if condition.item:
                condition = condition._replace(item=plain_text(condition.item, LONGEST_ITEM))
            other = readings.get(condition)
            if other is None or _GRAVITY.index(reading.level) > _GRAVITY.index(other.level):
                readings[condition], sources[condition] = reading, source
    return readings, sources, failed


def _note(alarm: Alarm, what: Event.What | None, now: datetime) -> None:
    """Let it sound if it may, and add to its history."""
    sounds = alarm.is_active and not alarm.held and alarm.sounded_turn != alarm.turn
    if sounds:
        alarm.unseen_since = alarm.unseen_since if alarm.unseen else now
        alarm.sounded_turn, alarm.unseen = alarm.turn, True
        alarm.acknowledged_at, alarm.acknowledged_by = None, ""
        what = what if what in (Event.What.RAISED, Event.What.WORSENED) else Event.What.RELEASED
    if what:
        event = Event.of(alarm, what, now)
        event.to_announce = sounds or (event.is_ending and alarm.sounded_turn > 0)
        event.save()
        line = gettext("Alarm %(alarm)s %(what)s", alarm=alarm, what=gettext(_IN_THE_LOG[what]))
        whose = {kind.value: alarm.slug if alarm.kind == kind else "" for kind in (Kind.DEVICE, Kind.SITE)}
        log.log(logging.WARNING if sounds else logging.INFO, about(line, alarm.text), extra=whose)


def _store(alarm: Alarm, before: list[object] | None, now: datetime) -> None:
    if alarm.raised_at is None and not (alarm.trouble_since or alarm.unknown):
        alarm.delete()
        return
    if alarm.cleared_at:
        if not alarm.trouble_since:  # or it is in the delay before it comes back
            alarm.held, alarm.cause_ended_at = "", None
        if not alarm.unseen:
            alarm.closed_at = now
    if _columns(alarm) != before:
        alarm.save()


def _columns(alarm: Alarm) -> list[object]:
    return [getattr(alarm, field.attname) for field in Alarm._meta.concrete_fields]
