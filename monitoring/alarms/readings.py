"""What a check reports. A check reads rows and stores nothing; the alarms are derived from its readings."""

from collections.abc import Callable, Iterable, Mapping
from datetime import datetime, timedelta
from enum import StrEnum
from types import MappingProxyType
from typing import NamedTuple


class Level(StrEnum):
    OK = "ok"  # clears the alarm
    MARGIN = "margin"  # between the raising and the clearing threshold: neither raises nor clears
    UNKNOWN = "unknown"  # not measured: neither raises nor clears, and is never shown as well
    WARNING = "warning"
    CRITICAL = "critical"


class Kind(StrEnum):
    STATION = "station"
    DEVICE = "device"
    SITE = "site"


class Subject(NamedTuple):
    kind: Kind
    slug: str = ""

    @property
    def path(self) -> str:
        return f"{self.kind}/{self.slug}"


STATION = Subject(Kind.STATION)


class Condition(NamedTuple):
    """There is one alarm for each of these, however often it is seen."""

    subject: Subject
    name: str  # public, as in "disk_full"
    item: str = ""  # which disk, process or link


def unreachable(slug: str) -> Condition:
    """The root cause of most of a device's other alarms."""
    return Condition(Subject(Kind.DEVICE, slug), "unreachable")


class Reading(NamedTuple):
    condition: Condition
    level: Level
    message: str = ""  # marked with `gettext_noop`, so that each reader gets it in their own language
    values: Mapping[str, str | float] = MappingProxyType({})  # for the message's %(name)s
    raise_after: timedelta = timedelta()  # how long the trouble must last
    clear_after: timedelta = timedelta()  # how long all must be well again
    # While any of these is in trouble, it is the root cause, and this one is listed without sounding.
    explained_by: tuple[Condition, ...] = ()
    recovers_within: timedelta = timedelta()  # after its root cause has cleared, if that takes long
    last_well_at: datetime | None = None  # what was in trouble well before this did not cause it
    is_new_trouble: bool = False  # it sounds again, even if the last could never be seen to end


# A check reports on everything that it watches, each time. An alarm that it no longer reports on is retired,
# as when a device is removed. If it raises an error, its alarms stay as they are and that error is an alarm.
Check = Callable[[datetime], Iterable[Reading]]
