from collections.abc import Iterator
from datetime import datetime

from django.utils.translation import gettext_noop

from monitoring.alarms.readings import STATION, Condition, Level, Reading
from monitoring.alarms.registry import alarm_check
from monitoring.logs import floods
from monitoring.logs.models import Origin


@alarm_check("logs", may_rest=True)
def flood(now: datetime) -> Iterator[Reading]:
    going_on = {each.origin: each for each in floods.going_on(now)}
    for origin in Origin.values:
        condition = Condition(STATION, "log_flood", origin)
        if found := going_on.get(origin):
            message = gettext_noop(
                "Log flood (%(origin)s): %(count)s lines dropped, lately most from %(sender)s"
            )
            values = {"origin": origin, "count": str(found.count), "sender": found.sender}
            yield Reading(condition, Level.WARNING, message, values)
        else:
            yield Reading(condition, Level.OK)
