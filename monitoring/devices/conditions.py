"""A device's last poll as readings, for the alarms and the board alike."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from fnmatch import fnmatchcase
from typing import Any

from django.utils.translation import gettext_noop

from monitoring.alarms.readings import Condition, Kind, Level, Reading, Subject, unreachable
from monitoring.devices.measures import Measure, Values
from monitoring.devices.models import Equipment, Probe, Status
from monitoring.devices.services import Fault
from monitoring.devices.snmp.errors import NOT_ASKED, SILENCES, Cause

DISK_MARGIN = 2  # in points of a percentage
LOAD_MARGIN = 10
MEMORY_MARGIN = 5
LONG_DELAY = timedelta(minutes=5)
CERTIFICATE_WARNING_DAYS, CERTIFICATE_CRITICAL_DAYS = 21, 3
RESTART_SHOWN = timedelta(minutes=5)

_LONGEST_ROUND = timedelta(seconds=30)
_NO_SIGN_OF_LIFE = (*SILENCES, *NOT_ASKED)


def stale_after(settings: Mapping[str, Any]) -> timedelta:
    return 2 * timedelta(seconds=settings["snmp_interval"]) + _LONGEST_ROUND


def level_of(value: float | None, warning: float | None, critical: float | None, margin: float) -> Level:
    if value is None:
        return Level.UNKNOWN
    if critical is not None and value >= critical:
        return Level.CRITICAL
    if warning is not None and value >= warning:
        return Level.WARNING
    is_near = any(value > limit - margin for limit in (warning, critical) if limit is not None)
    return Level.MARGIN if is_near else Level.OK


@dataclass(frozen=True)
class Judge:
    equipment: Equipment
    status: Status | None
    probes: list[Probe]
    above: tuple[str, ...]  # the devices that it is reached through, nearest first
    settings: Mapping[str, Any]
    now: datetime

    @property
    def is_fresh(self) -> bool:
        return self.status is not None and abs(self.now - self.status.polled_at) <= stale_after(self.settings)

    @property
    def answers(self) -> bool:
        return self.is_fresh and self.status is not None and not self.status.failure

    @property
    def is_silent(self) -> bool:
        return self.is_fresh and self.status is not None and self.status.failure in SILENCES

    @property
    def is_alive(self) -> bool:
        return self.is_fresh and self.status is not None and self.status.failure not in _NO_SIGN_OF_LIFE

    @property
    def values(self) -> Values:
        """What it said earlier is unknown now."""
        said = self.status.values if self.status else {}
        return said if self.answers else dict.fromkeys(said)

    def readings(self, suspects: Sequence[str]) -> list[Reading]:
        """`suspects` are the silent devices that may have cut this one off."""
        if not self.equipment.is_watched:
            return []
        above, answered_at = (
            tuple(map(unreachable, suspects)),
            self.status.answered_at if self.status else None,
        )
        reach = self._reach()._replace(explained_by=above, last_well_at=answered_at)
        found = [*self._hardware(), *self._probes(), *self._processes(), *self._links(), *self._services()]
        found += [self._unmeasured(found), *self._certificates(), self._restart()]
        causes = () if self.answers else (reach.condition,)
        return [reach, *(reading._replace(explained_by=causes) for reading in found)]

    def _reading(self, name: str, item: str, level: Level, message: str, /, **values: str | float) -> Reading:
        # Long enough for a second poll to confirm the first.
        two_polls = 1.5 * timedelta(seconds=self.settings["snmp_interval"])
        condition = Condition(Subject(Kind.DEVICE, self.equipment.slug), name, item)
        said = "" if level is Level.UNKNOWN else message
        return Reading(condition, level, said, values, raise_after=two_polls, clear_after=two_polls)

    def _reach(self) -> Reading:
        level, message = Level.OK if self.answers else Level.UNKNOWN, ""
        if self.is_fresh and self.status and self.status.failure:
            level, message = Level.CRITICAL, Cause[self.status.failure].value
        return self._reading("unreachable", "", level, message)

    def _hardware(self) -> Iterator[Reading]:
        values, limits = self.values, self.settings
        for measure, name, margin, message in (
            (Measure.CPU, "cpu_high", LOAD_MARGIN, gettext_noop("The CPU load is %(percent)s%%.")),
            (Measure.MEMORY, "memory_high", MEMORY_MARGIN, gettext_noop("Memory is %(percent)s%% full.")),
        ):
            if measure in values:
                level = level_of(values[measure], limits[f"snmp_{measure}_warning"], None, margin)
                reading = self._reading(name, "", level, message, percent=int(values[measure] or 0))
                yield reading._replace(raise_after=max(LONG_DELAY, reading.raise_after))
        for disk, used in Measure.DISK.among(values).items():
            if not any(fnmatchcase(disk, pattern) for pattern in self.equipment.ignored_disks):
                level = level_of(used, limits["snmp_disk_warning"], limits["snmp_disk_critical"], DISK_MARGIN)
                message = gettext_noop("The disk %(name)s is %(percent)s%% full.")
                yield self._reading("disk_full", disk, level, message, name=disk, percent=int(used or 0))

    def _probes(self) -> Iterator[Reading]:
        for probe in self.probes:
            if probe.warning is None and probe.critical is None:
                continue
            value, sign = self.values.get(Measure.PROBE.of(probe.pk)), 1
            if probe.direction == Probe.Direction.LOW:
                sign = -1
            signed = [
                None if each is None else sign * each for each in (value, probe.warning, probe.critical)
            ]
            level = level_of(signed[0], signed[1], signed[2], probe.margin)
            shown, message = f"{value or 0:g} {probe.unit}".strip(), gettext_noop("%(name)s is %(value)s.")
            yield self._reading("threshold", probe.name, level, message, name=probe.name, value=shown)

    def _processes(self) -> Iterator[Reading]:
        for name in self.equipment.processes:
            level = _present(self.values.get(Measure.PROCESS.of(name)))
            message = gettext_noop("The process %(name)s is not running.")
            yield self._reading("process_down", name, level, message, name=name)

    def _links(self) -> Iterator[Reading]:
        links = Measure.LINK.among(self.values)
        for name in self.equipment.links or links:
            message = gettext_noop("The link %(name)s is down.")
            yield self._reading("link_down", name, _present(links.get(name)), message, name=name)

    def _services(self) -> Iterator[Reading]:
        for address in self.equipment.checks:
            key = Measure.SERVICE.of(address)
            fault, detail = (self.status.notes.get(key) if self.status else None) or ("", "")
            message = Fault[fault].value if fault else ""
            level = _present(self.values.get(key))
            yield self._reading("service_down", address, level, message, name=address, detail=detail)

    def _certificates(self) -> Iterator[Reading]:
        for address, days in Measure.CERTIFICATE.among(self.values).items():
            level = level_of(days and -days, -CERTIFICATE_WARNING_DAYS, -CERTIFICATE_CRITICAL_DAYS, 0)
            message = gettext_noop("The certificate of %(name)s expires in %(days)s days.")
            if days is not None and days <= 0:
                message = gettext_noop("The certificate of %(name)s has expired.")
            yield self._reading(
                "certificate_expiring", address, level, message, name=address, days=int(days or 0)
            )

    def _unmeasured(self, readings: list[Reading]) -> Reading:
        """A mistyped OID, or a table that the agent hides, must not pass for a quiet night."""
        unknown = [each.condition for each in readings if each.level is Level.UNKNOWN]
        level = Level.UNKNOWN if not self.answers else Level.WARNING if unknown else Level.OK
        names = ", ".join(each.item or each.name.removesuffix("_high") for each in unknown)
        message = gettext_noop("It answers, but gives no value for: %(names)s")
        reading = self._reading("unmeasured", "", level, message, names=names)
        return reading._replace(raise_after=max(LONG_DELAY, reading.raise_after))

    def _restart(self) -> Reading:
        at = self.status and self.status.restarted_at
        level = Level.WARNING if at and self.now - at < RESTART_SHOWN else Level.OK
        reading = self._reading("restarted", "", level, gettext_noop("It has restarted."))
        return reading._replace(raise_after=timedelta(), clear_after=timedelta())


def _present(count: float | None) -> Level:
    return Level.UNKNOWN if count is None else Level.OK if count else Level.CRITICAL
