"""Whether a token that a program relies on is about to expire."""

from collections.abc import Iterator
from datetime import datetime

from django.utils.translation import gettext_noop

from constants import clock
from constants.accounts import tokens
from constants.accounts.roles import Role
from monitoring.alarms.readings import STATION, Condition, Level, Reading
from monitoring.alarms.registry import alarm_check


@alarm_check("tokens", may_rest=True)
def expiring_tokens(now: datetime) -> Iterator[Reading]:
    for token, end in tokens.ending_in_use(now):
        if token.user and token.user.role == Role.MAP:
            continue  # it feeds the station nothing, and its owner is told
        message = (
            gettext_noop("The token “%(token)s” was in use, and expired at %(time)s.")
            if end <= now
            else gettext_noop("The token “%(token)s” is in use, and expires at %(time)s.")
        )
        condition = Condition(STATION, "token_expiring", f"{token.name} #{token.pk}")
        yield Reading(condition, Level.WARNING, message, {"token": str(token), "time": clock.shown(end)})
