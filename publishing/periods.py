"""Signed links that open a past period to whoever holds them, with no login."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from django.core import signing
from django.utils.translation import gettext as _

from constants.errors import BadInput

VALID_FOR = timedelta(days=30)
_SALT = "publishing.periods"


class BadLink(BadInput):
    """A period link that this station did not sign, or that has expired."""


@dataclass(frozen=True)
class Period:
    start: datetime
    end: datetime  # inclusive
    token: str


def link(start: datetime, end: datetime) -> str:
    """The path that opens the map on the listed frames from start to end, both included."""
    return "/?period=" + signing.dumps([int(start.timestamp()), int(end.timestamp())], salt=_SALT)


def read(token: str) -> Period:
    try:
        start, end = signing.loads(token, salt=_SALT, max_age=VALID_FOR)
    except signing.SignatureExpired as error:
        message = _("This link has expired. A link to a period lasts %(days)d days.")
        raise BadLink(message % {"days": VALID_FOR.days}) from error
    except signing.BadSignature as error:
        raise BadLink(_("This link is incomplete, was changed, or belongs to another station.")) from error
    return Period(datetime.fromtimestamp(start, UTC), datetime.fromtimestamp(end, UTC), token)
