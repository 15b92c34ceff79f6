"""Reading radars through the MIB."""

import asyncio
from datetime import datetime

from django.db import transaction
from django.db.models import F, Q, QuerySet

from constants import prepared
from monitoring.devices import credentials
from monitoring.devices.console import mib
from monitoring.devices.console.mib import Oid
from monitoring.devices.console.models import Report
from monitoring.devices.models import DeviceKind, Equipment
from monitoring.devices.snmp import client
from monitoring.devices.snmp.agents import Agent
from monitoring.devices.snmp.errors import SnmpError
from monitoring.devices.snmp.session import Sessions
from monitoring.devices.snmp.values import Value, text_of
from processing.formats.header_json import plain_text
from processing.pipeline.ledger import Clock

OIDS = [oid.value for oid in Oid]
_LONGEST_BITS = 8  # in octets

Answer = dict[str, Value] | SnmpError


def follow_poller(clock: Clock) -> None:
    """Read each radar that has answered a poll since it was last asked.

    So radars are read as often as devices are polled, at once after a trap, and never while they are dead.
    """
    if due := _due(now := clock()):
        agents = credentials.agents_of(due)
        answers = dict(zip(agents, client.run(_ask_all(list(agents.values()))), strict=True))
        for radar in due:
            if radar.pk in answers:
                store(radar, answers[radar.pk], now, clock())


@prepared.rows
def _due(now: datetime) -> QuerySet[Equipment]:
    is_due = Q(report=None) | Q(report__asked_at__lt=F("status__polled_at")) | Q(report__asked_at__gt=now)
    radars = Equipment.objects.filter(is_due, kind=DeviceKind.RADAR, status__failure="")
    return radars.exclude(host="").select_related("device")


def read(radar: Equipment, agent: Agent, clock: Clock) -> Report:
    asked_at = clock()
    [answer] = client.run(_ask_all([agent]))
    return store(radar, answer, asked_at, clock())


@transaction.atomic
def store(radar: Equipment, answer: Answer, asked_at: datetime, now: datetime) -> Report:
    is_listed = Equipment.objects.select_for_update().filter(pk=radar.pk).exists()
    report = Report.objects.filter(equipment=radar, address=radar.address).first()
    if report and asked_at < report.asked_at <= now:
        return report  # a slow answer must not undo a command's read-back
    report = report or Report(equipment=radar, address=radar.address)
    report.asked_at = asked_at
    if isinstance(answer, SnmpError):
        report.failure = answer.cause.name
    elif _number(answer[Oid.STATE]) is None or not isinstance(faults := answer[Oid.FAULTS], bytes):
        report.failure = Report.NO_MIB
    else:
        report.failure, report.read_at = "", asked_at
        report.faults = faults[:_LONGEST_BITS]
        _fill(report, answer)
    if is_listed:
        report.save()
    return report


async def _ask_all(agents: list[Agent]) -> list[Answer]:
    async def ask(agent: Agent) -> Answer:
        try:
            return await client.in_time((await sessions.open(agent)).get(OIDS))
        except SnmpError as error:
            return error

    with Sessions() as sessions:
        return await asyncio.gather(*map(ask, agents))


def _fill(report: Report, said: dict[str, Value]) -> None:
    report.state, report.control = _number(said[Oid.STATE]), _number(said[Oid.CONTROL])
    report.mode, report.scan_plan = _number(said[Oid.MODE]), _number(said[Oid.SCAN_PLAN])
    report.elevations = plain_text(text_of(said[Oid.ELEVATIONS]), 255)
    report.transmitter_hours = _number(said[Oid.TRANSMITTER_HOURS], bits=32)
    report.restarts = _number(said[Oid.RESTARTS], bits=32)
    report.simulated = said[Oid.SIMULATED] == mib.TRUE


def _number(value: Value, bits: int = 31) -> int | None:
    return value if isinstance(value, int) and 0 <= value < 2**bits else None
