"""Starting every part of the station, and staying until one ends or the user does."""

import logging
import signal
import socket
import threading
import time

import waitress
from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.utils import timezone

from processing import warm_up
from processing.pipeline import sweeper
from processing.pipeline.inbox import Inbox
from station.celery import app
from station.embedded import loops
from station.embedded.demo import FILM_MIN, Demo
from station.embedded.imports import ImportLinks

_ROUND_S = 0.2
_PROGRESS_EVERY_S = 5.0
_LONGEST_FILM_WAIT_S = 180.0

log = logging.getLogger(__name__)


def serve(listener: socket.socket, base_url: str, *, workers: int, demo: bool) -> int:
    stop = threading.Event()
    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, lambda *_: stop.set())
    sweeper.resume(timezone.now(), other_workers=bool(settings.REDIS_URL))
    inbox, links = Inbox(settings.HOME), ImportLinks(base_url)
    settings.HOME.inbox.mkdir(exist_ok=True)
    server = waitress.create_server(
        get_wsgi_application(), sockets=[listener], threads=8, max_request_body_size=1 << 20
    )
    threads = [
        loops.start("web server", server.run),
        loops.repeat("inbox", _ROUND_S, lambda: inbox.collect(timezone.now)),
        loops.repeat("sweeper", _ROUND_S, lambda: sweeper.sweep(timezone.now())),
    ]
    loops.start("cleaning", lambda: sweeper.remove_partial_files(settings.HOME, timezone.now()))
    if workers:
        threads.append(loops.start("worker", lambda: _work(workers)))
    if demo:
        feeder = Demo(timezone.now())
        threads.append(loops.repeat("demo", 1.0, lambda: feeder.feed(timezone.now())))
        _await_film(feeder, stop)
    if not stop.is_set():
        print(f"Put radar files in {settings.HOME.inbox}. Ctrl-C stops the station.", flush=True)
        print(f"{'Simulated rain' if demo else 'Rain map'}: {base_url}/", flush=True)
        threads.append(loops.repeat("import watch", 1.0, lambda: _print(links.news(timezone.now()))))
    while not stop.wait(0.5):
        if dead := [thread.name for thread in threads if not thread.is_alive()]:
            log.critical("The %s has stopped, so the station stops too", dead[0])
            return 1
    return 0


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


def _await_film(demo: Demo, stop: threading.Event) -> None:
    log.info("Simulating %d minutes of rain over Kanto", FILM_MIN)
    started = told = time.monotonic()
    while not stop.is_set() and time.monotonic() - started < _LONGEST_FILM_WAIT_S:
        if (progress := demo.film_progress()) >= 1:
            return
        if time.monotonic() - told >= _PROGRESS_EVERY_S:
            told = time.monotonic()
            log.info("The film is %d%% made", 100 * progress)
        stop.wait(0.5)


def _print(lines: list[str]) -> None:
    for line in lines:
        print(line, flush=True)
