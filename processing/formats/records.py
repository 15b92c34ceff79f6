"""Records on a byte stream, framed so that damage costs only the record that it hits.

A record is a head, a description in JSON, and a body. docs/formats/protocols.md gives the layout.
"""

import json
import struct
from dataclasses import dataclass
from typing import Any

from isal.isal_zlib import crc32

from constants.language import gettext

MARKER = b"AMAGUMOR"
VERSION = 1
DESCRIPTION_BYTES = 1 << 16

# The marker, the version, the lengths of the description and the body, and the CRC-32 of those two parts.
_FIELDS = struct.Struct("<8sIIII")
_CHECK = struct.Struct("<I")  # the CRC-32 of the fields
HEAD_BYTES = _FIELDS.size + _CHECK.size


@dataclass(frozen=True)
class Record:
    description: dict[str, Any]
    body: bytes = b""

    def encoded(self) -> bytes:
        text = json.dumps(self.description, separators=(",", ":"), allow_nan=False).encode()
        fields = _FIELDS.pack(MARKER, VERSION, len(text), len(self.body), crc32(self.body, crc32(text)))
        return b"".join((fields, _CHECK.pack(crc32(fields)), text, self.body))


@dataclass(frozen=True)
class Damage:
    """A stretch of the stream that was dropped. It runs to the next sound head."""

    cause: str


class Unreadable(Exception):
    """A sound head announces what this reader does not take. The connection should end."""


class Decoder:
    """Give it bytes as they come with `feed`, and call `take` until that gives None."""

    def __init__(self, most_body_bytes: int) -> None:
        self.most_body_bytes, self.most_description_bytes = most_body_bytes, DESCRIPTION_BYTES
        self._buffer = bytearray()
        self._lost = False
        self.lacking_bytes = 0  # after `take` gave None: it is no use calling it before so many are fed

    @property
    def is_in_mid_record(self) -> bool:
        return bool(self._buffer) and not self._lost

    def feed(self, data: bytes | memoryview) -> None:
        self._buffer += data
        self.lacking_bytes -= len(data)

    def take(self) -> Record | Damage | None:
        """The next record or damage, or None if more bytes are needed. Raises `Unreadable`."""
        self.lacking_bytes = 0
        while len(self._buffer) >= HEAD_BYTES:
            if self._has_sound_head():
                self._lost = False
                return self._record()
            was_lost = self._lost
            self._seek_marker()
            if not was_lost:
                return Damage(gettext("a record's head is damaged"))
        return None

    def _has_sound_head(self) -> bool:
        (check,) = _CHECK.unpack_from(self._buffer, _FIELDS.size)
        return self._buffer.startswith(MARKER) and check == crc32(self._buffer[: _FIELDS.size])

    def _seek_marker(self) -> None:
        self._lost = True
        found = self._buffer.find(MARKER, 1)
        del self._buffer[: found if found > 0 else 1 - len(MARKER)]

    def _record(self) -> Record | Damage | None:
        _, version, text_bytes, body_bytes, check = _FIELDS.unpack_from(self._buffer)
        if version != VERSION:
            message = gettext("the records are of version %(version)s, and only %(ours)s is known here")
            raise Unreadable(message % {"version": version, "ours": VERSION})
        for size, limit in (text_bytes, self.most_description_bytes), (body_bytes, self.most_body_bytes):
            if size > limit:
                message = gettext("a record claims %(size)s bytes; the limit is %(limit)s")
                raise Unreadable(message % {"size": f"{size:,}", "limit": f"{limit:,}"})
        body_at = HEAD_BYTES + text_bytes
        if len(self._buffer) < (end := body_at + body_bytes):
            self.lacking_bytes = end - len(self._buffer)
            return None
        with memoryview(self._buffer) as view:
            text, body = bytes(view[HEAD_BYTES:body_at]), bytes(view[body_at:end])
        if crc32(body, crc32(text)) != check:
            # Bytes may have been lost, so the next record may begin inside this one's length.
            self._seek_marker()
            return Damage(gettext("a record fails its checksum"))
        del self._buffer[:end]
        return _described(text, body)


def _described(text: bytes, body: bytes) -> Record | Damage:
    try:
        description = json.loads(text)
    except (ValueError, RecursionError):
        description = None
    if not isinstance(description, dict):
        return Damage(gettext("a record's description is not a JSON object"))
    return Record(description, body)
