"""The period that a page of past rain shows: `start` and `end`, or the `hours` up to `end` or up to now."""

from datetime import UTC, datetime, timedelta
from typing import NamedTuple
from urllib.parse import urlencode

from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy

from constants.accounts.roles import role_of
from constants.errors import BadInput
from constants.language import about
from constants.language import gettext as _
from monitoring.web.filter_form import time_of
from processing.pipeline.models import Frame
from processing.sums import period
from processing.sums.terms import MARK_MIN
from publishing import access

MARK = timedelta(minutes=MARK_MIN)
SPANS_H = {"6": gettext_lazy("6 hours"), "24": gettext_lazy("1 day"), "120": gettext_lazy("5 days")}


class Chosen(NamedTuple):
    """On round 10 minutes. The audience may see all of it."""

    audience: access.Audience
    start: datetime
    end: datetime
    newest: datetime | None  # of the frames, if the period runs up to it

    @property
    def query(self) -> str:
        ends = {"start": self.start, "end": self.end}
        return urlencode({name: f"{time:%Y-%m-%dT%H:%MZ}" for name, time in ends.items()}, safe=":")


def of(request: HttpRequest) -> Chosen | None:
    """None if the station has no frame yet. Hours that reach too far back are cut; a `start` is refused."""
    audience, start, end = access.Audience(role_of(request)), _time(request, "start"), _time(request, "end")
    if (hours := request.GET.get("hours", "24")) not in SPANS_H:
        message = _("hours: %(hours)s is not one of %(names)s")
        raise BadInput(message % {"hours": f"{hours!r:.20}", "names": ", ".join(SPANS_H)})
    if not (newest := access.visible(audience).values_list("minute__time", flat=True).first()):
        return None
    if start and end:
        period.check(start, end)
    newest = min(newest, timezone.now())
    is_latest = end is None or (end >= newest and (start or newest) <= newest)
    end = mark_before(newest if is_latest or not end else min(end, timezone.now()))
    if start:
        start = min(mark_before(start), end - MARK)
        period.check(start, end)
    else:
        start = min(open_since(audience, end - timedelta(hours=int(hours)), end), end - MARK)
    access.throughout(audience, start, end)
    return Chosen(audience, start, end, newest if is_latest else None)


def open_since(audience: access.Audience, start: datetime, end: datetime) -> datetime:
    """The earliest round 10 minutes, from `start` on, after which no frame up to `end` is hidden."""
    span = {"minute__time__gt": start, "minute__time__lte": end}
    seen = access.visible(audience).filter(**span).order_by().values("pk")
    hidden = Frame.objects.listed().filter(**span).exclude(pk__in=seen)
    last = hidden.values_list("minute__time", flat=True).first()
    return mark_before(last + MARK - timedelta(minutes=1)) if last else start


def mark_before(time: datetime) -> datetime:
    time = time.astimezone(UTC)
    return time.replace(minute=time.minute - time.minute % MARK_MIN, second=0, microsecond=0)


def _time(request: HttpRequest, name: str) -> datetime | None:
    try:
        return time_of(text) if (text := request.GET.get(name)) else None
    except BadInput as error:
        raise BadInput(about(name, error)) from error
