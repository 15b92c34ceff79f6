"""What a sender has yet to deliver to one station."""

import threading
import time
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from processing.formats.folders import name_of
from processing.formats.glance import glance

_SLOWEST_RETRY_S = 60.0


class Version(NamedTuple):
    """A file as it is now. One that changes is another file to send."""

    path: str
    bytes: int
    modified_ns: int

    @classmethod
    def of(cls, path: Path) -> "Version":
        status = path.stat()
        return cls(str(path), status.st_size, status.st_mtime_ns)


@dataclass(frozen=True)
class Parcel:
    version: Version
    name: str
    time: datetime  # of the data if its header is at hand, and else of the file

    @classmethod
    def of(cls, version: Version) -> "Parcel":
        name = name_of(path := Path(version.path))
        header = glance(path, name)
        return cls(
            version, name, header.end if header else datetime.fromtimestamp(version.modified_ns / 1e9, UTC)
        )

    @property
    def fields(self) -> dict[str, object]:
        return {"name": self.name, "time": self.time.isoformat(), **self.version._asdict()}


class Backlog:
    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._due_s: dict[Parcel, float] = {}
        self._failures: dict[Parcel, int] = {}

    def add(self, parcels: list[Parcel]) -> None:
        with self._changed:
            self._due_s |= dict.fromkeys(parcels, 0.0)
            self._changed.notify()

    def newest(self, within_s: float) -> Parcel | None:
        """It stays in the backlog until it is removed."""
        with self._changed:
            return self._changed.wait_for(self._newest_due, within_s)

    def remove(self, parcel: Parcel) -> None:
        with self._changed:
            self._due_s.pop(parcel, None)
            self._failures.pop(parcel, None)

    def put_off(self, parcel: Parcel) -> None:
        """Not at all the first time, then ever longer, so that one unlucky file holds up no other."""
        with self._changed:
            failures = self._failures.get(parcel, 0)
            self._failures[parcel] = failures + 1
            self._due_s[parcel] = time.monotonic() + min(2 ** min(failures, 8) - 1, _SLOWEST_RETRY_S)

    def all(self) -> list[Parcel]:
        with self._changed:
            return list(self._due_s)

    def _newest_due(self) -> Parcel | None:
        now_s = time.monotonic()
        due = (parcel for parcel, due_s in self._due_s.items() if due_s <= now_s)
        return max(due, key=lambda parcel: parcel.time, default=None)
