"""What both ends of a connection agree on. docs/formats/protocols.md describes it."""

import socket
import time
from enum import StrEnum
from typing import Any

from constants.language import gettext as _
from processing.formats.records import Damage, Decoder, Record

VERSION = 1
FILE_BYTES = 128 << 20
PING_EVERY_S = 10.0

_PIECE_BYTES = 1 << 18


class Kind(StrEnum):
    HELLO = "hello"
    WELCOME = "welcome"
    GOODBYE = "goodbye"
    FILE = "file"
    ACCEPTED = "accepted"
    REFUSED = "refused"  # sending it again would not help
    DEFERRED = "deferred"  # the station cannot store it now
    DAMAGED = "damaged"
    PING = "ping"
    PONG = "pong"
    # Composites, in docs/running/distribution.md
    WISHES = "wishes"
    OFFERS = "offers"
    COMPOSITE = "composite"
    FORECAST_OFFER = "forecast_offer"
    FORECAST = "forecast"
    ANSWERS = "answers"


class Refusal(Exception):
    """`reason` is a word of the protocol, and the text is for people."""

    def __init__(self, reason: str, cause: str) -> None:
        super().__init__(cause)
        self.reason = reason

    @property
    def fields(self) -> dict[str, str]:
        return {"reason": self.reason, "cause": str(self)}


class Line:
    """Records over a connected socket, for one thread. Trouble is an `OSError` or `Unreadable`."""

    def __init__(self, connected: socket.socket, most_body_bytes: int, stall_s: float) -> None:
        connected.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.decoder = Decoder(most_body_bytes)
        self._socket, self._stall_s = connected, stall_s

    def say(self, kind: Kind, body: bytes = b"", **fields: Any) -> None:
        data = memoryview(Record({"kind": kind, **fields}, body).encoded())
        self._socket.settimeout(self._stall_s)
        for start in range(0, len(data), _PIECE_BYTES):
            self._socket.sendall(data[start : start + _PIECE_BYTES])

    def hear(self, within_s: float, *, patient: bool = False) -> Record | Damage:
        """A `patient` hearer waits past that time for a record whose bytes keep coming."""
        deadline = time.monotonic() + within_s
        while (heard := self.decoder.take()) is None:
            flowing = patient and self.decoder.is_in_mid_record
            if (left_s := self._stall_s if flowing else deadline - time.monotonic()) <= 0:
                raise TimeoutError(_("timed out"))
            self._socket.settimeout(left_s)
            self._receive()
            while flowing and self.decoder.lacking_bytes > 0:  # TLS gives only 16 kB at a time
                self._receive()
        return heard

    def _receive(self) -> None:
        if not (data := self._socket.recv(_PIECE_BYTES)):
            raise ConnectionError(_("the other end closed the connection"))
        self.decoder.feed(data)


def address_text(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
