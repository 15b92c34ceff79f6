"""Alarms for radars that send sweeps, and are wrong."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from monitoring.alarms.readings import Condition, Kind, Level, Reading, Subject
from monitoring.alarms.registry import alarm_check
from monitoring.sites.faults import findings

_LINE = "%(line)s"
_LASTING, _SETTLED = timedelta(seconds=90), timedelta(minutes=15)


def wrong_clock(slug: str) -> Condition:
    return Condition(Subject(Kind.SITE, slug), "wrong_clock")


@alarm_check("faults")
def faults(now: datetime) -> Iterator[Reading]:
    """A fault that only the console declares is an alarm of that device."""
    for each in findings.of_sites_in_service(now):
        if each.minute or each.clock_line:
            yield _reading(wrong_clock(each.slug), Level.CRITICAL, each.clock_line)
        if not each.is_live:
            continue
        subject = Subject(Kind.SITE, each.slug)
        gravity = Level.CRITICAL if each.is_left_out else Level.WARNING
        yield _reading(Condition(subject, "faulty"), gravity, each.fault_line if each.fault else "")
        yield _reading(Condition(subject, "site_status"), Level.WARNING, each.status_line)
        for name, line in ("radars_disagree", each.disagreement_line), ("radome_loss", each.radome_line):
            yield _reading(Condition(subject, name), Level.WARNING, line, is_fitful=True)


def _reading(condition: Condition, gravity: Level, line: str, *, is_fitful: bool = False) -> Reading:
    raise_after, clear_after = (_LASTING, _SETTLED) if is_fitful else (timedelta(), timedelta())
    if not line:
        return Reading(condition, Level.OK, "", {}, raise_after, clear_after)
    return Reading(condition, gravity, _LINE, {"line": line}, raise_after, clear_after)
