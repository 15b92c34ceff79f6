"""Whether the map stays on time in a flood of traps, syslog and posted lines, and each line is accounted for.

    uv run python -m benchmarks.flood_drill [--minutes N] [--rate DATAGRAMS_A_SECOND]

In an embedded station all of this shares one process with the map. It gets three radars' sweeps at the top of
each minute: first in peace, then in the flood. The traps have the right community, so they are read in full.
"""

import argparse
import itertools
import json
import socket
import subprocess
import tempfile
import threading
import time
import urllib.error
import urllib.request
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from pathlib import Path

from pyasn1.codec.ber import encoder
from pysnmp.proto.api import v2c

from constants.network import network
from processing.formats.mlit import polar
from processing.simulator import radar, weather
from tests.processes import AMAGUMO, Deployment, Process, address_of
from tests.snmpd import COMMUNITY, Snmpd

TARGET_S = 20.0  # from the end of a scan to its product
SITE_IDS = ("kanto", "shinyokohama", "funabashi")
LINES_A_POST = 200
_BURSTS_A_SECOND = 20
_ADD_DEVICE = "from monitoring.devices import inventory; inventory.save('loud', {!r}, author='drill')"

Send = Callable[[], int]  # gives the number of lines that it sent


def command(deployment: Deployment, *words: str) -> str:
    return subprocess.check_output([*AMAGUMO, *words], env=deployment.environment, text=True)


def trap() -> bytes:
    pdu, message = v2c.SNMPv2TrapPDU(), v2c.Message()
    v2c.apiTrapPDU.set_defaults(pdu)
    v2c.apiMessage.set_defaults(message)
    v2c.apiMessage.set_community(message, COMMUNITY.text)
    v2c.apiMessage.set_pdu(message, pdu)
    return encoder.encode(message)


def datagrams(sender: socket.socket, station: Process, what: str, data: bytes, rate: int) -> Send:
    port = int(station.wait_to_say(rf"Taking {what} on 127\.0\.0\.1, UDP port (\d+)")[1])
    burst = range(rate // _BURSTS_A_SECOND)
    return lambda: sum(bool(sender.sendto(data, ("127.0.0.1", port))) for _ in burst)


def posts(address: str, token: str) -> Send:
    body = json.dumps({"lines": [{"level": "error", "text": "fan 2 has stopped"}] * LINES_A_POST}).encode()
    headers = {"Authorization": f"Token {token}", "Content-Type": "application/json"}
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def send() -> int:
        try:
            direct.open(urllib.request.Request(f"{address}/api/v1/devices/loud/logs/", body, headers)).close()
        except urllib.error.HTTPError as error:
            if error.code != 429:
                raise
        return LINES_A_POST

    return send


def flood(send: Send, over: threading.Event) -> int:
    sent, started = 0, time.monotonic()
    for turn in itertools.count():
        if over.wait(started + turn / _BURSTS_A_SECOND - time.monotonic()):
            break
        sent += send()
    return sent


def time_a_minute(deployment: Deployment, station: Process, folder: Path, *, wait: bool = True) -> float:
    """Seconds from the sweeps' arrival until their frame is listed and nothing is left to do."""
    minute = (datetime.now(UTC) + timedelta(seconds=70 * wait)).replace(second=0, microsecond=0)
    storms, sites = weather.scene("storms", 0), [network()[each] for each in SITE_IDS]
    made = [radar.observe(site, storms, minute, radar.steps_of(site, minute)[0]) for site in sites]
    paths = [path for sweep in made for path in polar.write(sweep, folder)]
    time.sleep(max(0, minute.timestamp() - time.time()))
    started = time.monotonic()
    for path in paths:
        path.rename(deployment.inbox / path.name)
    station.wait_for(lambda: f"{minute:%Y-%m-%d %H:%M}" in deployment.listed() and deployment.is_at_rest())
    return time.monotonic() - started


def accounts(deployment: Deployment, origin: str) -> tuple[int, int]:
    [(stored, dropped)] = deployment.query(
        f"SELECT (SELECT count(*) FROM logs_line WHERE origin = '{origin}'),"
        f" (SELECT coalesce(sum(total), 0) FROM logs_dropped WHERE origin = '{origin}')"
    )
    return stored, dropped


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=int, default=2)
    parser.add_argument("--rate", type=int, default=10_000)
    given = parser.parse_args()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        deployment = Deployment(folder / "home", AMAGUMO_TRAPS="0", AMAGUMO_SYSLOG="0")
        token = command(deployment, "token", "device", "loud").split()[-1]
        snmpd = stack.enter_context(Snmpd())
        fields = {"host": snmpd.host, "port": snmpd.port, "community": COMMUNITY.text, "ignored_disks": ["*"]}
        command(deployment, "shell", "--command", _ADD_DEVICE.format(fields))
        station = stack.enter_context(deployment.run())
        sender = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        senders = {
            "api": posts(address_of(station), token),
            "trap": datagrams(sender, station, "traps", trap(), given.rate),
            "syslog": datagrams(sender, station, "syslog", b"<11>Jul  1 12:00:00 loud fan: stop", given.rate),
        }
        time_a_minute(deployment, station, folder, wait=False)  # the kernels load
        peace = [time_a_minute(deployment, station, folder) for _ in range(given.minutes)]
        with ThreadPoolExecutor(len(senders)) as pool:
            over = threading.Event()
            floods = {origin: pool.submit(flood, send, over) for origin, send in senders.items()}
            try:
                flooded = [time_a_minute(deployment, station, folder) for _ in range(given.minutes)]
            finally:
                over.set()
        time.sleep(5)  # for what still waits in the sockets, and the last count

        for name, times in ("In peace", peace), ("In the flood", flooded):
            print(
                f"{name}, sweeps to frame: {', '.join(f'{each:.1f}' for each in times)} s, of {TARGET_S:g} s"
            )
        is_met = max(flooded) <= TARGET_S and "Traceback" not in station.output
        alarms = dict(deployment.query("SELECT item, \"values\" FROM alarms_alarm WHERE name = 'log_flood'"))
        for origin, sending in floods.items():
            sent, (stored, dropped) = sending.result(), accounts(deployment, origin)
            named = json.loads(alarms.get(origin, "{}")).get("sender")
            is_met &= sent == stored + dropped and named in ("127.0.0.1", "loud")
            print(f"{origin:7}{sent:9} sent, {stored:5} stored, {dropped:9} counted; the alarm names {named}")
    print("met" if is_met else "MISSED")
    return int(not is_met)


if __name__ == "__main__":
    raise SystemExit(main())
