"""Real HAProxy and nginx before a stand-in for Django, which a test can stop, hold up and question."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from station.stack.parts import HOST
from tests.deploy.servers import EMERGENCY, Servers


class Handler(BaseHTTPRequestHandler):
    """A path that holds "hold" waits, one with "drop" gets no answer, and one with "fail" an error."""

    def answer(self):
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        django = self.server.django
        django.requests.append((self.command, self.path))
        django.awake.wait()
        if "hold" in self.path:
            django.released.wait()
        if "drop" in self.path:
            return
        body = json.dumps(
            {
                "serial": len(django.requests),
                "headers": {name.lower(): text for name, text in self.headers.items()},
            }
        ).encode()
        self.send_response(500 if "fail" in self.path else 200)
        self.send_header("Content-Length", len(body))
        for header in django.headers.items():
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(body)

    do_GET = do_POST = do_PATCH = answer

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    request_queue_size = 128

    def handle_error(self, *_):
        """nginx hangs up on a request that was held too long."""


class StandIn:
    def __init__(self, ports):
        self._ports, self._servers = ports, {}
        self.awake, self.released = threading.Event(), threading.Event()
        self.reset()

    def reset(self):
        self.requests, self.headers = [], {"Cache-Control": "no-store"}
        self.awake.set()
        self.released.clear()
        for name in {"web_1", "web_2"} - self._servers.keys():
            self._servers[name] = server = Server((HOST, getattr(self._ports, name)), Handler)
            server.django = self
            threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()

    def stop(self, *names):
        for server in map(self._servers.pop, names or list(self._servers)):
            server.shutdown()
            server.server_close()


@pytest.fixture(scope="module")
def _started(tmp_path_factory):
    home = tmp_path_factory.mktemp("a home") / "雨"
    with Servers(home, AMAGUMO_WEB_REQUESTS="2") as servers:
        (home / "emergency").mkdir()
        for name in "index", "kanto":
            (home / "emergency" / f"{name}.html").write_bytes(EMERGENCY + name.encode())
        django = StandIn(servers.ports)
        servers.callback(django.stop)
        yield servers, django


@pytest.fixture
def servers(_started):
    """All well at the start of each test."""
    servers, django = _started
    django.reset()
    servers.start(*(name for name in servers.parts if name not in servers.running and "web" not in name))
    servers.wait_for(lambda: servers.stats()["emergency/emergency"]["status"] == "UP")
    servers.wait_until("UP")
    yield servers
    django.awake.set()
    django.released.set()


@pytest.fixture
def django(_started, servers):
    return _started[1]
