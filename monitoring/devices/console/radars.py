"""Each radar with its last report, and whether that still holds."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db.models import QuerySet

from constants import prepared
from constants.models import Revision
from monitoring.devices.conditions import stale_after
from monitoring.devices.console.models import Report
from monitoring.devices.models import DeviceKind, Equipment, Status


@dataclass(frozen=True)
class Radar:
    equipment: Equipment
    status: Status | None
    report: Report | None
    is_known: bool  # the report is fresh, and the radar has not fallen silent since
    poll_interval: timedelta


def inventory() -> QuerySet[Equipment]:
    return Equipment.objects.filter(kind=DeviceKind.RADAR).select_related("device", "status", "report")


whole_inventory = prepared.rows(inventory)


def radars(chosen: Iterable[Equipment], now: datetime) -> list[Radar]:
    settings, found = Revision.objects.latest().constants.station, []
    for each in chosen:
        status, report = getattr(each, "status", None), getattr(each, "report", None)
        report = report if report and report.address == each.address else None
        is_known = bool(
            report
            and not report.failure
            and abs(now - report.asked_at) <= stale_after(settings)
            and not (status and status.failure and status.polled_at >= report.asked_at)
        )
        found.append(Radar(each, status, report, is_known, timedelta(seconds=settings["snmp_interval"])))
    return found
