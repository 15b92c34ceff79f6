"""Starting every part of the station, and staying until one ends."""

import logging
import socket
import threading
import time
from wsgiref.types import WSGIApplication

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.db import connection
from django.utils import timezone

from constants.language import gettext as _
from monitoring.alarms import links
from monitoring.health.jobs import clear_away
from monitoring.setup import first_administrator
from processing import warm_up
from processing.jobs import bell, loops, queues
from processing.pipeline import sweeper
from station import following, log_keeping
from station.celery import app
from station.runtime import (
    device_threads,
    distribution_threads,
    intake_threads,
    log_threads,
    sockets,
    sqlite_reserve,
    web_server,
)
from station.runtime.imports import ImportLinks

_LOOK_EVERY_S = 0.5

log = logging.getLogger(__name__)


def serve(listener: socket.socket, *, workers: int, sweeps: sockets.SweepPort | None = None) -> None:
    """Returns only if a part of the station has stopped."""
    traps = sockets.datagram_socket("AMAGUMO_TRAPS")
    threads = start(listener, get_wsgi_application(), workers, sweeps, traps)
    stay(threads + announce("Rain map", sockets.url_of(listener)) if all_run(threads) else threads)


def announce(what: str, base_url: str) -> list[threading.Thread]:
    say([f"Put radar files in {settings.HOME.inbox}. Ctrl-C stops the station.", f"{what}: {base_url}/"])
    if link := first_administrator.link():
        say([f"To set the station up, open this link. It works once, within a day: {base_url}{link}"])
    links = ImportLinks(base_url)
    return [loops.repeat("import watch", 1.0, lambda: say(links.news(timezone.now())))]


def stay(threads: list[threading.Thread]) -> None:
    while all_run(threads):
        time.sleep(_LOOK_EVERY_S)
    dead = next(thread for thread in threads if not thread.is_alive())
    log.critical(_("The %(name)s has stopped, so the station stops too", name=dead.name))
    log_keeping.last_words()


def start(
    listener: socket.socket,
    application: WSGIApplication,
    workers: int,
    sweeps: sockets.SweepPort | None,
    traps: socket.socket | None,
) -> list[threading.Thread]:
    logging_threads = log_threads.start()
    links.serve_at(sockets.url_of(listener))
    sweeper.resume(timezone.now(), other_workers=bool(settings.REDIS_URL))
    following.take_latest()
    settings.HOME.inbox.mkdir(exist_ok=True)
    serve_pages = web_server.made(application, listener)
    loops.start("cleaning", lambda: clear_away(timezone.now()))
    loops.start("compiler", _compile)
    on_postgresql = connection.vendor == "postgresql"
    return [
        loops.start("web server", serve_pages),
        *loops.start_declared(),
        *([loops.repeat("scheduler's bell", 0, bell.pass_on_rings)] if on_postgresql else []),
        *([loops.repeat("trimming of the queues", 60, queues.trim)] if settings.REDIS_URL else []),
        following.keep_taking(),
        *logging_threads,
        *sqlite_reserve.start(),
        *([loops.start("worker", lambda: _work(workers)), following.keep_beating()] if workers else []),
        *device_threads.start(traps),
        *distribution_threads.start(sweeps.tls if sweeps else None),
        *intake_threads.start(sweeps),
    ]


def _compile() -> None:
    warm_up.compile_kernels()  # previews need them too
    warm_up.compile_sum_kernels()
    warm_up.cache_forecast_kernels()


def all_run(threads: list[threading.Thread]) -> bool:
    return all(thread.is_alive() for thread in threads)


def _work(threads: int) -> None:
    worker = app.WorkController(
        pool_cls="threads",
        concurrency=max(threads, 2),  # a commissioning run may hold one for hours
        without_heartbeat=True,
        without_mingle=True,
        without_gossip=True,
    )
    worker.start()


def say(lines: list[str]) -> None:
    for line in lines:
        print(line, flush=True)
