"""Production stations from `deploy/serve`, with a radar's sender and an office's receiver, on loopback."""

import json
import os
import signal
import socket
import subprocess
import tempfile
import threading
import time
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime
from pathlib import Path

from station.stack import parts
from station.stack.parts import HOST, Part
from tests.processes import AMAGUMO, Deployment

ROOT = Path(__file__).parents[2]
RESTART_AFTER_S = 2  # as in the systemd units

# The files that are in the listed frame of their own minute.
_ON_THE_MAP = """
    SELECT raw.name FROM pipeline_minute minute
    JOIN pipeline_frame_products used ON used.frame_id = minute.listed_id
    JOIN pipeline_product product ON product.id = used.product_id
    JOIN pipeline_sweeprow sweep ON sweep.id = product.sweep_id AND sweep.minute = minute.time
    JOIN pipeline_part part ON part.sweep_id = sweep.id
    JOIN pipeline_rawfile raw ON raw.id = part.raw_file_id
    WHERE minute.time >= '{since}'
"""


def wait_for(condition, what, longest_s=600.0, every_s=0.2):
    give_up = time.monotonic() + longest_s
    while not (found := condition()):
        if time.monotonic() > give_up:
            raise TimeoutError(f"{what}: not within {longest_s:g} s")
        time.sleep(every_s)
    return found


@contextmanager
def workplace(keep: Path | None):
    """A folder, and a stack that ends what was started, on Ctrl-C and SIGTERM too."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with ExitStack() as stack:
        root = (keep or Path(stack.enter_context(tempfile.TemporaryDirectory()))).resolve()
        root.mkdir(exist_ok=not keep)
        root.chmod(0o711)  # started by root, PostgreSQL is another user
        yield root, stack


def free_port():
    with socket.create_server((HOST, 0)) as free:
        return free.getsockname()[1]


class Supervisor:
    """It does what systemd would: a part that ends starts again, unless it was stopped."""

    def __init__(self, logs: Path, environment: dict[str, str]):
        self.logs, self.environment, self.table, self.running = logs, environment, {}, {}
        self._due, self._lock = {}, threading.RLock()
        logs.mkdir(parents=True, exist_ok=True)
        threading.Thread(target=self._watch, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_error):
        self.stop(*self.table)

    def start(self, *names):
        for name in names:
            part = self.table[name]
            with self._lock, (self.logs / f"{name}.log").open("ab") as log:
                streams = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
                self.running[name] = subprocess.Popen(
                    part.command, env=self.environment | part.variables, start_new_session=True, **streams
                )

    def add(self, table):
        self.table |= table
        self.start(*table)
        for name, part in table.items():
            wait_for(part.is_healthy, f"{name}'s start (see {self.logs})")

    def stop(self, *names, by=signal.SIGKILL):
        with self._lock:
            children = [self.running.pop(name) for name in names if name in self.running]
            self._due = {name: at for name, at in self._due.items() if name not in names}
        for child in children:
            send(processes_of(child.pid) if by == signal.SIGKILL else [child.pid], by)
        for child in children:
            child.wait()

    def pids(self, name):
        return processes_of(self.running[name].pid)

    def log(self, name):
        return (self.logs / f"{name}.log").read_text(errors="replace")

    def _watch(self):
        while True:
            time.sleep(0.2)
            with self._lock:
                for name in [name for name, child in self.running.items() if child.poll() is not None]:
                    send([-self.running.pop(name).pid], signal.SIGKILL)
                    self._due[name] = time.monotonic() + RESTART_AFTER_S
                for name in [name for name, at in self._due.items() if at <= time.monotonic()]:
                    del self._due[name]
                    self.start(name)


def send(pids, number):
    for pid in pids:
        with suppress(ProcessLookupError):
            os.kill(pid, number)


def processes_of(pid):
    """It and its descendants, itself first."""
    parents = {}
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            parents[int(stat.parent.name)] = int(stat.read_text().rpartition(")")[2].split()[1])
    family = [pid]
    for member in family:
        family += [child for child, parent in parents.items() if parent == member]
    return family


class Station(Supervisor):
    def __init__(self, folder: Path, **variables: str):
        self.name, self.run = folder.name, folder / "run"
        self.port, self.sweeps, self.composites = (
            free_port(),
            f"{HOST}:{free_port()}",
            f"{HOST}:{free_port()}",
        )
        stores, urls = parts.stores(folder / "database", self.run)
        own = {"AMAGUMO_DRILL": "1", "AMAGUMO_WORKER_PROCESSES": "2", "PYTHONPATH": str(ROOT)}
        self.deployment = Deployment(folder / "home", **urls, **own, **variables)
        self.home, self.query = self.deployment.home, self.deployment.query
        super().__init__(folder / "logs", self.deployment.environment)
        self._stores = stores

    def __enter__(self):
        try:
            self.add(self._stores)
        except BaseException:
            self.__exit__()
            raise
        return self

    def command(self, *words):
        """The last line that it prints."""
        done = subprocess.run([*AMAGUMO, *words], env=self.environment, text=True, capture_output=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.splitlines()[-1]

    def serve(self, workers, *options, **variables):
        ports = {"station_port": str(self.port), "sweeps": self.sweeps, "composites": self.composites}
        self.add(dict([parts.part("station", self.run, "--name", self.name, *options, **ports, **variables)]))
        self.add(workers)

    def on_the_map(self, since="2000-01-01"):
        return {name for (name,) in self.query(_ON_THE_MAP.format(since=since))}

    def alarms(self):
        """The open ones, each with its details, so that a second incident is told from the first."""
        open_ones = (
            'SELECT name, id, "values"::text FROM alarms_alarm WHERE closed_at IS NULL AND cleared_at IS NULL'
        )
        return set(self.query(f"{open_ones} AND raised_at IS NOT NULL"))


class Outside(Supervisor):
    """The radars' sender and an office's receiver."""

    def __init__(self, folder: Path, stations: list[Station]):
        self.outbox, self.received, self._journals = (
            folder / "outbox",
            folder / "received",
            folder / "journals",
        )
        for each in self.outbox, self._journals:
            each.mkdir(parents=True)
        self._tokens = {
            each: each.command("token", "sender", "radars", "--sites", "all") for each in stations
        }
        receiving = " ".join(each.command("token", "receiver", "office") for each in stations)
        super().__init__(folder / "logs", dict(os.environ))
        sources = [station.composites for station in stations]
        self.table = {
            "sender": self._sender(stations, "watch", "--watch", "--remove", self.outbox),
            "receiver": Part(
                (*AMAGUMO, "receive", "--out", str(self.received), *sources),
                {"AMAGUMO_RECEIVE_TOKENS": receiving},
            ),
        }

    def send_once(self, paths, stations):
        part = self._sender(stations, "once", *paths)
        subprocess.run(part.command, env=self.environment | part.variables, capture_output=True)

    def journal(self):
        """The senders' own logs."""
        texts = [path.read_text() for path in self._journals.iterdir()]
        return [json.loads(line) for text in texts for line in text.split("\n")[:-1]]

    def film(self):
        """The checksum of each minute that the receiver holds."""
        notes = [json.loads(path.read_text()) for path in self.received.glob(".received/*.json")]
        return {f"{datetime.fromisoformat(note['time']):%Y-%m-%d %H:%M}": note["checksum"] for note in notes}

    def _sender(self, stations, journal, *words):
        to = [word for station in stations for word in ("--to", station.sweeps)]
        command = *AMAGUMO, "send", *to, "--log", self._journals / journal, *words
        tokens = " ".join(self._tokens[station] for station in stations)
        return Part(tuple(map(str, command)), {"AMAGUMO_SENDER_TOKENS": tokens})
