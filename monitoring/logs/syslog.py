"""Taking syslog by UDP. It proves no sender, so a line is marked, and can cause a poll and nothing more."""

import socket
import struct
import sys
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from constants.models import Device
from monitoring.devices import inventory
from monitoring.logs import syslog_message
from monitoring.logs.limiter import Limiter, Rate
from monitoring.logs.models import Level, Line, Origin
from monitoring.logs.writing import unsaved

# The rest wait in the kernel, which drops what does not fit. So no flood can take more of a core than this.
DATAGRAMS_A_ROUND = 1000
UNREAD = "(unread)"  # in place of the sender of what the kernel dropped

_LARGEST_BYTES = 16_384
_BUFFER_BYTES = 1 << 20
_SO_MEMINFO, _MEMINFO = 55, struct.Struct("9I")  # Linux; the last number counts drops


class Receiver:
    def __init__(self, listener: socket.socket) -> None:
        self.limiter = Limiter(Origin.SYSLOG, each=Rate(2, 300), overall=Rate(10, 2000))
        self._socket, self._overflowed = listener, 0
        listener.setblocking(False)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _BUFFER_BYTES)

    def collect(self, now: datetime) -> None:
        allowed = []
        for _ in range(DATAGRAMS_A_ROUND):
            try:
                datagram, (address, *_) = self._socket.recvfrom(_LARGEST_BYTES)
            except BlockingIOError:
                break
            sender = address.removeprefix("::ffff:")[:64]
            if datagram and self.limiter.allow(sender, now):
                allowed.append((sender, datagram))
        self._count_overflow()
        if allowed:
            try:
                troubled = _store(allowed, now)
            except Exception:
                for sender, _ in allowed:
                    self.limiter.count_dropped(sender)
                raise
            inventory.prompt(troubled)

    def _count_overflow(self) -> None:
        if sys.platform == "linux":
            total = _MEMINFO.unpack(self._socket.getsockopt(socket.SOL_SOCKET, _SO_MEMINFO, _MEMINFO.size))[
                -1
            ]
            if lines := (total - self._overflowed) % 2**32:
                self.limiter.count_dropped(UNREAD, lines)
            self._overflowed = total


def _store(datagrams: Sequence[tuple[str, bytes]], now: datetime) -> set[str]:
    """Returns the devices that told of trouble."""
    known, lines = _devices_by_name(), []
    for sender, datagram in datagrams:
        level, host, text = syslog_message.read(datagram)
        # The name goes first, since a relay sends for many.
        device = known.get(host.lower()) or known.get(host.lower().split(".")[0]) or known.get(sender, "")
        text = f"{host} {text}" if host and host != device else text
        columns = {"origin": Origin.SYSLOG, "proven": False, "sender": sender}
        lines.append(unsaved(text, at=now, level=level, device=device, **columns))
    Line.objects.bulk_create(lines)
    return {line.device for line in lines if line.level >= Level.WARNING}


def _devices_by_name() -> dict[str, str]:
    """Each id, and each host name, address or sysName that only one device has."""
    status = "equipment__status__"
    rows = Device.objects.values_list(
        "slug", "equipment__host", f"{status}ip_address", f"{status}system_name"
    )
    holders = defaultdict(set)
    for slug, *names in rows:
        for name in filter(None, names):
            holders[name.lower()].add(slug)
    unique = {name: min(slugs) for name, slugs in holders.items() if len(slugs) == 1}
    return unique | {slug: slug for slug, *_ in rows}
