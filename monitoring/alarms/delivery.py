"""Emptying the outbox. A letter counts as sent only afterwards, so a crash can double one and not lose it."""

import logging
import time
from datetime import datetime, timedelta
from typing import Any

from django.db.models import F, QuerySet

from constants import prepared
from constants.language import gettext as _
from constants.models import Revision
from monitoring.alarms import chat, mail, webhook
from monitoring.alarms.models import Letter
from monitoring.alarms.outbox import NotSent, one_line

FIRST_RETRY, SLOWEST_RETRY = timedelta(seconds=10), timedelta(minutes=5)
GIVE_UP_AFTER = timedelta(days=1)
_LEASE = timedelta(minutes=2)
_TURN_S = 1.0  # after this a channel begins no further letter in one round
_LONGEST_FAILURE = 500

log = logging.getLogger(__name__)


def send_due(now: datetime, *, is_personal: bool = False) -> None:
    """A few letters of each channel, so that a dead service cannot hold up the mail. Rain goes first."""
    if not _first_due(now, is_personal):
        return
    for channel in Letter.Channel:
        due = Letter.objects.filter(channel=channel, is_personal=is_personal, due_at__lte=now)
        began = time.monotonic()
        while time.monotonic() - began < _TURN_S and (
            letter := due.order_by("-is_rain", "attempts", "pk").first()
        ):
            if due.filter(pk=letter.pk).update(due_at=now + _LEASE, attempts=F("attempts") + 1):
                letter.refresh_from_db()
                _attempt(letter, now)


@prepared.rows
def _first_due(now: datetime, is_personal: bool) -> QuerySet[Any]:
    return Letter.objects.filter(is_personal=is_personal, due_at__lte=now).values_list("pk")[:1]


def _attempt(letter: Letter, now: datetime) -> None:
    common = Revision.objects.latest().constants.station
    try:
        if letter.channel == Letter.Channel.MAIL:
            mail.send(letter, common)
        elif letter.address:
            chat.send(letter, letter.address)
        else:
            webhook.send(letter, common, now)
    except NotSent as error:
        letter.failure = one_line(str(error), _LONGEST_FAILURE)
        delay = min(FIRST_RETRY * 2 ** min(letter.attempts - 1, 16), SLOWEST_RETRY)
        letter.due_at = None if error.for_good or now - letter.created_at >= GIVE_UP_AFTER else now + delay
        is_news = letter.attempts == 1 or letter.due_at is None
        if is_news and (not letter.address or Letter.objects.for_staff().filter(pk=letter.pk).exists()):
            again = _("The %(channel)s %(subject)s will be tried again: %(cause)s")
            message = again if letter.due_at else _("The %(channel)s %(subject)s is given up: %(cause)s")
            values = {"subject": repr(letter.subject), "channel": letter.channel, "cause": letter.failure}
            log.warning(message % values)
    else:
        letter.sent_at, letter.due_at, letter.failure = now, None, ""
    if letter.due_at is None:
        letter.picture = None
    changed = "sent_at", "due_at", "failure", "recipients", "picture"
    # Not `save`, which would bring it back if its address was removed meanwhile.
    Letter.objects.filter(pk=letter.pk).update(**{name: getattr(letter, name) for name in changed})
