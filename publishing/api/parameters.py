"""What a caller wrote in a URL, checked. Each error names the parameter and the cause."""

import re
from datetime import UTC, datetime

from constants.errors import BadInput
from publishing.addresses import MINUTE_FORMAT

_LONGEST = 64
_YEARS = range(1900, 3000)
_EXAMPLE_TIME = "2023-08-01T20:00:00Z"


def degrees(name: str, text: str | None, limit_deg: int) -> float:
    text = _plain(name, text)
    if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text):
        raise BadInput(f"{name}: {text!r} is not a number of degrees, such as 35.68")
    if abs(float(text)) > limit_deg:
        raise BadInput(f"{name}: {text} is not from -{limit_deg} to {limit_deg}")
    return float(text)


def whole_number(name: str, text: str) -> int:
    text = _plain(name, text)
    if not re.fullmatch(r"-?\d{1,9}", text):
        raise BadInput(f"{name}: {text!r} is not a whole number of up to 9 digits")
    return int(text)


def time(name: str, text: str) -> datetime:
    text = _plain(name, text)
    if re.search(r"\d[Tt ]\d[\d:.,]* \d\d(:?\d\d)?$", text):
        raise BadInput(f"{name}: the + in {text!r} became a space; write it as %2B, or give UTC with Z")
    try:
        parsed = datetime.fromisoformat(text)
    except ValueError as error:
        raise BadInput(f"{name}: {text!r} is not an ISO 8601 time, such as {_EXAMPLE_TIME}") from error
    if parsed.tzinfo is None:
        raise BadInput(f"{name}: {text!r} has no time zone; add Z for UTC or %2B09:00 for JST")
    if parsed.year not in _YEARS:
        raise BadInput(f"{name}: the year {parsed.year} is not from {_YEARS[0]} to {_YEARS[-1]}")
    return parsed.astimezone(UTC)


def minute_in_path(text: str) -> datetime:
    text = _plain("minute", text)
    try:
        return datetime.strptime(text, MINUTE_FORMAT).replace(tzinfo=UTC)
    except ValueError as error:
        raise BadInput(f"minute: {text!r} is not a UTC minute, such as 20230801T2000Z") from error


def _plain(name: str, text: str | None) -> str:
    if text is None or not text.strip():
        raise BadInput(f"{name}: no value was given")
    if len(text) > _LONGEST:
        raise BadInput(f"{name}: longer than {_LONGEST} characters")
    if not text.isascii():
        raise BadInput(f"{name}: {text!r} has full-width or other non-ASCII characters; use half-width ones")
    return text.strip()
