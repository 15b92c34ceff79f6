"""The demo's devices, each with an SNMP agent on a loopback port of its own."""

import selectors
import socket
from collections.abc import Iterator
from datetime import datetime

from constants.network import network
from monitoring.console import mib
from processing.pipeline.ledger import Clock
from station.embedded.demo.answering import Communities, answer, trap
from station.embedded.demo.machine import Machine, Port, Switch
from station.embedded.demo.radar import Radar
from station.embedded.demo.server import Server

HOST = "127.0.0.1"
_RADARS_BY_SWITCH = {"north": ("yattajima", "ujiie"), "south": ("kanto", "shinyokohama", "funabashi")}
_SERVERS = {  # in the order that data flows, each with the process that does its work
    "primary-north": "primary",
    "primary-south": "primary",
    "composite": "composite",
    "relay": "relay",
    "plot": "plot",
    "web": "nginx",
}
_LONGEST_DATAGRAM = 65535


def kanto() -> Iterator[Machine]:
    hours = 1200
    for side, site_ids in _RADARS_BY_SWITCH.items():
        ports = [Port("main", "station"), Port("backup", "station", bytes_s=100)]
        ports += [Port(f"port{number}", site_id) for number, site_id in enumerate(site_ids, 1)]
        yield (switch := Switch(slug=f"switch-{side}", ports=ports))
        for site_id in site_ids:
            hours += 1300
            yield Radar(
                slug=f"radar-{site_id}", site=network()[site_id], behind=switch, transmitter_hours=hours
            )
    for slug, process in _SERVERS.items():
        yield Server(slug=slug, process=process)


class Network:
    def __init__(self, machines: list[Machine], now: datetime) -> None:
        self.machines = {machine.slug: machine for machine in machines}
        self.radars = [machine for machine in machines if isinstance(machine, Radar)]
        self.communities = Communities()
        self.trap_port: int | None = None
        self._turned_at = now
        self._told = {radar.slug: radar.faults for radar in self.radars}
        self._sockets = {slug: socket.socket(type=socket.SOCK_DGRAM) for slug in self.machines}
        self._selector = selectors.DefaultSelector()
        for slug, each in self._sockets.items():
            each.bind((HOST, 0))
            self._selector.register(each, selectors.EVENT_READ, self.machines[slug])

    def port_of(self, slug: str) -> int:
        return self._sockets[slug].getsockname()[1]

    def turn(self, clock: Clock, wait_s: float) -> None:
        """Answer whoever asks within the time, and tell of faults that have changed."""
        for key, _events in self._selector.select(wait_s):
            machine = key.data
            datagram, sender = self._sockets[machine.slug].recvfrom(_LONGEST_DATAGRAM)
            if machine.reachable and (reply := answer(datagram, machine, self.communities, clock())):
                self._sockets[machine.slug].sendto(reply, sender)
        now = clock()
        for radar in self.radars:
            radar.run_for(now - self._turned_at, now)
            self._tell_of_faults(radar, now)
        self._turned_at = now

    def close(self) -> None:
        self._selector.close()
        for each in self._sockets.values():
            each.close()

    def _tell_of_faults(self, radar: Radar, now: datetime) -> None:
        if self._told[radar.slug] != (faults := radar.faults) and self.trap_port and radar.reachable:
            about = [mib.Oid.FAULTS.value, mib.Oid.STATE.value]
            notice = trap(mib.FAULTS_CHANGED, about, radar, self.communities.read, now)
            self._sockets[radar.slug].sendto(notice, (HOST, self.trap_port))
        self._told[radar.slug] = faults
