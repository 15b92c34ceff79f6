"""`amagumo stack`: a station behind the real balancer, caches and emergency server, all on loopback."""

import argparse
import os
import shutil
import signal
import sys
import tempfile
import threading
import time
from http.client import HTTPConnection, HTTPException
from pathlib import Path

from constants.errors import BadInput
from processing.home import Home
from station import environment
from station.stack.children import Children
from station.stack.parts import HOST, Part, Ports, parts

RESTART_AFTER_S = 10.0  # long enough to look at the emergency page
_LOOK_EVERY_S = 0.2
_VITAL = ("station", "balancer")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--demo", action="store_true", help="feed the station as `amagumo run --demo` does")
    parser.add_argument(
        "--port",
        type=int,
        default=8080,
        metavar="N",
        help="the balancer's port; the other parts take the next six (default: 8080; 0 takes any)",
    )


def run(args: argparse.Namespace) -> int:
    for program in "haproxy", "nginx":
        if not shutil.which(program, path=f"{os.environ['PATH']}:/usr/sbin:/usr/local/sbin"):
            raise BadInput(f"{program} is not installed; on Debian: apt install haproxy nginx")
    ports, stop = Ports.starting_at(args.port), threading.Event()
    for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
        signal.signal(number, lambda *_: stop.set())
    os.environ.setdefault("AMAGUMO_WEB_PROCESSES", "1")

    def relay(line: str) -> None:
        """The station's links, led through the balancer."""
        print(line.replace(f"{HOST}:{ports.station}/", f"{HOST}:{ports.balancer}/"), flush=True)

    with tempfile.TemporaryDirectory(prefix="amagumo-") as run_folder, Children(relay) as children:
        table = parts(ports, Home(environment.home_path()).emergency, Path(run_folder))
        # The station goes first: it makes the database and the key that the web servers need.
        for name, part in {"station": _station(ports, args.demo), **table}.items():
            children.start(name, part)
            while not _answers(getattr(ports, name), "/" if name == "emergency" else "/healthz"):
                if ended := children.ended():
                    raise BadInput(f"{ended[0]} could not start; the cause is above")
                if stop.wait(_LOOK_EVERY_S):
                    return 0
        _introduce(children, ports)
        _keep_running(children, table, stop)
    return 0


def _station(ports: Ports, demo: bool) -> Part:
    amagumo = sys.executable, "-c", "from station.cli import main; raise SystemExit(main())"
    return Part((*amagumo, "run", "--port", str(ports.station), *(["--demo"] if demo else [])), {})


def _answers(port: int, path: str) -> bool:
    connection = HTTPConnection(HOST, port, timeout=2)
    try:
        connection.request("HEAD", path)
        return connection.getresponse().status == 200
    except (OSError, HTTPException):
        return False
    finally:
        connection.close()


def _introduce(children: Children, ports: Ports) -> None:
    for name, child in children.running.items():
        print(f"{name:<10} http://{HOST}:{getattr(ports, name)}/  process group {child.pid}")
    groups = " ".join(f"-{children.running[name].pid}" for name in ("web_1", "web_2"))
    print(f"To see the emergency page: kill -s STOP -- {groups}  (and CONT to return)")
    print(f"Through the balancer: http://{HOST}:{ports.balancer}/", flush=True)


def _keep_running(children: Children, table: dict[str, Part], stop: threading.Event) -> None:
    due: dict[str, float] = {}
    while not stop.wait(_LOOK_EVERY_S):
        for name in children.ended():
            if name in _VITAL:
                raise BadInput(f"the {name} has stopped, so the other parts stop too")
            print(f"{name} has stopped, and starts again in {RESTART_AFTER_S:g} s", flush=True)
            due[name] = time.monotonic() + RESTART_AFTER_S
        for name in [name for name, at in due.items() if at <= time.monotonic()]:
            del due[name]
            children.start(name, table[name])
            print(f"{name} is now process group {children.running[name].pid}", flush=True)
