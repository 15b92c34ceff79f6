"""Real processes and sockets. Of each station only the distribution runs, and frames are put there."""

import os
import shutil
import signal
import socket
import subprocess
from contextlib import ExitStack

import pytest

from station.cli import main
from tests.processes import AMAGUMO, Deployment, Process
from tests.publishing.distribution.ends import PASSWORD, eventually, ftp_server, rates

pytestmark = pytest.mark.whole_station

# It runs each file that appears in its inbox.
STATION = """
import time
from django.conf import settings
from constants import secret_store
from constants.accounts import tokens
from constants.keys import Key
from constants.models import Device
from constants.revising import revise
from monitoring.accounts import machines
from station.runtime import distribution_threads
from tests.publishing.distribution.ends import store

def put(key, value):
    revise({Key.parse(key): value}, author="test", why="")

def addresses(key, secrets):
    put(key, list(secrets))
    for address, secret in secrets.items():
        secret_store.put(Key.parse(key), address, secret, author="test")

put("station/station_name", settings.HOME.root.name)
Device.objects.create(slug="relay")
for name in "office", "centre":
    print(name, machines.admit("receiver", name, author="test"), flush=True)
distribution_threads.start()
while True:
    for path in settings.HOME.inbox.glob("*.py"):
        exec(path.read_text())
        path.unlink()
    time.sleep(0.1)
"""


class Station(Deployment):
    def begin(self, stack):
        self.environment["AMAGUMO_COMPOSITES"] = "0"
        self.process = stack.enter_context(self.start(*AMAGUMO, "shell", "--no-imports", "-c", STATION))

    @property
    def address(self):
        return "tls://127.0.0.1:" + self.process.wait_to_say(r"receivers on \S+ port (\d+)")[1]

    def token(self, name):
        return self.process.wait_to_say(rf"{name} (amagumo_\w+)\n")[1]

    def do(self, code):
        (self.inbox / "next").write_text(code)
        path = (self.inbox / "next").rename(self.inbox / "next.py")
        self.process.wait_for(lambda: not path.exists())


def receive(out, tokens, *words):
    environment = os.environ | {"AMAGUMO_RECEIVE_TOKENS": tokens}
    return Process([*AMAGUMO, "receive", "--out", out, *words], env=environment)


@pytest.mark.shows_effect_of("station_sources", "device_destinations")
def test_every_kind_of_receiver_lacks_no_minute_through_deaths_and_restarts(tmp_path):
    kanto, kinki, centre = stations = [Station(tmp_path / name) for name in ("kanto", "kinki", "centre")]
    subprocess.run([*AMAGUMO, "constants", "log"], env=kanto.environment, check=True, capture_output=True)
    pulled, pushed, dam = tmp_path / "pulled", tmp_path / "pushed", tmp_path / "dam"
    for station in kinki, centre:
        shutil.copy(kanto.home / "station.sqlite3", station.home)
    with ExitStack() as stack:
        for station in stations:
            station.begin(stack)
        office = pulled, f"{kinki.token('office')} {kanto.token('office')}", kanto.address, kinki.address
        listening = stack.enter_context(receive(pushed, "a-long-password", "--listen", "0"))
        ending = listening.wait_to_say(r"after it: (\w+)\n")[1]
        mute = stack.enter_context(socket.create_server(("127.0.0.1", 0)))  # it never answers
        destinations = {
            f"ftp://rain@127.0.0.1:{mute.getsockname()[1]}": "unused",
            "tcp://127.0.0.1:" + listening.wait_to_say(r"port (\d+)")[1]: "a-long-password" + ending,
            stack.enter_context(ftp_server(dam)): PASSWORD,
        }
        kinki.do(f"addresses('device/relay/device_destinations', {destinations!r})")
        sources = {twin.address: twin.token("centre") for twin in (kanto, kinki)}
        centre.do(
            f"put('station/station_data_centre', True); addresses('station/station_sources', {sources})"
        )

        with receive(*office) as first:
            kanto.do("store(0, 9.0); store(0, 1.0)")
            first.wait_for(lambda: rates(pulled) == {0: 1.0} and centre.film() == kanto.film())
            first.stop(signal.SIGKILL)
        kanto.process.stop(signal.SIGKILL)
        kinki.do("store(0, 2.0, sites=['kanto', 'ujiie']); store(1, 3.0); store(2, 4.0)")
        with receive(*office) as second:
            for folder in pulled, pushed, dam / "in":
                second.wait_for(lambda folder=folder: rates(folder) == {0: 2.0, 1: 3.0, 2: 4.0})
            centre.process.wait_for(lambda: centre.film() == kinki.film())
            eventually(lambda: centre.query("SELECT name FROM distribution_link WHERE problem != ''"))
            kinki.do("tokens.revoke_machine('receiver', 'office', author='test')")
            second.wait_to_say("token or password is not known")
            assert second.output.count("2101-G000-EL000000") == 1


@pytest.mark.parametrize(
    ("words", "tokens", "cause"),
    [
        ([], "t", "give each twin's HOST:PORT"),
        (["kanto.example"], "t", "tls://HOST:PORT"),
        (["https://kanto.example:1"], "t", "tls://HOST:PORT"),
        (["--listen", "here"], "t", "--listen must be PORT"),
        (["kanto.example:1"], " ", "AMAGUMO_RECEIVE_TOKENS must hold"),
    ],
)
def test_a_wrong_command_names_its_cause_and_writes_nothing(
    tmp_path, monkeypatch, capsys, words, tokens, cause
):
    monkeypatch.setenv("AMAGUMO_RECEIVE_TOKENS", tokens)
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    assert main(["receive", "--out", str(tmp_path / "out"), *words]) == 1
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
