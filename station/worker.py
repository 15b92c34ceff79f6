"""What a separate worker and beat do besides their tasks. The embedded worker sends none of these signals."""

import logging
import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from typing import Any, cast

from celery import current_app, signals
from celery.worker import state
from django.db import Error, close_old_connections, connection
from django.utils import timezone

from constants.language import gettext as _
from processing.jobs import queues
from processing.jobs.queues import Queue

DEAF_AFTER_S = 20.0
_LOOK_EVERY_S = 2.0

log = logging.getLogger(__name__)


class Hearing:
    """Celery can stop listening after it has lost Redis, and still look well."""

    def __init__(self) -> None:
        self._taken, self._since_s = 0, float("inf")

    def is_lost(self, *, waiting: int, held: int, taken: int, now_s: float) -> bool:
        """From the messages that wait in Redis, that the worker holds, and that it has ever taken."""
        if not waiting or held or taken != self._taken:
            self._taken, self._since_s = taken, float("inf")
        else:
            self._since_s = min(self._since_s, now_s)
        return now_s - self._since_s >= DEAF_AFTER_S


@signals.celeryd_after_setup.connect
def _before_the_pool_forks(sender: str, **_signal: object) -> None:
    from constants.push_out import DEVICE_VARIABLE
    from processing.jobs import registry
    from station import following

    os.environ.setdefault(DEVICE_VARIABLE, sender)
    registry.job_kinds()  # imports them all
    compile_and_beat(_queues())  # once for all the processes, and for any that replaces a dead one
    try:
        following.take_latest()
    except Error as error:
        log.error(_("The constants cannot be read yet: %(cause)s", cause=error))
    connection.close()


def compile_and_beat(served: list[Queue]) -> None:
    """A first start compiles for longer than a worker may be silent. No thread is left for the fork."""
    from processing import warm_up
    from processing.jobs import claims
    from processing.jobs.models import Pulse
    from station import following

    def compile_all() -> None:
        if {Queue.PRIMARY, Queue.COMPOSITE} & set(served):
            warm_up.compile_kernels()
        if Queue.PLOTTING in served:
            warm_up.compile_sum_kernels()

    with ThreadPoolExecutor(1) as pool:
        compiled = pool.submit(compile_all)
        while wait([compiled], _LOOK_EVERY_S).not_done:
            with suppress(Error):  # the tables may not be made yet
                Pulse.beat(claims.COMPILING, timezone.now())
                following.beat(served)
            connection.close()
    compiled.result()


@signals.worker_process_init.connect
def _in_each_process(**_signal: object) -> None:
    from station import following, log_keeping

    log_keeping.keep()
    following.keep_vouching()
    signals.task_prerun.connect(_drop_a_broken_connection)


@signals.worker_ready.connect
def _in_the_main_process(**_signal: object) -> None:
    from processing import warm_up
    from processing.jobs import loops
    from station import following, log_keeping

    log_keeping.keep()
    following.keep_taking()
    following.keep_beating(_queues())
    if Queue.PLOTTING in _queues():
        loops.start("compiler", warm_up.cache_forecast_kernels)
    hearing = Hearing()
    loops.repeat("watch on the queues", _LOOK_EVERY_S, lambda: _watch_queues(hearing))


@signals.beat_init.connect
def _in_beat(**_signal: object) -> None:
    signals.after_task_publish.connect(_show_life)


def _queues() -> list[Queue]:
    return [queue for queue in Queue if queue in current_app.amqp.queues.consume_from]


def _drop_a_broken_connection(**_signal: object) -> None:
    close_old_connections()


def _watch_queues(hearing: Hearing) -> None:
    waiting = 0
    try:
        with queues.redis() as redis:
            waiting = sum(cast(int, redis.llen(queue.value)) for queue in _queues())
    finally:  # while Redis is away, nothing waits
        counts = {"held": len(state.reserved_requests), "taken": state.all_total_count[0]}
        is_deaf = hearing.is_lost(waiting=waiting, now_s=time.monotonic(), **counts)
    if is_deaf:
        _start_afresh()
    _show_life()


def _start_afresh() -> None:
    """It holds no job, so nothing is cut off."""
    from station import log_keeping

    log.critical(_("This worker has stopped taking messages, and ends so that it is started again"))
    log_keeping.last_words()
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(DEAF_AFTER_S / 4)
    os._exit(1)


def _show_life(**_signal: Any) -> None:
    """For `deploy/healthy`."""
    if folder := os.environ.get("AMAGUMO_RUN"):
        Path(folder, "alive").touch()
