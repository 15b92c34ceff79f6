"""`amagumo run`: a whole station in one process."""

import argparse
import os
import signal
import socket
from pathlib import Path

from filelock import FileLock, Timeout

from constants.errors import BadInput
from processing.home import Home
from station import environment
from station.runtime import sockets

_MOST_WORKERS = 64


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--demo",
        action="store_true",
        help="feed it from simulated Kanto radars, starting with the last hour's rain",
    )
    add(
        "--port",
        type=int,
        metavar="N",
        help="the map's port (default: 8000, or the next that is free; 0 takes any)",
    )
    add(
        "--host", default="127.0.0.1", metavar="ADDRESS", help="the address to listen on (default: 127.0.0.1)"
    )
    add("--name", metavar="NAME", help="the station's name, shown on its pages")
    add(
        "--twin", metavar="URL", help="the twin station's address; its token is taken from AMAGUMO_TWIN_TOKEN"
    )
    add(
        "--sweeps",
        metavar="[ADDRESS:]PORT",
        help="take sweeps from senders here, by TLS unless tcp:// is put first; a port alone is on loopback",
    )
    add(
        "--sweeps-certificate",
        type=Path,
        metavar="PEM",
        help="a certificate and its key, for senders and receivers (default: the station makes its own)",
    )
    add(
        "--workers",
        type=int,
        default=min(os.cpu_count() or 1, 4),
        metavar="N",
        help="worker threads (default: the cores, up to 4); 0 leaves the work to Celery workers on REDIS_URL",
    )


def run(args: argparse.Namespace) -> int:
    # Every step survives being cut off, so the station waits for no job and no compilation. An exception
    # would not do: one that is raised during an import or a finaliser can be swallowed.
    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, lambda *_: os._exit(0))
    _check(args)
    home = environment.home_path()
    Home(home).make()
    lock = FileLock(home / ".run.lock", timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise BadInput(f"a station is already running in {home}; give this one another --home") from None
    listener = sockets.listen(args.host, args.port)
    sweeps = sockets.sweep_port(args.sweeps, args.sweeps_certificate)
    # Whoever asks for another address will be reached under names that cannot be guessed here.
    os.environ.setdefault("AMAGUMO_ALLOWED_HOSTS", args.host if sockets.is_loopback(listener) else "*")
    os.environ["AMAGUMO_HTTPS"] = "0"  # this process's own web server has no TLS
    # Django loads only now, when Ctrl-C is sure to be heard.
    from station import database

    # In a new home, a database that does not answer is more likely a slip in its address.
    if database.was_set_up():
        with database.unprepared():
            from station.runtime import database_wait
        database_wait.wait(listener, sweeps)
    with database.opened():
        _serve(listener, sweeps, args)
    os._exit(1)


def _serve(listener: socket.socket, sweeps: sockets.SweepPort | None, args: argparse.Namespace) -> None:
    from constants.accounts.audit import shell_user
    from station.demo import start as demo
    from station.runtime.first_settings import introduce
    from station.runtime.serve import serve

    if not args.demo:
        demo.dismiss()
    token = os.environ.get("AMAGUMO_TWIN_TOKEN", "").strip()
    introduce(name=args.name, twin_url=args.twin, twin_token=token, author=shell_user(), why="amagumo run")
    (demo.serve if args.demo else serve)(listener, workers=args.workers, sweeps=sweeps)


def _check(args: argparse.Namespace) -> None:
    if args.port is not None and not 0 <= args.port <= 65535:
        raise BadInput(f"--port must be from 0 to 65535, not {args.port}")
    if not 0 <= args.workers <= _MOST_WORKERS:
        raise BadInput(f"--workers must be from 0 to {_MOST_WORKERS}, not {args.workers}")
    if not args.workers and not os.environ.get("REDIS_URL"):
        raise BadInput("--workers 0 needs REDIS_URL, or nothing would do the work")
    if args.demo and os.environ.get("REDIS_URL") and not environment.flag("AMAGUMO_DRILL"):
        raise BadInput(
            "with REDIS_URL this is a production station, which takes --demo only with AMAGUMO_DRILL=1"
        )
