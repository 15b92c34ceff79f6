"""The devices' checks. `judging.py` has the rules."""

from collections.abc import Iterator
from datetime import datetime

from django.utils.translation import gettext_noop

from monitoring.alarms.readings import STATION, Condition, Level, Reading
from monitoring.alarms.registry import alarm_check
from monitoring.devices.jobs import POLLER
from monitoring.devices.overview import overview
from processing.jobs.loops import is_alive

POLLER_STOPPED = Condition(STATION, "poller_stopped")


@alarm_check("devices")
def devices(now: datetime) -> Iterator[Reading]:
    if not (readings := [reading for state in overview(now) for reading in state.readings]):
        return
    yield Reading(
        POLLER_STOPPED,
        Level.OK if is_alive(POLLER.name, now) else Level.CRITICAL,
        gettext_noop("The SNMP poller has stopped, so the state of the devices is unknown."),
        raise_after=POLLER.patience() / 2,  # time for the first round, after the station starts
    )
    for reading in readings:
        yield reading._replace(explained_by=(*reading.explained_by, POLLER_STOPPED))
