"""Overdue maintenance is a warning: one for each site or device, however many of its items are late."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime

from django.utils import timezone
from django.utils.translation import gettext_noop

from monitoring.alarms.readings import Condition, Level, Reading
from monitoring.alarms.registry import alarm_check
from monitoring.devices.maintenance import schedule
from monitoring.devices.maintenance.models import Item
from monitoring.devices.maintenance.schedule import Urgency


@alarm_check("maintenance", may_rest=True)
def overdue(now: datetime) -> Iterator[Reading]:
    by_subject = defaultdict(list)
    for entry in schedule.entries(Item.objects.filter(retired=False), timezone.localdate(now)):
        if entry.urgency is not Urgency.RETIRED:
            by_subject[entry.item.subject].append(entry)
    for subject, entries in by_subject.items():
        condition = Condition(subject, "maintenance_overdue")
        if late := [entry for entry in entries if entry.urgency is Urgency.OVERDUE]:
            message = gettext_noop("Overdue maintenance items: %(count)s. The first was due on %(day)s.")
            yield Reading(
                condition, Level.WARNING, message, {"count": len(late), "day": late[0].due.isoformat()}
            )
        else:
            yield Reading(condition, Level.OK)
