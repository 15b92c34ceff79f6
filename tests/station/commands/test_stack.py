import os
import re
import signal
import socket

import pytest

from constants.errors import BadInput
from station.stack.parts import HOST, Ports
from tests.deploy.servers import ask
from tests.processes import AMAGUMO, Deployment
from tests.programs import program


def test_one_command_runs_every_part_and_ends_them_all(tmp_path):
    program("haproxy"), program("nginx")
    with Deployment(tmp_path).start(*AMAGUMO, "stack", "--port", "0") as stack:
        port = int(stack.wait_to_say(r"Through the balancer: http://127\.0\.0\.1:(\d+)/")[1])
        stack.wait_to_say(f"Rain map: http://127.0.0.1:{port}/")
        found = re.findall(r"(\w+) +http://[\d.]+:(\d+)/  process group (\d+)", stack.output)
        stack.wait_for(lambda: b'content="map"' in ask(port, "/").body)
        stack.wait_for((tmp_path / "emergency/index.html").exists)
        groups = {name: int(group) for name, _, group in found}
        os.killpg(groups["web_1"], signal.SIGKILL)
        for name in "cache_1", "cache_2":
            os.killpg(groups[name], signal.SIGSTOP)
        stack.wait_to_say("web_1 has stopped, and starts again")
        assert ask(port, "/members/").is_emergency
        assert stack.stop() == 0
    assert groups.keys() == set(Ports._fields)
    for _, port, _ in found:
        with pytest.raises(ConnectionRefusedError):
            socket.create_connection((HOST, int(port)))


def test_ports_that_cannot_be_had_are_named():
    with socket.create_server((HOST, 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(BadInput, match=f"port {port}: Address already in use"):
            Ports.starting_at(port)
    with pytest.raises(BadInput, match="from 0 to 65529, not 65530"):
        Ports.starting_at(65530)
