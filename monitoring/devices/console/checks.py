"""A radar's faults, and whether it transmits."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext_noop

from constants import prepared
from constants.models import Absence, Site
from monitoring.alarms.readings import Condition, Kind, Level, Reading, Subject, unreachable
from monitoring.alarms.registry import alarm_check
from monitoring.devices.console.mib import Fault, State
from monitoring.devices.console.models import Report
from monitoring.devices.console.radars import Radar, inventory, radars, whole_inventory

LONGEST_WARM_UP = timedelta(minutes=5)

_FAULTS: dict[int, str] = {
    Fault.TRANSMITTER: gettext_noop("The radar reports a fault in its transmitter."),
    Fault.RECEIVER: gettext_noop("The radar reports a fault in its receiver."),
    Fault.ANTENNA: gettext_noop("The radar reports a fault in its antenna."),
    Fault.SIGNAL_PROCESSOR: gettext_noop("The radar reports a fault in its signal processor."),
    Fault.WAVEGUIDE_PRESSURE: gettext_noop("The radar reports low pressure in its waveguide."),
    Fault.COOLING: gettext_noop("The radar reports a fault in its cooling."),
    Fault.MAINS_POWER: gettext_noop("The radar reports a loss of mains power."),
}
_OTHER_FAULT = gettext_noop("The radar reports fault number %(number)s.")
_STATES: dict[int | None, tuple[Level, str]] = {
    State.TRANSMITTING: (Level.OK, ""),
    State.STANDBY: (Level.WARNING, gettext_noop("The radar is on standby, and does not transmit.")),
    State.STARTING: (Level.WARNING, gettext_noop("The radar is warming up, and does not transmit yet.")),
    State.HALTED: (Level.CRITICAL, gettext_noop("A fault has stopped the radar's transmitter.")),
}
_OTHER_STATE = (Level.CRITICAL, gettext_noop("The radar does not transmit (state %(number)s)."))


def not_transmitting(slug: str) -> Condition:
    return Condition(Subject(Kind.DEVICE, slug), "not_transmitting")


@alarm_check("radars")
def check(now: datetime) -> Iterator[Reading]:
    """A radar that has never served the MIB is watched like any other device, and not here."""
    stopped = {pk for (pk,) in _with_no_site_in_service(now)}
    for radar in radars(whole_inventory(), now):
        if (report := radar.report) and (report.read_at or report.failure != Report.NO_MIB):
            faults = list(_faults(radar, report))
            yield from faults
            yield _transmitting(radar, report, faults, is_wanted=radar.equipment.pk not in stopped)


@prepared.rows
def _with_no_site_in_service(now: datetime) -> QuerySet[Any]:
    sites = Site.objects.filter(equipment=OuterRef("pk"))
    in_service = sites.exclude(pk__in=Absence.objects.at(now).values("site"))
    return inventory().filter(Exists(sites), ~Exists(in_service)).values_list("pk")


def _faults(radar: Radar, report: Report) -> Iterator[Reading]:
    subject, standing = Subject(Kind.DEVICE, radar.equipment.slug), report.fault_bits
    gravity = Level.CRITICAL if report.state == State.HALTED else Level.WARNING
    for bit in sorted({*Fault.values, *standing}):
        condition = Condition(subject, "radar_fault", Fault(bit).name.lower() if bit in _FAULTS else str(bit))
        level = Level.UNKNOWN if not radar.is_known else gravity if bit in standing else Level.OK
        message = _FAULTS.get(bit, _OTHER_FAULT) if level is gravity else ""
        if radar.is_known or bit in standing:  # of a silent radar, one unknown reading says enough
            yield _reading(radar, condition, level, message, bit)


def _transmitting(radar: Radar, report: Report, faults: list[Reading], *, is_wanted: bool) -> Reading:
    level, message = _STATES.get(report.state, _OTHER_STATE) if radar.is_known else (Level.UNKNOWN, "")
    if level is Level.WARNING and not is_wanted:
        level, message = Level.OK, ""
    reading = _reading(radar, not_transmitting(radar.equipment.slug), level, message, report.state or 0)
    if report.state == State.STARTING:
        return reading._replace(raise_after=LONGEST_WARM_UP)
    # A fault explains only a halt: a radar left on standby must sound, whatever else is wrong with it.
    causes = [each.condition for each in faults if report.state == State.HALTED]
    return reading._replace(explained_by=(*reading.explained_by, *causes))


def _reading(radar: Radar, condition: Condition, level: Level, message: str, number: int) -> Reading:
    two_polls = 1.5 * radar.poll_interval
    causes = (unreachable(radar.equipment.slug),)
    return Reading(condition, level, message, {"number": number}, two_polls, two_polls, causes)
