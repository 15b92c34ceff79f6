"""Real stations and their servers, each in a process that is started and stopped here."""

import json
import os
import re
import shutil
import signal
import sqlite3
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from urllib.parse import quote, urlencode

import psycopg

from tests.programs import program

AMAGUMO = (sys.executable, str(Path(__file__).parents[1] / "manage.py"))
WORKER = (sys.executable, "-m", "celery", "--app", "station.celery", "worker", "--concurrency", "2")
LONGEST_WAIT_S = 240  # a first start compiles the kernels

# A shell's background job ignores SIGINT, and so would every server that it starts and later stops with that.
if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)

_LISTED = """
    SELECT minute.time, frame.version, frame.checksum FROM pipeline_minute minute
    JOIN pipeline_frame frame ON frame.id = minute.listed_id
"""
_UNFINISHED = """
    SELECT id FROM pipeline_rawfile WHERE state IN ('pending', 'running')
    UNION ALL SELECT id FROM pipeline_product WHERE state IN ('pending', 'running')
    UNION ALL SELECT id FROM pipeline_frame WHERE state IN ('pending', 'running')
    UNION ALL SELECT id FROM pipeline_sweeprow WHERE waiting_for = 'siblings'
    UNION ALL SELECT id FROM pipeline_minute WHERE unsettled_since IS NOT NULL
"""


class Process:
    def __init__(self, command, **options):
        self._log = tempfile.TemporaryFile("a+b")  # noqa: SIM115 (closed by __exit__)
        self.popen = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=self._log, stderr=self._log, process_group=0, **options
        )

    def __enter__(self):
        return self

    def __exit__(self, *_error):
        with suppress(subprocess.TimeoutExpired):
            self.stop()
        with suppress(ProcessLookupError):
            os.killpg(self.popen.pid, signal.SIGKILL)
        self.popen.wait()
        self._log.close()

    @property
    def output(self):
        return os.pread(self._log.fileno(), 1 << 24, 0).decode(errors="replace")

    def stop(self, number=signal.SIGINT):
        self.popen.send_signal(number)
        return self.popen.wait(30)

    def wait_for(self, condition):
        """The condition's first true value. It fails at once if the process has ended."""
        give_up = time.monotonic() + LONGEST_WAIT_S
        while not (found := condition()):
            assert self.popen.poll() is None, self.output
            assert time.monotonic() < give_up, self.output
            time.sleep(0.1)
        return found

    def wait_to_say(self, pattern):
        return self.wait_for(lambda: re.search(pattern, self.output))


class Deployment:
    """A home and its settings, seen from outside."""

    def __init__(self, home, **variables):
        self.home, self.inbox = home, home / "inbox"
        self.inbox.mkdir(parents=True)
        kept = {
            name: value
            for name, value in os.environ.items()
            if not re.match("AMAGUMO_|DJANGO_|CELERY_", name)
        }
        self.environment = {
            **kept,
            "DATABASE_URL": "",
            "REDIS_URL": "",
            "AMAGUMO_HOME": str(home),
            **variables,
        }

    def start(self, *command):
        return Process(command, env=self.environment, cwd=self.home)

    def run(self, *options):
        return self.start(*AMAGUMO, "run", "--port", "0", *options)

    def connect(self):
        if url := self.environment["DATABASE_URL"]:
            return closing(psycopg.connect(url, autocommit=True))
        path = f"file:{quote(str(self.home))}/station.sqlite3?mode=ro"
        return closing(sqlite3.connect(path, uri=True, timeout=30))

    def query(self, sql):
        with self.connect() as connection:
            return connection.execute(sql).fetchall()

    def listed(self):
        """The file and checksum of each listed frame, by its minute."""
        found = {}
        for stamp, version, checksum in self.query(_LISTED):
            year, month, day, hour, minute = re.findall(r"\d+", str(stamp))[:5]
            path = self.home / "frames/live" / year / month / day / f"{hour}{minute}.v{version}.frame"
            found[str(stamp)[:16]] = path, checksum
        return found

    def film(self):
        return {minute: checksum for minute, (_, checksum) in self.listed().items()}

    def is_at_rest(self):
        waiting = [*self.inbox.glob("[!.]*"), *self.home.glob("receipts/*.json")]
        return not waiting and not self.query(_UNFINISHED)


def address_of(station):
    return station.wait_to_say(r"(?:Rain map|Simulated rain): (http://127\.0\.0\.1:\d+)/")[1]


def get(url, **query):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(f"{url}?{urlencode(query)}", timeout=60) as response:
        return json.load(response)


@contextmanager
def postgresql(folder=None):
    """The URL of an empty database, on a socket in a folder that is made for it and removed."""
    initdb, postgres = program("initdb"), program("postgres")
    with ExitStack() as stack:
        if folder:
            Path(folder).mkdir(mode=0o700)
        folder = folder or tempfile.mkdtemp()
        stack.callback(shutil.rmtree, folder)
        options = {"cwd": folder}
        if os.geteuid() == 0:  # it refuses to run as root
            shutil.chown(folder, "nobody")
            options["user"] = "nobody"
        subprocess.run(
            [initdb, "-D", "data", "-U", "amagumo", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync"],
            check=True,
            capture_output=True,
            **options,
        )
        command = [postgres, "-D", "data", "-k", folder, "-h", "", "-F", "-c", "timezone=UTC"]
        with Process(command, **options) as server:
            server.wait_to_say("ready to accept connections")
            yield f"postgresql://amagumo@{quote(folder, safe='')}/postgres"


@contextmanager
def redis(folder):
    """The URL of an empty Redis, on a socket in the folder."""
    command = [program("redis-server"), "--port", "0", "--unixsocket", f"{folder}/redis", "--save", ""]
    with Process(command, cwd=folder) as server:
        server.wait_to_say("(?i)ready to accept connections")
        yield f"redis+socket://{folder}/redis"
