"""Starting the demo's parts in order, and clearing up after it."""

import logging
import socket
import threading
import time
from collections.abc import Callable

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.utils import timezone

from processing.jobs import loops
from processing.timetable.minutes import MINUTE
from station.demo import equipment, ground, staff
from station.demo.network import HOST, Network, kanto
from station.demo.page import carrying
from station.demo.rain import EARLIER_MIN, FILM_MIN, Rain
from station.demo.relay import Relay
from station.runtime import serve as station
from station.runtime import sockets

_ROUND_S = 0.5
_TELL_EVERY_S = 10.0
_LONGEST_WAIT_S = 180.0

log = logging.getLogger(__name__)


def serve(listener: socket.socket, *, workers: int, sweeps: sockets.SweepPort | None) -> None:
    """An ordinary station, with the demo's parts beside it."""
    settings.ROOT_URLCONF = "station.demo.urls"
    demo = Demo(base_url := sockets.url_of(listener))
    traps = sockets.datagram_socket("AMAGUMO_TRAPS", unset=(HOST, 0))
    demo.network.trap_port = traps.getsockname()[1] if traps else None
    threads = station.start(listener, carrying(demo.network, get_wsgi_application()), workers, sweeps, traps)
    threads += demo.start()
    demo.await_rain(lambda: station.all_run(threads))
    if station.all_run(threads):
        threads += station.announce("Simulated rain", base_url) + demo.welcome(station.say)
    station.stay(threads)


class Demo:
    def __init__(self, base_url: str) -> None:
        self._base_url, self._staff = base_url, staff.DemoStaff()
        self.network = Network(list(kanto()), timezone.now())
        equipment.equip(self.network, timezone.now())
        self._rain = Rain(self.network.radars, timezone.now())
        self._gauges = ground.Gauges(self._rain.weather)
        ground.equip(timezone.now())

    def start(self) -> list[threading.Thread]:
        log.info("Simulating %d minutes of rain over Kanto", FILM_MIN + EARLIER_MIN)
        return [
            loops.repeat("demo's network", 0, lambda: self.network.turn(timezone.now, _ROUND_S)),
            loops.repeat("demo's rain", _ROUND_S, self._feed),
        ]

    def await_rain(self, goes_on: Callable[[], bool]) -> None:
        started = told = time.monotonic()
        while goes_on() and time.monotonic() - started < _LONGEST_WAIT_S and not self._rain.is_on_the_map():
            if time.monotonic() - told >= _TELL_EVERY_S:
                told = time.monotonic()
                log.info("Making the first map. A first start also compiles the kernels")
            time.sleep(_ROUND_S)

    def welcome(self, say: Callable[[list[str]], None]) -> list[threading.Thread]:
        """The twin starts only now, so that it does not delay the first map."""
        say(
            [
                f"The film of the last {FILM_MIN} minutes is filling in, and then the hour's sum.",
                *self._staff.keys(self._base_url),
            ]
        )
        say([f"As demo-admin, break and mend things at {self._base_url}/station/demo/"])
        equipment.watch_own_page(self._base_url)
        if not (twin := self._staff.start_twin(self._base_url)):
            return []
        say([f"The twin, with one planted difference and the same accounts: {twin.url}/station/twin/"])
        relay = Relay(staff.twin_home().inbox, twin.held, since=timezone.now() - (FILM_MIN + 2) * MINUTE)
        return [loops.repeat("demo's relay", 2 * _ROUND_S, relay.pass_on)]

    def _feed(self) -> None:
        while self._rain.feed(timezone.now()):
            pass
        self._gauges.report(timezone.now())


def dismiss() -> None:
    """For a home that ran the demo and is now a real station."""
    staff.dismiss()
    ground.unequip()
    equipment.unequip(timezone.now())
