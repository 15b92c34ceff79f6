"""Alarms as pages list them. `templates/station/alarms/list.html` shows such a list."""

from monitoring.alarms.models import Alarm, AlarmQuerySet
from monitoring.alarms.readings import Subject


def of_subject(subject: Subject) -> list[Alarm]:
    """The open alarms of one device or site."""
    return in_order(Alarm.objects.open().about(subject))


def in_order(alarms: AlarmQuerySet) -> list[Alarm]:
    """What needs a person comes first: sounding, then the gravest, then the newest."""
    return sorted(
        alarms.select_related("cause").order_by("-raised_at", "-pk"),
        key=lambda alarm: (not alarm.is_sounding, not alarm.unseen, bool(alarm.held), not alarm.is_critical),
    )
