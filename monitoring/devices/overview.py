"""Every device and its state, in a constant number of queries."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from itertools import takewhile
from typing import Any

from django.db.models import QuerySet

from constants import prepared
from constants.models import Device, Revision
from monitoring.alarms.readings import Level, Reading
from monitoring.devices.conditions import Judge
from monitoring.devices.console import checks as radar_checks
from monitoring.devices.measures import Values
from monitoring.devices.models import DeviceKind, Equipment, Probe, Status

_WORST_FIRST = (Level.CRITICAL, Level.WARNING, Level.UNKNOWN)
_HARDWARE = ("cpu_high", "memory_high", "disk_full", "threshold", "radar_fault")


@dataclass(frozen=True)
class DeviceState:
    """A level is OK, UNKNOWN, WARNING or CRITICAL, or None if the device answers and has no such part.

    Levels follow the last poll at once, without the delays of the alarms.
    """

    equipment: Equipment  # not saved, for a worker that nobody has described
    status: Status | None
    sites: tuple[str, ...]
    above: tuple[str, ...]  # the devices that it is reached through, nearest first
    cut_off_by: str  # the farthest of them that is silent, while this one is silent too
    answers: bool
    hardware: Level | None
    processes: Level | None
    links: Level
    readings: list[Reading]
    probes: list[Probe]
    values: Values  # all unknown, unless it answers

    @property
    def slug(self) -> str:
        return self.equipment.slug

    @property
    def name(self) -> str:
        return str(self.equipment)

    @property
    def kind(self) -> DeviceKind:
        return DeviceKind(self.equipment.kind)

    @property
    def parent(self) -> str:
        return self.above[0] if self.above else ""

    @property
    def level(self) -> Level:
        return _worst([self.hardware, self.processes, self.links]) or Level.UNKNOWN


def overview(now: datetime) -> list[DeviceState]:
    """In the order that data flows, then by slug."""
    settings, probes = Revision.objects.latest().constants.station, _probes()
    inventory = [getattr(device, "equipment", None) or Equipment(device=device) for device in _devices()]
    by_id, sites = {each.pk: each for each in inventory if each.pk}, _sites_by_equipment()
    judges = [
        Judge(
            each,
            getattr(each, "status", None),
            [probe for probe in probes if each.host and probe.applies_to(each)],
            _above(each, by_id),
            settings,
            now,
        )
        for each in sorted(inventory, key=lambda each: DeviceKind.values.index(each.kind))
    ]
    by_slug = {judge.equipment.slug: judge for judge in judges}
    of_radars = defaultdict(list)
    for reading in radar_checks.check(now):
        of_radars[reading.condition.subject.slug].append(reading)
    return [
        _state(judge, tuple(sites.get(judge.equipment.pk, ())), by_slug, of_radars[slug])
        for slug, judge in by_slug.items()
    ]


def _state(
    judge: Judge, sites: tuple[str, ...], judges: dict[str, Judge], of_radar: list[Reading]
) -> DeviceState:
    # Whatever answers, even to refuse a password, shows that the way is clear as far as itself.
    way = list(takewhile(lambda slug: not judges[slug].is_alive, (judge.equipment.slug, *judge.above)))
    suspects = [slug for slug in way[1:] if judges[slug].is_silent]
    readings, cut_off_by = judge.readings(suspects), suspects[-1] if suspects and judge.is_silent else ""

    def worst_of(*names: str) -> Level | None:
        levels = [reading.level for reading in readings + of_radar if reading.condition.name in names]
        return _worst(levels) if judge.answers else Level.UNKNOWN

    fails = judge.is_fresh and not judge.answers
    links = Level.CRITICAL if fails and not cut_off_by else worst_of("link_down") or Level.OK
    return DeviceState(
        equipment=judge.equipment,
        status=judge.status,
        sites=sites,
        above=judge.above,
        cut_off_by=cut_off_by,
        answers=judge.answers,
        hardware=worst_of(*_HARDWARE),
        processes=worst_of("process_down", "not_transmitting", "service_down", "certificate_expiring"),
        links=links,
        readings=readings,
        probes=judge.probes,
        values=judge.values,
    )


def _worst(levels: Iterable[Level | None]) -> Level | None:
    found = set(levels) - {None}
    return next((level for level in _WORST_FIRST if level in found), Level.OK) if found else None


def _above(equipment: Equipment, by_id: dict[int, Equipment]) -> tuple[str, ...]:
    slugs = [equipment.slug]
    # Two edits at one moment can make a ring, which `inventory.save` refuses otherwise.
    while (parent := by_id.get(equipment.parent_id or 0)) and parent.slug not in slugs:
        slugs.append(parent.slug)
        equipment = parent
    return tuple(slugs[1:])


def _sites_by_equipment() -> dict[int, list[str]]:
    sites: dict[int, list[str]] = {}
    for pk, slug in _sites():
        if slug:
            sites.setdefault(pk, []).append(slug)
    return sites


@prepared.rows
def _probes() -> QuerySet[Probe]:
    return Probe.objects.order_by("name")


@prepared.rows
def _devices() -> QuerySet[Device]:
    return Device.objects.select_related("equipment__status").order_by("slug")


@prepared.rows
def _sites() -> QuerySet[Any]:
    return Equipment.objects.order_by("sites__slug").values_list("pk", "sites__slug")
