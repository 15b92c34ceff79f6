"""Which frames a sum is made of, and for how many minutes each counts. Minutes are numbered from 1970."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple

WINDOWS_MIN = {"10min": 10, "1h": 60, "3h": 180, "24h": 1440}
HOUR_MIN = 60
MARK_MIN = 10  # a history has the sums that end on these round minutes


class Source(NamedTuple):
    """A stored frame."""

    minute: int
    version: int
    checksum: str
    simulated: bool


class Held(NamedTuple):
    source: Source
    until: int  # the last minute that its sweeps serve


Terms = Mapping[Source, int]


def standing(frames: Iterable[Held]) -> dict[int, Source]:
    """By minute: the latest frame at or before it whose sweeps are still held then."""
    return {minute: source for source, until in sorted(frames) for minute in range(source.minute, until + 1)}


def terms_of(by_minute: Mapping[int, Source], end: int, window_min: int) -> Terms:
    """A rate is that of the minute which ends at its time, so the minute `end - window_min` is outside."""
    return Counter(filter(None, map(by_minute.get, range(end - window_min + 1, end + 1))))


def difference(wanted: Terms, held: Terms) -> dict[Source, int]:
    """What must be added to the one sum to give the other, oldest first."""
    changes = ((source, wanted.get(source, 0) - held.get(source, 0)) for source in {*wanted, *held})
    return dict(sorted(change for change in changes if change[1]))


def digest_of(terms: Terms) -> str:
    return hashlib.sha256(repr(as_rows(terms)).encode()).hexdigest()[:16]


def as_rows(terms: Terms) -> list[list[object]]:
    return [[*source, minutes] for source, minutes in sorted(terms.items())]


def from_rows(rows: Iterable[list]) -> Terms:
    return {Source(*row[:-1]): row[-1] for row in rows}


def is_simulated(terms: Terms) -> bool:
    return any(source.simulated for source in terms)
