"""Storing how many lines a limiter dropped, so that staff, alarms and /metrics can tell."""

from collections import Counter
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import QuerySet

from constants import prepared
from constants.language import gettext
from constants.push_out import this_device
from monitoring.logs.limiter import UNREAD, Limiter
from monitoring.logs.models import Dropped, Level, Origin
from monitoring.logs.writer import write

OVER_AFTER = timedelta(minutes=5)


def report(limiter: Limiter, now: datetime) -> None:
    """Call it about once a second. It touches the database only if something was dropped."""
    if dropped := limiter.take_dropped():
        try:
            _store(limiter.origin, dropped, now)
        except Exception:
            for sender, lines in dropped.items():
                limiter.count_dropped(sender, lines)
            raise


@prepared.rows
def going_on(now: datetime) -> QuerySet[Dropped]:
    return Dropped.objects.filter(last_at__gt=now - OVER_AFTER).order_by("origin")


@transaction.atomic
def _store(origin: Origin, dropped: Counter[str], now: datetime) -> None:
    rows = Dropped.objects.select_for_update()
    row, _ = rows.get_or_create(origin=origin, defaults={"first_at": now, "last_at": now})
    if now - row.last_at >= OVER_AFTER:
        row.count, row.first_at = 0, now
    # A line at the start and then one a minute, so that a gap in the log is explained where it is.
    is_news = not row.count or now.replace(second=0, microsecond=0) > row.last_at
    # In a heavy flood most is dropped unread, and staff still need to know whom to quieten.
    named = [sender[:64] for sender, _lines in dropped.most_common(2) if sender != UNREAD]
    row.sender, row.last_at = named[0] if named else row.sender if row.count else UNREAD, now
    row.count += dropped.total()
    row.total += dropped.total()
    row.save()
    if is_news:
        text = gettext(
            "Flood (%(origin)s): %(count)s lines dropped so far, lately most from %(sender)s",
            origin=origin,
            count=row.count,
            sender=row.sender,
        )
        write(this_device(), Level.WARNING, text, now)
