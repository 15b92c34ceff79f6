import os
import re
import shlex
import signal
import socket
import ssl
import tempfile
from pathlib import Path

import pytest

from constants.errors import BadInput
from station.stack.parts import HOST, Ports
from tests import sweeps
from tests.deploy.servers import ask
from tests.processes import AMAGUMO, Deployment
from tests.programs import program

pytestmark = pytest.mark.whole_station


def test_one_command_runs_every_part_and_ends_them_all(tmp_path):
    program("haproxy"), program("nginx")
    with Deployment(tmp_path).start(*AMAGUMO, "stack", "--port", "0") as stack:
        port = int(stack.wait_to_say(r"Through the balancer: http://127\.0\.0\.1:(\d+)/")[1])
        stack.wait_to_say(f"Rain map: http://127.0.0.1:{port}/")
        found = re.findall(r"(\w+) +http://[\d.]+:(\d+)/ +process group (\d+)", stack.output)
        stack.wait_for(lambda: b'content="map"' in ask(port, "/").body)
        stack.wait_for((tmp_path / "emergency/index.html").exists)
        groups = {name: int(group) for name, _, group in found}
        os.killpg(groups["web_1"], signal.SIGKILL)
        for name in "cache_1", "cache_2":
            os.killpg(groups[name], signal.SIGSTOP)
        stack.wait_to_say("web_1 has stopped, and starts again")
        assert ask(port, "/members/").is_emergency
        assert stack.stop() == 0
    assert groups.keys() == set(Ports._fields) - {"tls"}
    for _, port, _ in found:
        with pytest.raises(ConnectionRefusedError):
            socket.create_connection((HOST, int(port)))


def test_production_adds_the_stores_the_workers_and_tls():
    program("haproxy"), program("nginx"), program("initdb"), program("redis-server")
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder)
        deployment = Deployment(home, AMAGUMO_WORKER_PROCESSES="1")
        with deployment.start(*AMAGUMO, "stack", "--production", "--port", "0") as stack:
            port = int(stack.wait_to_say(r"Through the balancer: https://127\.0\.0\.1:(\d+)/")[1])
            trusting = ssl.create_default_context(cafile=home / "tls.pem")

            def ask_securely(path, **headers):
                return ask(port, path, headers=headers, tls=trusting)

            stack.wait_for(lambda: b"csrfmiddlewaretoken" in ask_securely("/login/").body)
            page = ask_securely("/login/")
            assert "; Secure" in page.headers["Set-Cookie"]
            assert page.headers["Strict-Transport-Security"].startswith("max-age=15552000")
            assert ask_securely("/login/", Host="stranger").headers["Content-Security-Policy"]
            plain = int(re.search(r"balancer +http://[\d.]+:(\d+)", stack.output)[1])
            assert ask(plain, "/login/?a=1").headers["Location"] == f"https://{HOST}:{port}/login/?a=1"
            assert (home / "tls.pem").stat().st_mode & 0o077 == 0

            sweeps.mlit(deployment.inbox, "kanto", 0)
            stack.wait_for(lambda: b"2024-07-01T12:00Z" in ask_securely("/emergency/").body)
            exports = dict(word.split("=", 1) for word in shlex.split((home / "stack.env").read_text())[1::2])
            deployment.environment |= exports
            for table, queue in ("product", "primary"), ("frame", "composite"):
                ((device,),) = deployment.query(f"SELECT DISTINCT device FROM pipeline_{table}")
                assert device.startswith(f"{queue}-")
            stack.wait_for(lambda: deployment.query("SELECT 1 FROM pipeline_pulse WHERE name = 'roll call'"))
            assert "Traceback" not in stack.output
            assert stack.stop() == 0


def test_ports_that_cannot_be_had_are_named():
    with socket.create_server((HOST, 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(BadInput, match=f"port {port}: Address already in use"):
            Ports.starting_at(port)
    with pytest.raises(BadInput, match="from 0 to 65528, not 65530"):
        Ports.starting_at(65530)
