"""Reading a UDP socket at a bounded cost, for syslog and traps. What is not read is counted."""

import socket
import struct
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any, NamedTuple

from monitoring.logs.limiter import UNREAD, Limiter

# The rest wait in the kernel, which drops what does not fit. So no flood can take more of a core than this.
DATAGRAMS_A_ROUND = 1000

_LARGEST_BYTES = 16_384
_BUFFER_BYTES = 1 << 20
_SO_MEMINFO, _MEMINFO = 55, struct.Struct("9I")  # Linux; the last number counts drops


class Datagram(NamedTuple):
    sender: str  # its IP address
    data: bytes
    source: tuple[Any, ...]  # as the socket gave it, with the port


class Intake:
    def __init__(self, listener: socket.socket, limiter: Limiter) -> None:
        self._socket, self._limiter, self._overflowed = listener, limiter, 0
        listener.setblocking(False)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _BUFFER_BYTES)

    @contextmanager
    def taking(self, now: datetime) -> Iterator[list[Datagram]]:
        """Those that the limiter allows. If storing them fails, they count as dropped too."""
        allowed = []
        for _ in range(DATAGRAMS_A_ROUND):
            try:
                data, source = self._socket.recvfrom(_LARGEST_BYTES)
            except BlockingIOError:
                break
            sender = source[0].removeprefix("::ffff:")[:64]
            if data and self._limiter.allow(sender, now):
                allowed.append(Datagram(sender, data, source))
        self._count_overflow()
        try:
            yield allowed
        except Exception:
            for each in allowed:
                self._limiter.count_dropped(each.sender)
            raise

    def _count_overflow(self) -> None:
        if sys.platform == "linux":
            *_, total = _MEMINFO.unpack(
                self._socket.getsockopt(socket.SOL_SOCKET, _SO_MEMINFO, _MEMINFO.size)
            )
            if lines := (total - self._overflowed) % 2**32:
                self._limiter.count_dropped(UNREAD, lines)
            self._overflowed = total
