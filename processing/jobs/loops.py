"""The station's threads and their heartbeats. A round that fails is reported and repeated."""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial

from django.db import Error, connection
from django.utils import timezone
from kombu.exceptions import OperationalError as BrokerError
from redis import RedisError

from constants import time_zone
from constants.language import gettext as _
from processing.jobs import registry
from processing.jobs.models import Pulse
from processing.jobs.registry import Loop
from processing.jobs.rounds import Clock

SILENT_AFTER = timedelta(seconds=30)  # the patience with a vital loop
_HEARTBEAT_EVERY_S = 2.0
_PAUSE_AFTER_ERROR_S = 2.0
_REPEAT_ERROR_S = 60.0
# On a machine that is short of time, looking for work would use up what the workers need for doing it.
_PAUSE_IN_ROUNDS, _LONGEST_PAUSE_S = 6, 6.0

shortest_pause_s = 0.0  # of the loops that start later. Only the demo's twin, which nobody watches, sets it.

log = logging.getLogger(__name__)
_well_at: dict[str, datetime] = {}  # heartbeats that are still to be stored


@dataclass(frozen=True)
class Life:
    loop: Loop
    last_at: datetime | None
    is_alive: bool


def lives(now: datetime) -> list[Life]:
    """Of every declared loop. Telling needs only the database, and not Celery."""
    last = Pulse.times()
    return [_life(loop, last.get(name), now) for name, loop in registry.loops().items()]


def is_alive(name: str, now: datetime) -> bool:
    return _life(registry.loops()[name], Pulse.last(name), now).is_alive


def _life(loop: Loop, last_at: datetime | None, now: datetime) -> Life:
    limit = max(loop.patience(), timedelta(seconds=2 * loop.every_s))
    # One from the future is no sign of life either: the clock was set back, and nothing has beaten since.
    return Life(loop, last_at, last_at is not None and abs(now - last_at) <= limit)


def start_declared() -> list[threading.Thread]:
    """Heartbeats are stored by a thread of their own, so that the inbox needs no database."""
    own = [loop for loop in registry.loops().values() if loop.round]
    # So that one which never has a good round is missed too.
    _well_at.update({loop.name: timezone.now() for loop in own if not loop.vital})
    threads = [
        repeat(
            str(loop),
            loop.every_s,
            partial(turn, loop, timezone.now),
            gives_way=loop.gives_way,
            pause=loop.pause,
        )
        for loop in own
    ]
    return [*threads, repeat("store of heartbeats", _HEARTBEAT_EVERY_S, store_heartbeats)]


def turn(loop: Loop, clock: Clock) -> None:
    time_zone.activate()
    if loop.round and loop.round(clock()) is not False:
        _well_at[loop.name] = clock()


def store_heartbeats() -> None:
    Pulse.store({name: _well_at.pop(name) for name in list(_well_at)})


def start(name: str, target: Callable[[], object]) -> threading.Thread:
    thread = threading.Thread(target=target, name=name, daemon=True)
    thread.start()
    return thread


def repeat(
    name: str,
    every_s: float,
    one_round: Callable[[], object],
    *,
    gives_way: Callable[[], bool] = lambda: False,
    pause: Callable[[float], None] | None = None,
) -> threading.Thread:
    """Call it directly only for a thread that belongs to one process or socket. Declare any other."""
    every_s = max(every_s, shortest_pause_s)

    def loop() -> None:
        reported_at: float | None = None
        due_s = time.monotonic()
        while True:
            # A quick round shows a shortage of time only by beginning late, so that counts as part of it.
            began_s, pause_s = min(time.monotonic(), due_s), every_s
            try:
                one_round()
                longer_s = min(_PAUSE_IN_ROUNDS * (time.monotonic() - began_s), _LONGEST_PAUSE_S)
                if longer_s > every_s and gives_way():
                    pause_s = longer_s
            except Exception as error:
                if reported_at is None or time.monotonic() - reported_at > _REPEAT_ERROR_S:
                    reported_at = time.monotonic()
                    foreseen = isinstance(error, OSError | Error | BrokerError | RedisError)
                    message = _("The %(name)s is failing, and keeps trying: %(cause)s")
                    log.error(message % {"name": name, "cause": error}, exc_info=not foreseen)
                connection.close()
                time.sleep(_PAUSE_AFTER_ERROR_S)
            else:
                if reported_at is not None:
                    reported_at = None
                    log.info("The %s works again", name)
            due_s = time.monotonic() + pause_s
            (pause if pause and pause_s == every_s else time.sleep)(pause_s)

    return start(name, loop)
