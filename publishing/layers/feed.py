"""The one way in which a layer hears of live frames: each minute whose frame was listed or withdrawn.

Whoever lists a frame need tell nobody. The database indexes the minutes whose listed frame is not the one
last announced, so a round costs the same however long the history is. Each follower has a queue of its own,
and one that fails holds up no other.
"""

from collections.abc import Callable, Iterable
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import F, Max, QuerySet

from constants import prepared
from processing.pipeline import ledger
from processing.pipeline.models import Minute, Series
from processing.pipeline.models.frames import UNANNOUNCED
from publishing.layers.models import Follower, Unheard

AT_ONCE = 200


class News(NamedTuple):
    time: datetime
    until: datetime  # the last minute for which any version of this one stood
    frame_id: int | None  # the one that is listed now. None if it was withdrawn.


def follow(name: str, hear: Callable[[list[News]], None]) -> None:
    """Call it each round. `hear` gets the newest news first, within `ledger.writing`, and again if it raises.

    A new follower hears of the whole history.
    """
    if (has := _survey(name))["followed"] and not has["queued"] and not _first_fresh():
        return
    live, mine = Minute.objects.filter(series=Series.LIVE), Unheard.objects.filter(follower=name)
    with ledger.writing():
        if Follower.objects.get_or_create(name=name)[1]:
            _queue(live.exclude(announced=None), [name])
        # Locked, or a frame that is listed meanwhile would count as announced.
        found = Minute.objects.filter(
            pk__in=list(_fresh().select_for_update(no_key=True).values_list("pk", flat=True)[:AT_ONCE])
        )
        _queue(found, list(Follower.objects.values_list("name", flat=True)))
        found.update(announced=F("listed"))
    with ledger.writing():
        taken = dict(mine.order_by("-time").values_list("pk", "minute")[:AT_ONCE])
        minutes = Minute.objects.filter(pk__in=taken.values()).order_by("-time")
        rows = minutes.annotate(until=Max("frames__held_until", default=F("time")))
        if news := [News(*row) for row in rows.values_list("time", "until", "listed")]:
            hear(news)
        Unheard.objects.filter(pk__in=taken).delete()


def unheard(name: str, first: datetime, last: datetime) -> list[datetime]:
    """The minutes of which a follower has yet to hear. News moves from the first query to the second."""
    fresh = Minute.objects.live_between(first, last).filter(UNANNOUNCED).order_by("-time")
    queued = Unheard.objects.filter(follower=name, time__range=(first, last))
    return [*fresh.values_list("time", flat=True), *queued.values_list("time", flat=True)]


def leave(name: str, forget: Callable[[], object]) -> None:
    """Stop following. If it did follow, `forget` deletes what nothing will put right any more."""
    if _survey(name)["followed"]:
        with ledger.writing():
            Follower.objects.filter(name=name).delete()
            forget()


@prepared.exist
def _survey(name: str) -> dict[str, QuerySet[Any]]:
    return {"followed": Follower.objects.filter(name=name), "queued": Unheard.objects.filter(follower=name)}


def _fresh() -> QuerySet[Minute]:
    """Unordered, as in an EXISTS, PostgreSQL would pass the index by."""
    return Minute.objects.filter(UNANNOUNCED, series=Series.LIVE).order_by("-time")


@prepared.rows
def _first_fresh() -> QuerySet[Any]:
    return _fresh().values_list("pk")[:1]


def _queue(minutes: QuerySet[Minute], names: Iterable[str]) -> None:
    rows = minutes.values_list("pk", "time")
    unheard = (Unheard(follower_id=name, minute_id=pk, time=time) for pk, time in rows for name in names)
    Unheard.objects.bulk_create(unheard, batch_size=1000, ignore_conflicts=True)
