"""API tokens. The text of one is given out once; only its digest is kept."""

import hashlib
import re
import secrets
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta

from django.db import OperationalError, transaction
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext as _

from constants.accounts import audit
from constants.accounts.models import LONGEST_TOKEN_NAME, Token, User
from constants.errors import BadInput

MACHINE_KINDS = tuple(kind for kind in Token.Kind if kind is not Token.Kind.USER)
MOST_PER_USER = 100
MOST_DAYS = 3650
# A map asks for dozens of tiles at once, and each must not wait to write.
LAST_USE_STEP = timedelta(minutes=1)
IN_USE_FOR = timedelta(days=35)  # after its last use, so that a monthly job's counts
LONGEST_NOTICE = timedelta(days=14)

_PREFIX = "amagumo_"  # so that a leaked token can be searched for
_MACHINE_NAME = re.compile(rf"[a-z0-9_-]{{1,{LONGEST_TOKEN_NAME}}}")  # keys hold slugs in lower case


@transaction.atomic
def issue_for_user(user: User, name: str, *, author: str, days: str = "") -> str:
    """`name` tells the user what the token is for. It expires after `days`, as typed, if any."""
    if not (0 < len(name) <= LONGEST_TOKEN_NAME and " ".join(name.split()).isprintable()):
        raise BadInput(_("a token's name is 1 to %(count)d characters") % {"count": LONGEST_TOKEN_NAME})
    if user.tokens.count() >= MOST_PER_USER:
        raise BadInput(_("a user has at most %(count)d tokens; revoke one") % {"count": MOST_PER_USER})
    text = _new_text()
    token = user.tokens.create(
        kind=Token.Kind.USER, name=name, digest=digest_of(text), expires_at=_expiry(days)
    )
    audit.record(author, "token.issue", str(token))
    return text


@transaction.atomic
def issue_for_machine(
    kind: str, name: str, *, author: str, sites: list[str] | None = None, days: str = ""
) -> str:
    """It replaces an earlier token of that kind and name."""
    if kind not in MACHINE_KINDS:
        raise BadInput(_("a machine's token is for a twin, a device, a sender, a receiver or Prometheus"))
    if not _MACHINE_NAME.fullmatch(name):
        cause = _("a machine's name is 1 to %(count)d of a-z, 0-9, - and _")
        raise BadInput(cause % {"count": LONGEST_TOKEN_NAME})
    if days.strip() and kind in (Token.Kind.SENDER, Token.Kind.RECEIVER):
        raise BadInput(_("a sender's or receiver's token cannot expire, since the rain would stop with it"))
    for earlier in Token.objects.filter(kind=kind, name=name):
        revoke(earlier, author=author)
    text = _new_text()
    token = Token.objects.create(
        kind=kind, name=name, digest=digest_of(text), sites=sites, expires_at=_expiry(days)
    )
    audit.record(author, "token.issue", f"{token} ({', '.join(sites)})" if sites else str(token))
    return text


@transaction.atomic
def revoke(token: Token, *, author: str) -> None:
    audit.record(author, "token.revoke", str(token))
    token.delete()


def revoke_machine(kind: str, name: str, *, author: str) -> None:
    machines = Token.objects.filter(kind=kind, user=None)
    if not (_MACHINE_NAME.fullmatch(name) and (token := machines.filter(name=name).first())):
        raise BadInput(_("there is no such token: %(token)s") % {"token": f"{kind} {name!r:.70}"})
    revoke(token, author=author)


def working(user: User) -> QuerySet[Token]:
    return user.tokens.exclude(expires_at__lte=timezone.now()).order_by("created_at")


@transaction.atomic
def expire_all(user: User, *, author: str) -> None:
    """They are not revoked, so that those that were in use are still listed, and told of."""
    for token in working(user):
        Token.objects.filter(pk=token.pk).update(expires_at=timezone.now())
        audit.record(author, "token.expire", str(token))


def ending_in_use(now: datetime) -> Iterator[tuple[Token, datetime]]:
    """Those whose expiry is near or past, with it. One for a few days has its last quarter as notice."""
    used = Token.objects.filter(last_used_at__gt=now - IN_USE_FOR, expires_at__lte=now + LONGEST_NOTICE)
    for token in used.select_related("user").order_by("pk"):
        if (end := token.expires_at) and end - now <= (end - token.created_at) / 4:
            yield token, end


def use(text: str, now: datetime) -> Token | None:
    """The token with this text, if it is still good. Its use is noted."""
    token = Token.objects.select_related("user").filter(digest=digest_of(text)).first()
    if token is None or token.has_expired(now) or (token.user and not token.user.is_active):
        return None
    if token.last_used_at is None or abs(now - token.last_used_at) >= LAST_USE_STEP:
        with suppress(OperationalError):  # a database that cannot be written can still be read
            Token.objects.filter(pk=token.pk).update(last_used_at=now)
    return token


def token_of(request: HttpRequest) -> Token | None:
    """The token by which `constants.accounts.gate` let this request in."""
    return getattr(request, "accepted_token", None)


def machine_of(request: HttpRequest) -> Token | None:
    """The caller's machine token, on a route that names its kind in `machines`."""
    token = token_of(request)
    return token if token and token.user is None else None


def _expiry(days: str) -> datetime | None:
    if not (days := unicodedata.normalize("NFKC", days).strip()):
        return None
    if not (re.fullmatch("[0-9]{1,4}", days) and 0 < int(days) <= MOST_DAYS):
        raise BadInput(_("a token lasts 1 to %(count)d days") % {"count": MOST_DAYS})
    return timezone.now() + timedelta(days=int(days))


def _new_text() -> str:
    return _PREFIX + secrets.token_hex(24)


def digest_of(text: str) -> str:
    # 192 random bits cannot be guessed, so a slow or salted hash would add nothing.
    return hashlib.sha256(text.encode()).hexdigest()
