"""Reading many hosts at once. The dead ones are waited for side by side."""

import asyncio
import logging
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from monitoring.snmp import client, host
from monitoring.snmp.agents import Agent
from monitoring.snmp.errors import Cause, SnmpError
from monitoring.snmp.session import Sessions

# More answers than this at one moment would overflow a socket's buffer.
_GREETED_AT_ONCE = 128
_READ_AT_ONCE = 24

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Request:
    agent: Agent
    processes: Sequence[str] = ()
    oids: Sequence[str] = ()


@dataclass(frozen=True)
class Answer:
    at: datetime
    host: host.Host


def poll(requests: Sequence[Request], clock: Callable[[], datetime]) -> list[Answer | Cause]:
    """In the order of the requests."""

    async def one(sessions: Sessions, request: Request) -> Answer | Cause:
        try:
            async with greeting:
                session = await sessions.open(request.agent)
                found = await client.in_time(host.greet(session))
                greeted_at = clock()
                await reading.acquire()
            try:
                with suppress(SnmpError):  # too slow: what was not read stays unknown
                    await client.in_time(host.read(session, found, request.processes, request.oids))
            finally:
                reading.release()
        except SnmpError as error:
            return error.cause
        except Exception as error:
            # One strange agent must not stop the round. pysnmp's own message may quote a secret.
            log.error("Polling %s failed with %s", request.agent.host, type(error).__name__)
            return Cause.GARBLED
        return Answer(greeted_at, found)

    async def every() -> list[Answer | Cause]:
        with Sessions() as sessions:
            return await asyncio.gather(*(one(sessions, request) for request in requests))

    greeting, reading = asyncio.Semaphore(_GREETED_AT_ONCE), asyncio.Semaphore(_READ_AT_ONCE)
    return client.run(every())
