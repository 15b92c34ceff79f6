"""Asking agents from an event loop. `monitoring.devices.snmp.client` does it for code that has none."""

import asyncio
import ipaddress
import socket
import time
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pyasn1.type import univ
from pysnmp.entity import config
from pysnmp.entity.engine import SnmpEngine
from pysnmp.entity.rfc3413 import cmdgen
from pysnmp.hlapi.v3arch.asyncio import Udp6TransportTarget, UdpTransportTarget
from pysnmp.hlapi.v3arch.asyncio.lcd import CommandGeneratorLcdConfigurator
from pysnmp.proto import errind, rfc1902
from pysnmp.proto.api import v2c

from constants.language import gettext
from monitoring.devices.snmp.agents import Agent, User
from monitoring.devices.snmp.engines import auth_data
from monitoring.devices.snmp.errors import Cause, SnmpError
from monitoring.devices.snmp.values import Value, plain_value

TIMEOUT_S = 1.5
RETRIES = 1
MOST_IN_A_WALK = 20_000

_MOST_IN_A_REQUEST = 100
_MOST_IN_A_GET = 20
_KEPT_S = 3600  # an engine never forgets an address or a community
_CAUSES = {
    errind.RequestTimedOut: Cause.SILENT,
    errind.UnknownUserName: Cause.UNKNOWN_USER,
    errind.UnknownSecurityName: Cause.UNKNOWN_USER,
    errind.WrongDigest: Cause.WRONG_PASSWORD,
    errind.AuthenticationFailure: Cause.WRONG_PASSWORD,
    errind.DecryptionError: Cause.WRONG_PASSWORD,
    errind.UnsupportedSecurityLevel: Cause.WRONG_PASSWORD,
}

Numbers = tuple[int, ...]
Column = dict[str, Value]  # by index: what follows the column's own OID


def engine_owner(agent: Agent) -> User | None:
    """An engine keeps v3 passwords by user name alone, so users cannot share one. Communities can."""
    return agent.credentials if isinstance(agent.credentials, User) else None


@dataclass
class _Engine:
    snmp: Any = field(default_factory=SnmpEngine)
    made_at_s: float = field(default_factory=time.monotonic)
    unanswered: int = 0
    lengths: dict[tuple[str, ...], int] = field(default_factory=dict)  # of each target's tables, last time


# Making an engine costs more than reading several hosts, so one for communities is kept between rounds.
# Not one for a v3 user: it would remember the identity and clock of an agent that has been replaced.
_spare: deque[_Engine] = deque(maxlen=2)


def _spare_or_new() -> _Engine:
    try:
        return _spare.pop()
    except IndexError:
        return _Engine()


class Sessions:
    """Use it in a `with`, within one event loop. Its sockets are closed at the end."""

    def __init__(self) -> None:
        self._engines: dict[User | None, _Engine] = {}

    def __enter__(self) -> "Sessions":
        return self

    def __exit__(self, *_error: object) -> None:
        for owner, engine in self._engines.items():
            engine.snmp.close_dispatcher()
            # It would send an abandoned request again in another round.
            if owner is None and not engine.unanswered and time.monotonic() - engine.made_at_s < _KEPT_S:
                _spare.append(engine)

    async def open(self, agent: Agent, timeout_s: float = TIMEOUT_S, retries: int = RETRIES) -> "Session":
        address = await _look_up(agent.host)
        kind = Udp6TransportTarget if ":" in address else UdpTransportTarget
        target = await kind.create((address, agent.port), timeout_s, retries)
        if (owner := engine_owner(agent)) not in self._engines:
            self._engines[owner] = _Engine() if owner else _spare_or_new()
        engine = self._engines[owner]
        # The configurator would open a socket only the first time.
        if not config.get_transport(engine.snmp, target.TRANSPORT_DOMAIN):
            config.add_transport(engine.snmp, target.TRANSPORT_DOMAIN, target.open_client_mode())
        auth = auth_data(agent.credentials)
        name, _ = CommandGeneratorLcdConfigurator().configure(engine.snmp, auth, target)
        return Session(address, engine, name)


@dataclass(frozen=True)
class Session:
    address: str
    _engine: _Engine
    _target: str

    async def get(self, oids: Sequence[str]) -> dict[str, Value]:
        found: dict[str, Value] = dict.fromkeys(oids)
        for start in range(0, len(oids), _MOST_IN_A_GET):
            some = oids[start : start + _MOST_IN_A_GET]
            answer = await self._ask(v2c.GetRequestPDU(), [(oid, v2c.null) for oid in some])
            if [oid for oid, _ in answer] != [_numbers(oid) for oid in some]:
                raise SnmpError(Cause.GARBLED, gettext("other OIDs than were asked for"))
            found.update(zip(some, (value for _, value in answer), strict=True))
        return found

    async def set(self, values: Mapping[str, Any]) -> None:
        """All are set, or none. An int goes as INTEGER, a str as UTF-8, and a pysnmp value as it is."""
        await self._ask(v2c.SetRequestPDU(), [(oid, _typed(value)) for oid, value in values.items()])

    async def walk(self, oids: Sequence[str], rows: int = 16) -> list[Column]:
        """Several columns side by side. `rows` is a guess at their length, until that is known."""
        table = self._target, *oids
        rows = self._engine.lengths.get(table, rows)
        roots = [_numbers(oid) for oid in oids]
        columns: list[Column] = [{} for _ in roots]
        reached = dict(enumerate(roots))  # the columns that have not ended
        while asked := list(reached):
            request = v2c.GetBulkRequestPDU()
            # Each value costs time to decode, even one past the end. Past the guess, the steps grow.
            read = max(len(columns[which]) for which in asked)
            left = rows + 1 - read if read <= rows else max(read - rows, 8)
            repetitions = max(1, min(left, _MOST_IN_A_REQUEST // len(asked)))
            answer = await self._ask(request, [(oid, v2c.null) for oid in reached.values()], repetitions)
            if not answer:
                raise SnmpError(Cause.GARBLED, gettext("empty answer"))
            for position, (oid, value) in enumerate(answer):
                if (which := asked[position % len(asked)]) not in reached:
                    continue
                root = roots[which]
                if value is None or oid[: len(root)] != root:
                    del reached[which]
                elif oid <= reached[which]:
                    raise SnmpError(Cause.GARBLED, gettext("OID not increasing"))
                else:
                    reached[which] = oid
                    columns[which][".".join(map(str, oid[len(root) :]))] = value
            if sum(map(len, columns)) > MOST_IN_A_WALK:
                raise SnmpError(Cause.GARBLED, gettext("over %(limit)s values", limit=MOST_IN_A_WALK))
        self._engine.lengths[table] = max(map(len, columns), default=0)
        return columns

    async def _ask(
        self, request: Any, bindings: Sequence[tuple[str | Numbers, Any]], repetitions: int = 0
    ) -> list[tuple[Numbers, Value]]:
        # Below pysnmp's high-level calls, which spend more on looking up MIB names than on the request.
        api = v2c.apiBulkPDU if repetitions else v2c.apiPDU
        api.set_defaults(request)
        api.set_varbinds(request, bindings)
        if repetitions:
            api.set_max_repetitions(request, repetitions)
        answered = asyncio.get_running_loop().create_future()

        def hear(_engine: Any, _handle: int, fault: Any, response: Any, _context: None) -> None:
            if not answered.done():
                answered.set_result((fault, response))

        self._engine.unanswered += 1
        cmdgen.CommandGenerator().send_pdu(self._engine.snmp, self._target, None, b"", request, hear, None)
        fault, response = await answered
        self._engine.unanswered -= 1
        if fault:
            cause = _CAUSES.get(type(fault), Cause.GARBLED)
            raise SnmpError(cause, str(fault) if cause is Cause.GARBLED else "")
        if status := v2c.apiPDU.get_error_status(response):
            raise SnmpError(Cause.REFUSED, status.prettyPrint())
        return [(oid.asTuple(), plain_value(value)) for oid, value in v2c.apiPDU.get_varbinds(response)]


async def _look_up(host: str) -> str:
    try:
        return str(ipaddress.ip_address(host))
    except ValueError:
        pass
    try:
        found = await asyncio.get_running_loop().getaddrinfo(host, None, type=socket.SOCK_DGRAM)
    except (OSError, UnicodeError):
        raise SnmpError(Cause.NO_SUCH_HOST) from None
    # IPv4 first, since that is all that most agents listen on.
    return str(min(found, key=lambda each: each[0] != socket.AF_INET)[4][0])


def _numbers(oid: str) -> Numbers:
    return tuple(map(int, oid.strip(".").split(".")))


def _typed(value: Any) -> univ.Integer | univ.OctetString:
    if isinstance(value, int):
        return rfc1902.Integer32(value)
    if isinstance(value, str | bytes):
        return rfc1902.OctetString(value.encode() if isinstance(value, str) else value)
    return value
