"""Links to old files' frames, which the public film would never reach."""

from datetime import UTC, datetime, timedelta
from typing import Any

from django.db.models import Max, QuerySet

from constants import prepared
from constants.models import Site
from processing.jobs import claims
from processing.pipeline.minutes.readiness import PATIENCE
from processing.pipeline.models import Frame, Minute
from publishing import periods

# Frames further apart than this are different periods.
_GAP = timedelta(hours=1)
_RECALLED_AT_START = 5
_EVER = datetime(1900, 1, 1, tzinfo=UTC)


class ImportLinks:
    def __init__(self, base_url: str) -> None:
        self._base_url = base_url
        self._told_until: datetime | None = None
        self._last_told_at: datetime | None = None

    def news(self, now: datetime) -> list[str]:
        """A line for each period that has new frames, once they have stopped coming."""
        first_call, self._last_told_at = self._last_told_at is None, self._last_told_at or now
        if not _first_since(since := self._told_until or _EVER):
            self._last_told_at = now
            return []
        imported = Frame.objects.listed().filter(imported=True)
        new = imported.filter(finished_at__gt=since)
        if (newest := new.aggregate(at=Max("finished_at"))["at"]) is None:
            self._last_told_at = now
            return []
        if not first_call and _is_importing(now) and now - self._last_told_at < PATIENCE:
            return []
        in_turn = new.filter(finished_at__lte=newest).order_by("finished_at", "minute__time")
        turns = {time: turn for turn, time in enumerate(in_turn.values_list("minute__time", flat=True))}
        self._told_until, self._last_told_at = newest, now
        latest = {
            (period[0], period[-1]): max(its_turns)
            for period in _periods(sorted(imported.values_list("minute__time", flat=True)))
            if (its_turns := [turns[time] for time in period if time in turns])
        }
        in_order = sorted(latest, key=latest.__getitem__)
        return [self._line(*period) for period in in_order[-_RECALLED_AT_START if first_call else 0 :]]

    def _line(self, start: datetime, end: datetime) -> str:
        span = f"{start:%Y-%m-%d %H:%M}Z" + (f" to {end:%Y-%m-%d %H:%M}Z" if end != start else "")
        sites = Site.objects.filter(sweeps__minute__range=(start, end)).distinct().order_by("slug")
        return f"Imported {span} ({', '.join(map(str, sites))}): {self._base_url}{periods.link(start, end)}"


@prepared.rows
def _first_since(time: datetime) -> QuerySet[Any]:
    """Most stations have none, which an index tells without reading their history."""
    return Frame.objects.filter(imported=True, finished_at__gt=time).values_list("pk")[:1]


def _is_importing(now: datetime) -> bool:
    unsettled = Minute.objects.filter(unsettled_since__isnull=False)
    return unsettled.exists() or claims.awaited(Frame, now).exists()


def _periods(times: list[datetime]) -> list[list[datetime]]:
    found: list[list[datetime]] = []
    for time in times:
        if found and time - found[-1][-1] <= _GAP:
            found[-1].append(time)
        else:
            found.append([time])
    return found
