"""Under load, kill and then freeze the web servers behind the real HAProxy, and bring them back.

uv run python -m benchmarks.failover_drill [--clients N] [--seconds N]

It fails if a page gets an error, if a request for data gets anything but its data or a JSON 503, or if
after a kill the emergency page, or any one page, takes over a second. A reply that a server had begun to
send as it was killed cannot be saved: it is counted as cut off, and any other broken connection fails.
"""

import argparse
import math
import signal
import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager
from http.client import HTTPConnection, HTTPException
from itertools import cycle, islice
from typing import NamedTuple

from benchmarks.public_site import public_site
from station.stack.parts import HOST
from tests.deploy.servers import Reply, Servers

TARGET_S = 1.0
HTML = "text/html"
GUNICORNS, CACHES = ("web_1", "web_2"), ("cache_1", "cache_2")
FAULTS = (
    ("kill", "gunicorn", GUNICORNS),
    ("kill", "gunicorn and nginx", GUNICORNS + CACHES),
    ("freeze", "gunicorn", GUNICORNS),
    ("freeze", "gunicorn and nginx", GUNICORNS + CACHES),
)


class Request(NamedTuple):
    path: str
    is_page: bool
    began: float
    ended: float
    outcome: str  # "usual", "emergency", "unavailable", "cut off", or what was wrong


def outcome_of(reply: Reply, wanted: str) -> str:
    kind = reply.headers.get("Content-Type", "")
    if reply.status == 200 and kind.startswith(wanted):
        return "emergency" if reply.is_emergency else "usual"
    if wanted != HTML and reply.is_unavailable:
        return "unavailable"
    return f"{reply.status} {kind} for {wanted}"


@contextmanager
def load(port: int, types: dict[str, str], clients: int) -> Iterator[list[Request]]:
    """Each client asks for one path over a standing connection, as fast as it is answered."""
    log: list[Request] = []
    stop = threading.Event()

    def client(path: str) -> None:
        with closing(HTTPConnection(HOST, port, timeout=90)) as connection:
            while not stop.is_set():
                began = time.monotonic()
                try:
                    connection.request("GET", path)
                    reply = connection.getresponse()
                    outcome = outcome_of(Reply(reply.status, reply.headers, reply.read()), types[path])
                except (OSError, HTTPException):
                    outcome = "cut off"
                    connection.close()
                log.append(Request(path, types[path] == HTML, began, time.monotonic(), outcome))

    threads = [threading.Thread(target=client, args=(path,)) for path in islice(cycle(types), clients)]
    for thread in threads:
        thread.start()
    try:
        yield log
    finally:
        stop.set()
        for thread in threads:
            thread.join()


def first_s(log: list[Request], outcome: str, since: float) -> float:
    ends = (each.ended for each in log if (each.path, each.outcome) == ("/", outcome) and each.ended > since)
    return min(ends, default=math.inf) - since


def drill(
    servers: Servers, types: dict[str, str], how: str, names: tuple[str, ...], args: argparse.Namespace
) -> bool:
    with load(servers.ports.balancer, types, args.clients) as log:
        time.sleep(args.seconds / 3)
        broken = time.monotonic()
        if how == "kill":
            servers.kill(*names)
        else:
            servers.signal(signal.SIGSTOP, *names)
        gone = time.monotonic()
        time.sleep(args.seconds)
        mended = time.monotonic()
        if how == "kill":
            servers.start(*names)
        else:
            servers.signal(signal.SIGCONT, *names)
        servers.wait_until("UP")
        time.sleep(args.seconds / 3)
    before = Counter(each.outcome for each in log if each.ended < broken)
    outcomes = Counter(each.outcome for each in log)
    right = ("usual", "emergency", "unavailable")
    cut_by_kill = [
        each for each in log if each.outcome == "cut off" and each.began < gone and each.ended > broken
    ]
    wrong = sum(count for outcome, count in outcomes.items() if outcome not in right) - len(cut_by_kill)
    emergency_s, back_s = first_s(log, "emergency", broken), first_s(log, "usual", mended)
    slowest_s = max(
        each.ended - max(each.began, broken) for each in log if each.is_page and each.began < mended
    )
    print(f"  before: {before.total() / (args.seconds / 3):,.0f} requests a second, {dict(before)}")
    print(f"  emergency page after {emergency_s:.2f} s; slowest page {slowest_s:.2f} s")
    print(f"  usual page {back_s:.2f} s after the servers were {'started' if how == 'kill' else 'thawed'}")
    print(f"  in all: {dict(outcomes)}")
    in_time = max(emergency_s, slowest_s) < (TARGET_S if how == "kill" else math.inf)
    return in_time and back_s < math.inf and not wrong


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clients", type=int, default=32)
    parser.add_argument("--seconds", type=float, default=9, help="how long each fault lasts; at least 6")
    args, passed = parser.parse_args(), []
    with public_site() as (servers, tile):
        types = {
            "/": HTML,
            "/?lang=ja": HTML,  # which nginx does not keep
            "/api/v1/rain/?lat=35.7&lon=139.4": "application/json",
            tile: "image/png",
            tile.replace("public", "private"): "image/png",
        }
        for how, what, names in FAULTS:
            print(f"{how} {what}", flush=True)
            passed.append(drill(servers, types, how, names, args))
            print("  passed" if passed[-1] else "  FAILED")
    return 0 if all(passed) else 1


if __name__ == "__main__":
    raise SystemExit(main())
