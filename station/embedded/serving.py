"""Starting every part of the station, and staying until one ends."""

import logging
import socket
import threading
import time

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.utils import timezone
from waitress.server import create_server

from processing import warm_up
from processing.pipeline import sweeper
from processing.pipeline.inbox import Inbox
from processing.pipeline.models import Pulse
from station.celery import app
from station.embedded import loops
from station.embedded.demo import FILM_MIN, Demo
from station.embedded.imports import ImportLinks

_ROUND_S = 0.2
_LOOK_EVERY_S = 0.5
_PROGRESS_EVERY_S = 5.0
_LONGEST_FILM_WAIT_S = 180.0

log = logging.getLogger(__name__)


def serve(listener: socket.socket, base_url: str, *, workers: int, demo: bool) -> None:
    """Returns only if a part of the station has stopped."""
    threads = _start(listener, workers)
    if demo:
        feeder = Demo(timezone.now())
        threads.append(loops.repeat("demo", 1.0, lambda: feeder.feed(timezone.now())))
        _await_film(feeder, threads)
    if _all_run(threads):
        print(f"Put radar files in {settings.HOME.inbox}. Ctrl-C stops the station.", flush=True)
        print(f"{'Simulated rain' if demo else 'Rain map'}: {base_url}/", flush=True)
        links = ImportLinks(base_url)
        threads.append(loops.repeat("import watch", 1.0, lambda: _print(links.news(timezone.now()))))
    while _all_run(threads):
        time.sleep(_LOOK_EVERY_S)
    dead = next(thread for thread in threads if not thread.is_alive())
    log.critical("The %s has stopped, so the station stops too", dead.name)


def _start(listener: socket.socket, workers: int) -> list[threading.Thread]:
    sweeper.resume(timezone.now(), other_workers=bool(settings.REDIS_URL))
    inbox = Inbox(settings.HOME)
    settings.HOME.inbox.mkdir(exist_ok=True)
    server = create_server(
        get_wsgi_application(), sockets=[listener], threads=8, max_request_body_size=1 << 20
    )
    loops.start("cleaning", lambda: sweeper.remove_partial_files(settings.HOME, timezone.now()))
    return [
        loops.start("web server", server.run),
        loops.repeat("inbox", _ROUND_S, lambda: inbox.collect(timezone.now)),
        # On a thread of its own, so that files are accepted while the database is away.
        loops.repeat("inbox's pulse", _ROUND_S, lambda: Pulse.beat(Pulse.Name.INBOX, inbox.well_at)),
        loops.repeat("sweeper", _ROUND_S, lambda: sweeper.sweep(timezone.now())),
        *([loops.start("worker", lambda: _work(workers))] if workers else []),
    ]


def _all_run(threads: list[threading.Thread]) -> bool:
    return all(thread.is_alive() for thread in threads)


def _work(threads: int) -> None:
    loops.start("compiler", warm_up.compile_kernels)
    worker = app.WorkController(
        pool_cls="threads",
        concurrency=threads,
        without_heartbeat=True,
        without_mingle=True,
        without_gossip=True,
    )
    worker.start()


def _await_film(demo: Demo, threads: list[threading.Thread]) -> None:
    log.info("Simulating %d minutes of rain over Kanto", FILM_MIN)
    started = told = time.monotonic()
    while _all_run(threads) and time.monotonic() - started < _LONGEST_FILM_WAIT_S:
        if (progress := demo.film_progress()) >= 1:
            return
        if time.monotonic() - told >= _PROGRESS_EVERY_S:
            told = time.monotonic()
            log.info("The film is %d%% made", 100 * progress)
        time.sleep(_LOOK_EVERY_S)


def _print(lines: list[str]) -> None:
    for line in lines:
        print(line, flush=True)
