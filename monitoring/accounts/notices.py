"""Telling users what has become of their own accounts."""

from collections import defaultdict
from datetime import datetime

from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext as _

from constants import clock
from constants.accounts import audit, second_factor, tokens
from constants.accounts.models import AuditEntry, Token, User
from monitoring.accounts.password_reset import has_mail
from monitoring.alarms import links, outbox

_TOLD = "token.expiry_told"


@transaction.atomic
def of_expiring_tokens(now: datetime) -> None:
    """Once for each token's end, and in one letter for each user, as soon as there is a way to reach them."""
    untold: dict[User, list[tuple[Token, datetime]]] = defaultdict(list)
    for token, end in tokens.ending_in_use(now):
        if token.user and not AuditEntry.objects.filter(action=_TOLD, detail=_named(token, end)).exists():
            untold[token.user].append((token, end))
    with outbox.in_mail_language():
        for user, ending in untold.items():
            lines = "\n".join(f"{token.name}: {clock.shown(end)}" for token, end in ending)
            body = _(
                "These API tokens of %(name)s are in use, and stop working at the times shown. "
                "Issue new ones, and put them in your programs."
            ) % {"name": user.username}
            if _post(user, _("Amagumo: an API token expires"), f"{body}\n\n{lines}", now):
                for token, end in ending:
                    audit.record(user.username, _TOLD, _named(token, end))


@transaction.atomic
def remove_second_factor(user: User, author: str, now: datetime) -> None:
    """And tell its owner, if there was one."""
    if second_factor.is_on(user):
        _of_removed_second_factor(user, author, now)
    second_factor.remove(user, author=author)


def _of_removed_second_factor(user: User, author: str, now: datetime) -> None:
    with outbox.in_mail_language():
        body = _(
            "%(author)s has removed the second factor of %(name)s. Set up a new one. "
            "If you did not ask for this, tell an administrator at once."
        ) % {"author": author, "name": user.username}
        _post(user, _("Amagumo: your second factor was removed"), body, now)


def _named(token: Token, end: datetime) -> str:
    return f"{token} #{token.pk}, {end:%Y-%m-%dT%H:%MZ}"


def _post(user: User, subject: str, body: str, now: datetime) -> bool:
    """Whether there was anywhere to send it."""
    body, addresses = f"{body}\n\n{links.origin()}{reverse('account')}\n", list(user.addresses.all())
    outbox.post_to(addresses, subject, body, now, is_personal=True)
    if user.email and has_mail() and user.email not in {address.mailbox for address in addresses}:
        outbox.post_personal(user.email, subject, body, now)
        return True
    return bool(addresses)
