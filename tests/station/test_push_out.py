"""A real station on PostgreSQL and Redis: its constants go to separate workers, and to a twin over HTTPS."""

import socket
import tempfile
from contextlib import ExitStack
from datetime import timedelta

import pytest
from django.utils import timezone

from monitoring.constants.twin.comparison import compare
from monitoring.constants.twin.poller import Poller
from station.runtime.first_settings import introduce
from tests import processes, sweeps
from tests.certificates import authority
from tests.processes import WORKER, Process, address_of
from tests.programs import program
from tests.twins import RealStation

# The database's mark is on both, or they would be run apart and start the station twice.
pytestmark = [pytest.mark.whole_station, pytest.mark.django_db]
OFFSET = "site/kanto/radarproc_zh_offset"


@pytest.fixture(scope="module")
def real(tmp_path_factory):
    with (
        processes.postgresql() as database_url,
        tempfile.TemporaryDirectory() as sockets,
        processes.redis(sockets) as redis_url,
    ):
        home = tmp_path_factory.mktemp("push-out") / "kinki"
        station = RealStation(home, DATABASE_URL=database_url, REDIS_URL=redis_url)
        with station.deployment.run("--port", str(station.port), "--workers", "0") as station.process:
            address_of(station.process)
            yield station


def edit(real, value):
    base = real.api("constants/")["revision"]
    return real.api("constants/", {"base": base, "changes": {OFFSET: value}}, "PATCH")["revision"]


def test_each_worker_takes_an_edit_and_works_by_it_and_one_that_has_stopped_is_shown_behind(real):
    deployment = real.deployment

    def start(name):
        command = [*WORKER, "--concurrency", "1", "--pool", "prefork", "--hostname", name]
        return Process(command, env=deployment.environment | {"AMAGUMO_DEVICE": name}, cwd=deployment.home)

    def wait_until(**wanted):
        def reported():
            return {each["id"]: (each["revision"], each["push_out"]) for each in real.api("devices/")}

        first.wait_for(lambda: wanted.items() <= reported().items())

    with start("first") as first, start("second") as second:
        number = edit(real, 1)
        wait_until(first=(number, "current"), second=(number, "current"))
        second.stop()
        later = edit(real, 2)
        sweeps.mlit(deployment.inbox, "kanto", 0, 5.0)
        first.wait_for(deployment.film)
        assert deployment.query("SELECT DISTINCT revision_id, device FROM pipeline_product") == [
            (later, "first")
        ]
        wait_until(first=(later, "current"), second=(number, "lagging"))


@pytest.fixture
def behind_tls(real, tmp_path):
    """The station's address behind HAProxy, and the file of the authority that vouches for it."""
    issuer, file = authority(tmp_path)
    issuer.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(tmp_path / "own.pem")
    with ExitStack() as stack:
        listener = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        (tmp_path / "haproxy.cfg").write_text(
            "defaults\n mode http\n timeout connect 30s\n timeout client 30s\n timeout server 30s\n"
            f"listen station\n bind fd@{listener.fileno()} ssl crt {tmp_path}/own.pem\n"
            f" server kinki 127.0.0.1:{real.port}\n"
        )
        command = [program("haproxy"), "-db", "-f", tmp_path / "haproxy.cfg"]
        stack.enter_context(Process(command, pass_fds=[listener.fileno()]))
        yield f"https://127.0.0.1:{listener.getsockname()[1]}", file


def test_a_twin_is_read_over_https_only_once_its_certificate_is_trusted(
    real, behind_tls, db, home, monkeypatch
):
    url, authority_file = behind_tls
    edit(real, 3)
    introduce(twin_url=url, twin_token=real.command("token", "twin", "kanto"), author="test", why="")
    poller, now = Poller(), timezone.now()
    poller.poll(lambda: now)
    assert (compare(now).theirs, "certificate verify failed" in compare(now).trouble) == (None, True)

    monkeypatch.setenv("SSL_CERT_FILE", authority_file)
    now += timedelta(hours=1)
    poller.poll(lambda: now)
    assert compare(now).trouble == ""
    assert [(str(key), theirs) for key, _ours, theirs in compare(now).differences] == [(OFFSET, 3)]
