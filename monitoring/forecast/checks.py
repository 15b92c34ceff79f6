"""Whether the forecast keeps up with the map."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from django.utils.translation import gettext_noop

from constants.accounts.roles import Role
from monitoring.alarms.readings import STATION, Condition, Level, Reading
from monitoring.alarms.registry import alarm_check
from monitoring.health.station_checks import PIPELINE_DOWN, failing
from publishing.access import Audience
from publishing.layers.nowcast import outlook

BEHIND = Condition(STATION, "forecast_behind")
_PATIENCE = timedelta(minutes=5)


@alarm_check("forecast", may_rest=True)
def forecast(_now: datetime) -> Iterator[Reading]:
    if outlook.current(Audience(Role.VIEWER)) or outlook.why_none()[0] not in ("pending", "failed"):
        yield Reading(BEHIND, Level.OK)
    else:
        message = gettext_noop("The map has no forecast, though there are frames to make one from.")
        causes = (*PIPELINE_DOWN, failing("forecast"))
        yield Reading(BEHIND, Level.WARNING, message, raise_after=_PATIENCE, explained_by=causes)
