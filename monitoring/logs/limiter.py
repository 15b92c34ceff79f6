"""Letting lines in at a bounded rate, and counting the rest. `floods.report` stores the count."""

import threading
from collections import Counter
from dataclasses import dataclass
from datetime import datetime

from monitoring.logs.models import Origin

MOST_SENDERS = 1000
OTHERS = "others"  # all who come once that many are busy: a datagram's address can be made up
UNREAD = "(unread)"  # in place of the sender of what the kernel dropped


@dataclass(frozen=True)
class Rate:
    per_s: float
    burst: int


class _Bucket:
    def __init__(self, rate: Rate, now: datetime) -> None:
        self._rate, self._at, self.room = rate, now, float(rate.burst)

    def refill(self, now: datetime) -> "_Bucket":
        elapsed_s = max((now - self._at).total_seconds(), 0)  # a clock can be set back
        self._at, self.room = now, min(self.room + elapsed_s * self._rate.per_s, self._rate.burst)
        return self


class Limiter:
    """One loud sender cannot use up the others' share. Safe between threads, and it needs no database."""

    def __init__(self, origin: Origin, *, each: Rate, overall: Rate) -> None:
        self.origin, self._each, self._overall = origin, each, overall
        self._lock = threading.Lock()
        self._buckets: dict[str, _Bucket] = {}
        self._shared: _Bucket | None = None
        self._tidied_at: datetime | None = None
        self._dropped: Counter[str] = Counter()

    def allow(self, sender: str, now: datetime, lines: int = 1) -> bool:
        """Whether all of these lines may be stored. If not, they are counted as dropped."""
        with self._lock:
            self._shared = (self._shared or _Bucket(self._overall, now)).refill(now)
            own = self._bucket_of(sender, now)
            if allowed := min(own.room, self._shared.room) >= lines:
                own.room -= lines
                self._shared.room -= lines
        if not allowed:
            self.count_dropped(sender, lines)
        return allowed

    def count_dropped(self, sender: str, lines: int = 1) -> None:
        """For lines that were lost in another way, as to a full queue."""
        with self._lock:
            has_place = sender in self._dropped or len(self._dropped) < MOST_SENDERS
            self._dropped[sender if has_place else OTHERS] += lines

    def take_dropped(self) -> Counter[str]:
        """By sender, since it was last asked."""
        with self._lock:
            dropped, self._dropped = self._dropped, Counter()
        return dropped

    def _bucket_of(self, sender: str, now: datetime) -> _Bucket:
        if sender not in self._buckets and len(self._buckets) >= MOST_SENDERS:
            self._forget_the_quiet(now)
            if len(self._buckets) >= MOST_SENDERS:
                sender = OTHERS
        return self._buckets.setdefault(sender, _Bucket(self._each, now)).refill(now)

    def _forget_the_quiet(self, now: datetime) -> None:
        if self._tidied_at is None or abs(now - self._tidied_at).total_seconds() >= 1:
            self._tidied_at = now
            self._buckets = {
                sender: bucket
                for sender, bucket in self._buckets.items()
                if bucket.refill(now).room < self._each.burst
            }
