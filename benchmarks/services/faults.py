"""The drill's faults. Each returns once its cause is over, and recovery is timed from then."""

import errno
import random
import signal
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple

import psycopg
import redis

from benchmarks.services import poison, radars
from benchmarks.services.radars import Flow
from benchmarks.services.rig import Outside, Station, send, wait_for

AWAY_S = 15  # long enough for sweeps to arrive meanwhile


@dataclass
class Scene:
    kanto: Station  # it suffers the faults
    kinki: Station
    outside: Outside
    flow: Flow
    small_disk: Path | None
    await_alarm: Callable[[], object] = lambda: None
    unwelcome: set[str] = field(default_factory=set)  # names that must be refused
    poisoned: set[str] = field(default_factory=set)


def kill_worker(scene):
    _kill_in_a_job(scene.kanto, "product", scene.kanto.pids("primary"))


def kill_worker_process(scene):
    _kill_in_a_job(scene.kanto, "frame", scene.kanto.pids("composite")[1:])


def _kill_in_a_job(station, table, pids):
    """Jobs take milliseconds, so the worker is frozen first, and killed only if it still has one."""
    with closing(psycopg.connect(station.environment["DATABASE_URL"], autocommit=True)) as database:

        def has_one():
            return database.execute(f"SELECT 1 FROM pipeline_{table} WHERE state = 'running'").fetchone()

        while True:
            wait_for(has_one, f"a running {table} job", 120, 0.003)
            send(pids, signal.SIGSTOP)
            time.sleep(0.3)  # for a commit that was on its way
            if has_one():
                return send(pids, signal.SIGKILL)
            send(pids, signal.SIGCONT)


def restart_redis(scene):
    _restart(scene.kanto, "redis", signal.SIGKILL)


def restart_postgresql(scene):
    _restart(scene.kanto, "postgresql", signal.SIGINT)


def _restart(station, name, by):
    station.stop(name, by=by)
    time.sleep(AWAY_S)
    station.start(name)


def empty_redis(scene):
    """With messages in it: the worker is frozen until some wait."""
    pids = scene.kanto.pids("primary")
    with redis.Redis(unix_socket_path=str(scene.kanto.run / "redis/socket")) as broker:
        send(pids, signal.SIGSTOP)
        try:
            wait_for(lambda: broker.llen("primary"), "a waiting message", 120, 0.02)
            broker.flushall()
        finally:
            send(pids, signal.SIGCONT)


def fill_disk(scene):
    filler = scene.small_disk / "filler"
    until = time.monotonic() + 2 * AWAY_S
    with filler.open("wb", buffering=0) as file:
        while time.monotonic() < until:  # it also takes whatever the station frees
            try:
                file.write(bytes(1 << 20))
            except OSError as error:
                if error.errno != errno.ENOSPC:
                    raise
                time.sleep(0.05)
    filler.unlink()


def send_late_twice_and_out_of_order(scene):
    flow, both = scene.flow, [scene.kanto, scene.kinki]
    flow.holding = radars.SITE_IDS[-1]
    scene.await_alarm()
    flow.holding = ""
    time.sleep(1)
    late = random.Random(0).sample(flow.held, len(flow.held))
    scene.outside.send_once([made.path for made in late[::2]], both)
    scene.outside.send_once([made.path for made in late + flow.sent[-6:]], both)
    flow.sent += late


def send_from_the_future(scene):
    made = radars.make(scene.flow.folder, radars.SITE_IDS[0], radars.this_minute() + timedelta(days=3650))
    scene.unwelcome.add(made.path.name)
    scene.outside.send_once([made.path], [scene.kanto, scene.kinki])


def send_poison(scene):
    made = radars.make(scene.flow.folder, poison.SITE_ID, radars.this_minute() - timedelta(hours=20))
    scene.poisoned.add(made.path.name)
    scene.outside.send_once([made.path], [scene.kanto])
    scene.await_alarm()
    assert (scene.kanto.home / "rejected" / made.path.name).exists(), "the sweep is not in rejected/"


def kill_twin(scene):
    """Every process at once, as in a power cut. The receiver must get that time's minutes from the other."""
    scene.kanto.stop(*scene.kanto.table)
    before = len(scene.flow.sent)
    scene.await_alarm()
    meanwhile = {f"{made.minute:%Y-%m-%d %H:%M}" for made in scene.flow.sent[before:]}
    assert meanwhile
    wait_for(
        lambda: meanwhile <= scene.outside.film().keys(), "the receiver's minutes from the other twin", 60
    )
    scene.kanto.start(*scene.kanto.table)


class Fault(NamedTuple):
    cause: Callable[[Scene], None]
    alarm: str
    at: str = "kanto"  # the station that must raise it


FAULTS = {
    "kill-worker": Fault(kill_worker, "worker_died"),
    "kill-worker-process": Fault(kill_worker_process, "worker_died"),
    "restart-redis": Fault(restart_redis, "redis_restarted"),
    "empty-redis": Fault(empty_redis, "redis_restarted"),
    "restart-postgresql": Fault(restart_postgresql, "database_restarted"),
    "fill-disk": Fault(fill_disk, "disk_exhausted"),
    "late-twice-shuffled": Fault(send_late_twice_and_out_of_order, "silent"),
    "future": Fault(send_from_the_future, "sent_files_refused"),
    "poison": Fault(send_poison, "job_set_aside"),
    "kill-twin": Fault(kill_twin, "twin_unreachable", at="kinki"),
}
