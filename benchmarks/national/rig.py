"""A real station, fed over TCP as radars feed it, and watched from outside."""

import json
import os
import socket
import subprocess
import tempfile
import time
import urllib.request
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from constants.network import NetworkSite
from processing.transport.journal import Journal
from processing.transport.link import Destination
from processing.transport.sender import Sender
from station.stack import parts
from tests.processes import AMAGUMO, Deployment, Process, address_of

_ADD_SITES = """
import json, sys
from constants.models import Site
Site.objects.bulk_create(Site(**fields) for fields in json.load(sys.stdin))
"""
_FOLLOWING = ("plotting_plot", "sums_sum", "sums_running", "nowcast_forecast", "nowcast_verification")
_OUTSTANDING = """
SELECT (SELECT count(*) FROM pipeline_minute WHERE series = 'live' AND listed_id IS DISTINCT FROM announced)
    + (SELECT count(*) FROM pipeline_minute WHERE listed_id NOT IN (SELECT frame_id FROM plotting_plot))
    + (SELECT count(*) FROM layers_unheard)
""" + "".join(f"+ (SELECT count(*) FROM {jobs} WHERE state IN ('pending', 'running'))" for jobs in _FOLLOWING)
_LOOK_EVERY_S = 0.05


@dataclass
class Rig:
    deployment: Deployment
    pids: dict[str, int]
    url: str
    token: str
    destination: Destination

    def send(self, files: Sequence[Path]) -> None:
        journal = Journal(None)
        Sender([self.destination], journal, remove=False).send(files, patience_s=300)
        assert journal.counts[self.destination.label, "accepted"] == len(files), journal.counts

    def get(self, path: str) -> bytes:
        request = urllib.request.Request(self.url + path, headers={"Authorization": f"Token {self.token}"})
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=120) as reply:
            return reply.read()

    def frame_files(self, minute: datetime) -> list[Path]:
        return sorted(self.deployment.home.glob(f"frames/live/{minute:%Y/%m/%d/%H%M}.v*.frame"))

    def await_frame(self, minute: datetime) -> None:
        """By its file, since asking the database this often would slow what is measured."""
        give_up = time.monotonic() + 1800
        while not self.frame_files(minute):
            assert time.monotonic() < give_up, f"{minute} has no frame"
            time.sleep(_LOOK_EVERY_S)

    def await_rest(self) -> None:
        """Until every frame has its broad maps, and whatever else follows from it."""
        with self.deployment.connect() as database:  # one, since PostgreSQL starts a process for each
            while database.execute(_OUTSTANDING).fetchone()[0] or not self.deployment.is_at_rest():
                time.sleep(4 * _LOOK_EVERY_S)

    def count(self, sql: str) -> int:
        return self.deployment.query(sql)[0][0]


@contextmanager
def running(
    work: Path,
    *,
    workers: int,
    embedded: bool = False,
    cores: int = 0,
    added: Sequence[NetworkSite] = (),
    sums: bool = False,
    beat: bool = False,
) -> Iterator[Rig]:
    """With `cores`, every process is confined to that many, and so is the sender."""
    with ExitStack() as stack:
        stack.callback(os.sched_setaffinity, 0, allowed := os.sched_getaffinity(0))
        os.sched_setaffinity(0, sorted(allowed)[: cores or None])
        root = Path(stack.enter_context(tempfile.TemporaryDirectory(dir=work)))
        root.chmod(0o755)
        stores, urls = parts.stores(root / "database", root / "run") if not embedded else ({}, {})
        deployment = Deployment(root / "home", AMAGUMO_DRILL="1")
        started: dict[str, Process] = {}

        def start(name: str, part: parts.Part) -> Process:
            process = Process(part.command, env=deployment.environment | part.variables, cwd=root)
            started[name] = stack.enter_context(process)
            return process

        def amagumo(*words: str, given: str = "") -> str:
            options = {"env": deployment.environment, "input": given, "text": True}
            return subprocess.check_output([*AMAGUMO, *words], **options).strip().rpartition("\n")[2]

        for name, part in stores.items():
            start(name, part).wait_for(part.is_healthy)
        deployment.environment |= urls
        token = amagumo(
            "user", "benchmark", "--role", "viewer", "--password-stdin", "--token", given=os.urandom(12).hex()
        )
        sender_token = amagumo("token", "sender", "benchmark", "--sites", "all")
        amagumo("shell", "-v0", "-c", _ADD_SITES, given=json.dumps([_fields(site) for site in added]))
        if not sums:
            amagumo("constants", "set", "station_sums=false")
        port = _free_port()
        options = "--port", "0", "--sweeps", str(port), "--workers", str(workers if embedded else 0)
        url = address_of(start("station", parts.Part((*AMAGUMO, "run", *options), {})))
        if not embedded:
            start(*parts.part("worker", root / "run", worker_processes=str(workers)))
        if beat:
            start(*parts.part("beat", root / "run"))
        pids = {name: process.popen.pid for name, process in started.items()}
        try:
            yield Rig(deployment, pids, url, token, Destination("station", parts.HOST, port, sender_token))
        finally:
            for name, process in started.items():
                for line in process.output.splitlines():
                    if "error" in line.lower():
                        print(f"{name} said: {line}")


def _fields(site: NetworkSite) -> dict[str, object]:
    kept = "band", "lat_deg", "lon_deg", "altitude_m", "mlit_name"
    return {"slug": site.id, "name": site.id, **{name: getattr(site, name) for name in kept}}


def _free_port() -> int:
    with socket.create_server((parts.HOST, 0)) as held:
        return held.getsockname()[1]
