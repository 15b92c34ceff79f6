"""Deleting old lines and audit rows, a few at a time so that no other writer waits long."""

from datetime import datetime, timedelta
from typing import Any

from django.db.models import Model, QuerySet

from constants import prepared
from constants.accounts.models import AuditEntry
from constants.models import Revision
from monitoring.logs.models import Line

ROWS_A_ROUND = 900


def forget_old(now: datetime) -> None:
    values = Revision.objects.latest().constants.station
    for model, days in (Line, values["station_log_days"]), (AuditEntry, values["station_audit_days"]):
        if ids := [pk for (pk,) in _oldest(model, now - timedelta(days=days))]:
            model.objects.filter(pk__in=ids).delete()


@prepared.rows
def _oldest(model: type[Model], before: datetime) -> QuerySet[Any]:
    return model._default_manager.filter(at__lt=before).order_by("at").values_list("pk")[:ROWS_A_ROUND]
