"""Reading one syslog datagram, of RFC 5424 or RFC 3164. Whatever fits neither is kept whole."""

import codecs
import re
from contextlib import suppress
from typing import NamedTuple

from monitoring.logs.models import Level

# By severity: emergency, alert, critical, error, warning, notice, informational, debug.
_LEVELS = (*[Level.CRITICAL] * 3, Level.ERROR, Level.WARNING, *[Level.INFO] * 3)
_LARGEST_PRIORITY = 191

_PRIORITY = re.compile(r"<([0-9]{1,3})>")
_RFC_5424 = re.compile(
    r"1 \S+ (?P<host>\S+) (?P<program>\S+) (?P<process>\S+) (?P<kind>\S+) "
    r"(?P<data>-|(?:\[(?:[^\]\\]|\\.)*+\])++)(?: |$)",
    re.DOTALL,
)
# Many senders leave the host out. What follows the time is then the program, which ends in a colon.
_RFC_3164 = re.compile(
    r"(?:[A-Z][a-z]{2} [ 0-9]?[0-9] [0-9:]{8}|[0-9-]{10}T\S+) (?:(?P<host>[\w.:-]*\w) )?", re.ASCII
)
_CLOCK_QUALITY = re.compile(r"\[timeQuality[^\]]*\]")  # of the sender's time, which is not used


class Message(NamedTuple):
    level: Level
    host: str  # as the sender calls itself
    text: str


def read(datagram: bytes) -> Message:
    text = _decoded(datagram.rstrip(b"\0\r\n"))
    priority = _PRIORITY.match(text)
    if not priority or int(priority[1]) > _LARGEST_PRIORITY:
        return Message(Level.INFO, "", text)
    level, text = _LEVELS[int(priority[1]) % 8], text[priority.end() :]
    if head := _RFC_5424.match(text):
        host, program, process, kind, data = ("" if part == "-" else part for part in head.groups())
        tag = program + (f"[{process}]" if process else "")
        parts = (
            tag and f"{tag}:",
            kind,
            _CLOCK_QUALITY.sub("", data),
            text[head.end() :].removeprefix("\ufeff"),
        )
        return Message(level, host, " ".join(part for part in parts if part))
    if head := _RFC_3164.match(text):
        return Message(level, head["host"] or "", text[head.end() :])
    return Message(level, "", text)


def _decoded(data: bytes) -> str:
    """A sender cuts a long message at any byte, so half a character may end it."""
    with suppress(UnicodeDecodeError):
        return data.decode()
    for encoding in ("utf-8", "cp932"):
        decoder = codecs.getincrementaldecoder(encoding)()
        with suppress(UnicodeDecodeError):
            text = decoder.decode(data)
            if not text.isascii():
                return text + decoder.getstate()[0].decode("ascii", "backslashreplace")
    return data.decode(errors="backslashreplace")
