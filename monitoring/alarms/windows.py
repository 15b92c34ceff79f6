"""Opening and ending maintenance windows."""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from constants import clock, prepared
from constants.accounts import audit
from constants.declarations.domains import Text
from constants.errors import BadInput
from constants.language import about
from constants.language import gettext as _
from constants.models import Device
from monitoring.alarms.models import Window
from monitoring.alarms.readings import Kind, Subject

LONGEST = timedelta(days=31)
LONGEST_REASON = 200


def unexpired(now: datetime) -> QuerySet[Window]:
    return Window.objects.filter(end__gt=now).order_by("start", "pk")


def covering(now: datetime) -> Callable[[Subject], bool]:
    return covered_by(set(_in_force(now)))


@prepared.rows
def _in_force(now: datetime) -> QuerySet[Any]:
    return unexpired(now).filter(start__lte=now).values_list("kind", "slug")


def covered_by(named: set[tuple[str, str]]) -> Callable[[Subject], bool]:
    """Whether windows for these cover a subject. A site and its radar are one, so either stands for both."""
    covered = set(named)
    for radar, site in _radars_and_sites() if named else ():
        if named & (pair := {(Kind.DEVICE.value, radar), (Kind.SITE.value, site)}):
            covered |= pair
    return lambda subject: ("", "") in covered or subject in covered


def _radars_and_sites() -> QuerySet[Any]:
    return Device.objects.filter(equipment__kind="radar").values_list("slug", "equipment__sites__slug")


@transaction.atomic
def add(
    subject: Subject | None, start: datetime, end: datetime, reason: str, *, author: str, now: datetime
) -> Window:
    """Without a subject, it covers every alarm. The same window asked for twice is made once."""
    if not (reason := Text(LONGEST_REASON).clean(reason)):
        raise BadInput(_("give the reason for the window"))
    if end <= (start := max(start, now)):
        raise BadInput(_("a window must end in the future, and after it starts"))
    if end - start > LONGEST:
        raise BadInput(_("a window lasts %(days)d days at most") % {"days": LONGEST.days})
    kind, slug = subject or ("", "")
    if same := Window.objects.filter(kind=kind, slug=slug, start__lte=start, end=end, reason=reason).first():
        return same
    window = Window.objects.create(kind=kind, slug=slug, start=start, end=end, reason=reason, author=author)
    first, last = f"{clock.local(start):%Y-%m-%d %H:%M}", clock.shown(end)
    detail = _("%(subject)s from %(start)s to %(end)s: %(why)s")
    audit.record(
        author, "window.add", detail % {"subject": window, "start": first, "end": last, "why": reason}
    )
    return window


@transaction.atomic
def end(number: str, *, author: str, now: datetime) -> None:
    window = next((each for each in unexpired(now) if str(each.pk) == number), None)
    if window is None:
        raise BadInput(_("that window has already ended"))
    window.start, window.end = min(window.start, now), now
    window.save()
    audit.record(author, "window.end", about(window, window.reason))
