"""Whether composites reach those who wait for them, and a data centre."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from django.utils.translation import gettext_noop

from constants import clock
from monitoring.alarms.readings import STATION, Condition, Level, Reading
from monitoring.alarms.registry import alarm_check
from monitoring.links.receivers.status import LATE_AFTER, Standing, State, standings
from monitoring.sites.map_age import is_fresh
from processing.pipeline.frames.external import is_data_centre
from processing.pipeline.models import Frame
from publishing.distribution.models import Link

NO_COMPOSITES = Condition(STATION, "no_composites")

_STEADY = timedelta(seconds=15)
_CRITICAL_AFTER = timedelta(minutes=10)


@alarm_check("distribution")
def links(now: datetime) -> Iterator[Reading]:
    for standing in standings(now):
        if standing.link.kind == Link.Kind.SOURCE:
            yield _reading("source_failing", standing, Level.WARNING, _of_source(standing))
        elif standing.link.kind == Link.Kind.DESTINATION or standing.state is not State.AWAITED:
            yield _reading("delivery_failing", standing, _gravity(standing.link, now), _of_outlet(standing))


@alarm_check("data_centre")
def data_centre(now: datetime) -> Iterator[Reading]:
    """It has no sites to fall silent, so it is the frames that are watched."""
    if not is_data_centre():
        return
    if (newest := Frame.objects.listed().defer("manifest").first()) is None:
        message = gettext_noop("No composite has come yet, so the map is empty.")
        yield Reading(NO_COMPOSITES, Level.CRITICAL, message, raise_after=LATE_AFTER)
        return
    yield Reading(
        NO_COMPOSITES,
        Level.OK if is_fresh(newest.held_until, now) else Level.CRITICAL,
        gettext_noop("No new composite comes: the map is still of %(time)s."),
        {"time": clock.shown(newest.minute.time, "%m-%d %H:%M")},
        raise_after=_STEADY,
    )


def _gravity(link: Link, now: datetime) -> Level:
    """A receiver that has never called may not be set up yet, and wakes nobody."""
    quiet_since = link.heard_at or (link.created_at if link.kind == Link.Kind.DESTINATION else None)
    return Level.CRITICAL if quiet_since and now - quiet_since >= _CRITICAL_AFTER else Level.WARNING


def _reading(name: str, standing: Standing, gravity: Level, message: str) -> Reading:
    link = standing.link
    return Reading(
        Condition(STATION, name, link.name),
        gravity if standing.is_trouble else Level.UNKNOWN if standing.state is State.AWAITED else Level.OK,
        message,
        {"name": link.name, "cause": standing.cause, "count": standing.owed or 0},
        raise_after=_STEADY,
        clear_after=_STEADY,
    )


def _of_source(standing: Standing) -> str:
    if standing.state is State.BEHIND:
        return gettext_noop("%(name)s is connected, but gives no new composite.")
    if standing.cause:
        return gettext_noop("No composites come from %(name)s: %(cause)s")
    return gettext_noop("Nothing is heard from %(name)s.")


def _of_outlet(standing: Standing) -> str:
    if standing.cause:
        return gettext_noop("Composites do not reach %(name)s: %(cause)s")
    if standing.state is State.BEHIND:
        return gettext_noop("%(name)s takes composites too slowly. Minutes waiting: %(count)s.")
    return gettext_noop("Nothing is heard from %(name)s.")
