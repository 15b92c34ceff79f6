"""The rounds that find which sums are due. They hold nothing in memory."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from django.conf import settings
from django.db.models import F, QuerySet

from constants import prepared
from constants.models import Revision
from processing.gauges.records import minute_number, time_of
from processing.gauges.store.models import Change
from processing.jobs import claims
from processing.jobs.rounds import for_each
from processing.pipeline import ledger
from processing.pipeline.models import Frame, Minute, State
from processing.sums import gauge_pairs
from processing.sums.running import REACH_MIN
from processing.sums.terms import HOUR_MIN, MARK_MIN, WINDOWS_MIN
from publishing.film import LONGEST_HOLD_MIN
from publishing.layers import feed
from publishing.layers.sums import frames
from publishing.layers.sums.models import Running, Sum, WettestMap

FOLLOWER = "sums"
EVERY_MINUTE_FOR = timedelta(minutes=40)  # back from the newest frame, which is more than a film
# Late frames come in bursts, and each would have the same past sums made again.
QUIET = timedelta(seconds=5)
_ROWS_AT_ONCE = 200


def is_on() -> bool:
    return Revision.objects.latest().constants.station["station_sums"]


def plan(now: datetime) -> None:
    if not is_on():
        feed.leave(FOLLOWER, lambda: Sum.objects.defer("adjustment").delete())
        if _first_changes():
            Change.objects.all().delete()
        return
    steps = lambda now: feed.follow(FOLLOWER, partial(_hear, now)), _notice_gauges, _notice_threshold
    for_each(steps, lambda step: step(now))


def ask(sums: QuerySet[Any], due_at: datetime, **why: bool) -> None:
    """Call it in `ledger.writing`. One that is being made is left to its worker, who sees the count."""
    sums.update(asked=F("asked") + 1, **why)
    claims.again(sums.exclude(state=State.RUNNING), due_at)


def carry_on(row: Sum, now: datetime) -> None:
    """Call it in `ledger.writing`, when a round 10 minutes' sum has been made."""
    if not Running.objects.get_or_create({"time": row.time, "due_at": now}, sum=row)[1]:
        ask(Running.objects.filter(sum=row), now)


def ask_after(time: datetime, now: datetime) -> None:
    """For the steps that rest on that of `time`. Each that changes asks for the next."""
    later = Running.objects.filter(time__gt=time, time__lte=time + timedelta(minutes=REACH_MIN))
    ask(Running.objects.filter(pk__in=list(later.order_by("time").values_list("pk", flat=True)[:1])), now)


def tidy(now: datetime) -> None:
    """Delete the files that no row names, and have those made again that are lost, as after a restore."""
    files = set(settings.HOME.sums.glob("*/*"))  # listed first, so that a row without one is truly so
    made, kept = Sum.objects.exclude(digest=""), {row.path for row in WettestMap.objects.all()}
    for rows, why in (
        (made.only("window_min", "time", "digest"), {"frames_changed": True}),
        (Running.objects.exclude(digest=""), {}),
    ):
        named = {row.path: row.pk for row in rows.iterator()}
        lost = [pk for path, pk in named.items() if path not in files and not path.exists()]
        for first in range(0, len(lost), _ROWS_AT_ONCE):
            with ledger.writing():
                ask(rows.filter(pk__in=lost[first : first + _ROWS_AT_ONCE]), now, **why)
        kept |= named.keys()
    # Sums from before there was a soil water index.
    if (lacking := made.filter(window_min=MARK_MIN, is_mark=True, running=None)).exists():
        with ledger.writing():
            new = (
                Running(sum_id=pk, time=time, due_at=now) for pk, time in lacking.values_list("pk", "time")
            )
            Running.objects.bulk_create(new, batch_size=_ROWS_AT_ONCE, ignore_conflicts=True)
    for path in files - kept:
        try:
            if path.stat().st_mtime < (now - claims.LEASE).timestamp():
                path.unlink()
        except FileNotFoundError:
            continue


def _hear(now: datetime, news: list[feed.News]) -> None:
    newest = frames.newest() or now
    for first, last in _joined((minute_number(each.time), minute_number(each.until)) for each in news):
        _choose_ends(first, last, newest, now)
        # A mark that the newest frame is held over waits for the next frame, which may be the mark's own.
        if before := Frame.objects.listed().filter(minute__time__lt=time_of(first)).defer("manifest").first():
            _choose_ends(minute_number(before.minute.time), minute_number(before.held_until), newest, now)
        for window_min in WINDOWS_MIN.values():
            span = time_of(first), time_of(last + window_min - 1)
            stale = Sum.objects.filter(window_min=window_min, time__range=span)
            ask(stale.filter(time__lt=newest), now + QUIET, frames_changed=True)
            ask(stale.filter(time__gte=newest), now, frames_changed=True)


def _joined(spans: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    joined: list[tuple[int, int]] = []
    for first, last in sorted(spans):
        if joined and first <= joined[-1][1] + 1:
            joined[-1] = joined[-1][0], max(last, joined[-1][1])
        else:
            joined.append((first, last))
    return joined


def _choose_ends(first: int, last: int, newest: datetime, now: datetime) -> None:
    """Sums end at each recent frame, and on each mark for which a frame stands."""
    last = min(last, minute_number(newest))
    standing, recent = frames.standing(first, last), minute_number(newest - EVERY_MINUTE_FOR)
    minutes = Minute.objects.live_between(time_of(first - LONGEST_HOLD_MIN), time_of(last))
    minute_ids = {minute_number(time): pk for pk, time in minutes.values_list("pk", "time")}
    ends = {
        time_of(end): minute_ids[source.minute]
        for end, source in standing.items()
        if first <= end <= last and (end % MARK_MIN == 0 or end == source.minute >= recent)
    }
    sums = Sum.objects.filter(window_min__in=WINDOWS_MIN.values())
    sums.filter(time__gt=newest).delete()
    sums = sums.filter(time__range=(time_of(first), time_of(last)))
    known = dict(sums.values_list("time", "minute"))
    sums.filter(time__in=(gone := known.keys() - ends.keys())).delete()
    for time in gone:
        if time.minute % MARK_MIN == 0:
            ask_after(time, now)
    for time in known.keys() & ends.keys():
        if known[time] != ends[time]:
            sums.filter(time=time).update(minute=ends[time])
    Sum.objects.bulk_create(
        Sum(
            window_min=window_min,
            time=time,
            is_mark=time.minute % MARK_MIN == 0,
            minute_id=ends[time],
            due_at=now,
        )
        for time in ends.keys() - known.keys()
        for window_min in WINDOWS_MIN.values()
    )


def _notice_gauges(now: datetime) -> None:
    if not (changes := _first_changes()):
        return
    with ledger.writing():
        for change in changes:
            for window_min in (WINDOWS_MIN[name] for name in gauge_pairs.WINDOWS):
                sums = Sum.objects.filter(window_min=window_min, is_mark=True)
                if change.first_min is not None and change.last_min is not None:
                    span = time_of(change.first_min), time_of(change.last_min + window_min - 1)
                    sums = sums.filter(time__range=span)
                ask(sums, now, gauges_changed=True)
        Change.objects.filter(pk__in=[change.pk for change in changes]).delete()


def _notice_threshold(now: datetime) -> None:
    """A new threshold holds at once. The past keeps the marks that it had."""
    threshold_mm = Revision.objects.latest().constants.station["station_rain_alarm"]
    for pk, state, alarm in _newest_hour():
        if state == State.DONE and alarm["threshold_mm"] != threshold_mm:
            with ledger.writing():
                ask(Sum.objects.filter(pk=pk), now)


@prepared.rows
def _first_changes() -> QuerySet[Change]:
    return Change.objects.all()[:_ROWS_AT_ONCE]


@prepared.rows
def _newest_hour() -> QuerySet[Any]:
    return Sum.objects.filter(window_min=HOUR_MIN).order_by("-time").values_list("pk", "state", "alarm")[:1]
