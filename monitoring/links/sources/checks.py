"""Sources that fail, go quiet, or give files that cannot be used."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from django.utils.translation import gettext_noop

from constants import clock
from monitoring.alarms.readings import STATION, Condition, Level, Reading
from monitoring.alarms.registry import alarm_check
from monitoring.links.sources.status import Standing, statuses

_PATIENCE = timedelta(seconds=30)  # one failed poll is no alarm. A rest would make this too short.


@alarm_check("sources")
def sources(now: datetime) -> Iterator[Reading]:
    for each in statuses(now):
        source, is_failing = each.source, each.standing is Standing.FAILING
        if each.standing is Standing.PAUSED:
            continue
        failing = Condition(STATION, "fetch_failing", source.name)
        yield Reading(
            failing,
            Level.WARNING if is_failing else Level.UNKNOWN if each.standing is Standing.NEW else Level.OK,
            gettext_noop("Source %(source)s cannot be polled: %(cause)s"),
            {"source": source.name, "cause": each.cause},
            raise_after=_PATIENCE,
        )
        yield Reading(
            Condition(STATION, "fetch_quiet", source.name),
            Level.WARNING if each.standing is Standing.QUIET else Level.UNKNOWN if is_failing else Level.OK,
            gettext_noop("Source %(source)s has given no new file since %(time)s."),
            {"source": source.name, "time": clock.shown(source.last_file_at or source.added_at)},
            explained_by=(failing,),
        )
        yield Reading(
            Condition(STATION, "fetch_file", source.name),
            Level.WARNING if each.file_trouble else Level.OK,
            gettext_noop("A file of source %(source)s cannot be taken: %(cause)s"),
            {"source": source.name, "cause": each.file_trouble},
            raise_after=_PATIENCE,
            explained_by=(failing,),
        )
