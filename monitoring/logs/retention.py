"""Deleting old lines and audit rows, a few at a time so that no other writer waits long."""

from datetime import datetime, timedelta

from constants.accounts.models import AuditEntry
from constants.models import Revision
from monitoring.logs.models import Line

ROWS_A_ROUND = 900


def forget_old(now: datetime) -> None:
    values = Revision.objects.latest().constants.station
    lines = Line.objects.filter(at__lt=now - timedelta(days=values["station_log_days"]))
    entries = AuditEntry.objects.filter(at__lt=now - timedelta(days=values["station_audit_days"]))
    for old in lines, entries:
        if ids := list(old.order_by("at").values_list("pk", flat=True)[:ROWS_A_ROUND]):
            old.model.objects.filter(pk__in=ids).delete()
