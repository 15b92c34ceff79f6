"""The poller: one round, which keeps nothing in memory. It runs on a thread, so it outlives Celery."""

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet

from constants import prepared
from constants.language import about
from constants.language import gettext as _
from constants.models import Device, Revision
from constants.push_out import this_device
from monitoring.devices import credentials, history, own_machine, services
from monitoring.devices.digest import digest, digest_checks
from monitoring.devices.measures import Measure
from monitoring.devices.models import Equipment, Probe, Prompt, Sample, Status
from monitoring.devices.services import Finding
from monitoring.devices.snmp import poll as polling
from monitoring.devices.snmp.errors import Cause
from monitoring.devices.snmp.host import Host
from monitoring.devices.snmp.poll import Answer, Request
from monitoring.logs.models import Level
from monitoring.logs.writer import write

PROMPTED_AT_MOST_EVERY = timedelta(seconds=3)

_CHECKED_AT_ONCE = 64
_CHANGING = [field.name for field in Status._meta.fields if not field.primary_key]


def poll(clock: Callable[[], datetime]) -> None:
    """Poll the devices that are due. Call it every second."""
    now, settings = clock(), Revision.objects.latest().constants.station
    interval = timedelta(seconds=settings["snmp_interval"])
    if due := _due(now, interval):
        Prompt.objects.filter(equipment__in=due).delete()
        agents, probes = credentials.agents_of(due), list(Probe.objects.all())
        own = {each.pk: [probe for probe in probes if each.host and probe.applies_to(each)] for each in due}
        requests = {
            each.pk: Request(agents[each.pk], _processes(each), [probe.oid for probe in own[each.pk]])
            for each in due
            if each.pk in agents
        }
        with ThreadPoolExecutor(_CHECKED_AT_ONCE) as pool:
            asked = {each.pk: {one: pool.submit(services.check, one) for one in each.checks} for each in due}
            results = dict(zip(requests, polling.poll(list(requests.values()), clock), strict=True))
        findings = {pk: {one: job.result() for one, job in jobs.items()} for pk, jobs in asked.items()}
        results |= {each.pk: _without_snmp(each, findings[each.pk], clock) for each in due if not each.host}
        _store(due, results, findings, own, now, interval)
        history.forget_old(now, timedelta(days=settings["snmp_history"]))


def _without_snmp(
    equipment: Equipment, findings: Mapping[str, Finding], clock: Callable[[], datetime]
) -> Answer | Cause:
    if equipment.slug == this_device():
        return Answer(clock(), own_machine.read(equipment))
    if any(each.is_sign_of_life for each in findings.values()):
        return Answer(clock(), Host("", "", "", None))
    return Cause.NOT_CHECKED if all(each.passes is None for each in findings.values()) else Cause.ALL_SILENT


def _watched(own_slug: str) -> QuerySet[Equipment]:
    return Equipment.objects.filter(~Q(host="") | ~Q(checks=[]) | Q(device__slug=own_slug))


def _due(now: datetime, interval: timedelta) -> list[Equipment]:
    """All are polled in one round, so that a switch is found dead together with what is behind it."""
    for own in _undescribed(this_device()):
        # The station has an alarm of its own for its disks.
        Equipment.objects.get_or_create(device=own, defaults={"ignored_disks": ["*"]})
    ids = [
        pk
        for pk, at, prompt in _last_polls(this_device())
        if at is None
        or history.turn(at, interval) != history.turn(now, interval)
        or (prompt and now - at >= PROMPTED_AT_MOST_EVERY)
    ]
    if not ids:
        return []
    # The silent go first, so that the others are read while they are waited for.
    return list(
        Equipment.objects.filter(pk__in=ids)
        .select_related("device", "status")
        .order_by("-status__failure", "pk")
    )


@prepared.rows
def _undescribed(slug: str) -> QuerySet[Device]:
    return Device.objects.filter(slug=slug, equipment=None)


@prepared.rows
def _last_polls(own_slug: str) -> QuerySet[Any]:
    return _watched(own_slug).values_list("pk", "status__polled_at", "prompt")


def _processes(equipment: Equipment) -> dict[str, str]:
    notes = equipment.status.notes if hasattr(equipment, "status") else {}
    return {name: notes.get(Measure.PROCESS.of(name), "") for name in equipment.processes}


@transaction.atomic
def _store(
    due: list[Equipment],
    results: dict[int, Answer | Cause],
    findings: dict[int, dict[str, Finding]],
    probes: dict[int, list[Probe]],
    now: datetime,
    interval: timedelta,
) -> None:
    # A device may have been moved or removed while it was asked.
    addresses = {each.pk: each.address for each in Equipment.objects.select_for_update().order_by("pk")}
    earlier, statuses, samples = Status.objects.in_bulk([each.pk for each in due]), [], list[Sample]()
    for equipment in (each for each in due if addresses.get(each.pk) == each.address):
        status, result = earlier.get(equipment.pk) or Status(), results.get(equipment.pk, Cause.NO_SECRET)
        previous_at = status.polled_at if equipment.pk in earlier else None
        status.equipment, status.polled_at = equipment, now
        if isinstance(result, Answer):
            digest(status, result.host, probes[equipment.pk], result.at, interval)
            digest_checks(status, findings[equipment.pk], result.at)
        _log_news(status, result)
        status.failure = "" if isinstance(result, Answer) else result.name
        statuses.append(status)
        samples.append(history.sample_of(status, previous_at, interval))
    Status.objects.bulk_create(
        statuses, update_conflicts=True, update_fields=_CHANGING, unique_fields=["equipment"]
    )
    Sample.objects.bulk_create(samples)
    # The station may have moved to another machine.
    Status.objects.exclude(equipment__in=_watched(this_device())).delete()


def _log_news(status: Status, result: Answer | Cause) -> None:
    slug, address = status.equipment.slug, status.equipment.address
    if not address:
        return  # its alarms are its news
    if isinstance(result, Cause):
        if result.name != status.failure:
            write(slug, Level.ERROR, about(f"SNMP, {address}", _(result.value)), status.polled_at)
        return
    if status.failure:
        write(slug, Level.INFO, _("SNMP, %(address)s: It answers again.", address=address), result.at)
    if status.restarted_at == result.at:
        write(slug, Level.WARNING, _("SNMP, %(address)s: It has restarted.", address=address), result.at)
