"""Asking the twin for its state. Its reply is input like any other: bounded, and checked."""

import json
from functools import lru_cache
from http import HTTPStatus
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from constants import values
from constants.language import gettext
from monitoring.constants.twin import state
from monitoring.web import outbound

PATH = "/api/v1/twin/state/"
ASKER_HEADER = "Amagumo-Asker"
TIME_LIMIT_S = 5.0
REPLY_BYTES = 16 << 20


class Trouble(models.TextChoices):
    NO_TOKEN = "no_token", _("No token is stored for the twin's address.")
    UNREACHABLE = "unreachable", _("The twin cannot be reached.")
    REFUSED = "refused", _("The twin does not accept the token.")
    REDIRECT = "redirect", _("The address redirects, and redirects are not followed. Give the final address.")
    OURSELVES = "ourselves", _("The twin's address leads to this station itself.")
    NEWER = "newer", _("The twin runs a newer Amagumo, whose constants this one cannot read.")
    UNREADABLE = "unreadable", _("What answers at the twin's address is not a working station.")


class FetchFailed(Exception):
    def __init__(self, trouble: Trouble, detail: str = "") -> None:
        super().__init__(trouble, detail)
        self.trouble, self.detail = trouble, ascii(detail)[1:-1][:200]


_TROUBLE_BY_STATUS: dict[int, Trouble] = {
    HTTPStatus.UNAUTHORIZED: Trouble.REFUSED,
    HTTPStatus.FORBIDDEN: Trouble.REFUSED,
    HTTPStatus.CONFLICT: Trouble.OURSELVES,
    **dict.fromkeys(range(300, 400), Trouble.REDIRECT),
    **dict.fromkeys(range(502, 505), Trouble.UNREACHABLE),
}


def fetch(url: str, token: str | None, asker: str) -> dict[str, Any]:
    """The twin's state, as `TwinStateSerializer` validates it. Raises `FetchFailed`."""
    if not token:
        raise FetchFailed(Trouble.NO_TOKEN)
    if not token.isascii():
        raise FetchFailed(Trouble.REFUSED)
    headers = {"Authorization": f"Token {token}", ASKER_HEADER: asker}
    try:
        status, body = outbound.request(url + PATH, headers, limit_s=TIME_LIMIT_S, reply_bytes=REPLY_BYTES)
    except outbound.NoReply as error:
        raise FetchFailed(Trouble.UNREACHABLE, str(error)) from error
    if status != HTTPStatus.OK:
        raise FetchFailed(_TROUBLE_BY_STATUS.get(status, Trouble.UNREADABLE), f"HTTP {status}")
    return _checked(body)


@lru_cache(maxsize=1)  # most replies are the same as the last
def _checked(body: bytes) -> dict[str, Any]:
    if len(body) > REPLY_BYTES:
        raise FetchFailed(Trouble.UNREADABLE, gettext("over %(limit)s MiB", limit=REPLY_BYTES >> 20))
    try:
        reply = json.loads(body)
        if reply["format"] > state.FORMAT or reply["constants"]["format"] > values.FORMAT:
            raise FetchFailed(Trouble.NEWER)
        # What no database can store: NaN, infinity, half a surrogate pair, or NUL.
        if b"\\u0000" in json.dumps(reply, ensure_ascii=False, allow_nan=False).encode():
            raise ValueError("NUL")
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise FetchFailed(Trouble.UNREADABLE, gettext("not its JSON")) from error
    serializer = state.TwinStateSerializer(data=reply)
    if not serializer.is_valid():
        raise FetchFailed(Trouble.UNREADABLE, ", ".join(serializer.errors))
    return serializer.validated_data
