"""The simulated radars' sweeps, which come through the inbox as real ones would, and a film of their past."""

import tempfile
from collections import deque
from datetime import datetime, timedelta
from pathlib import Path

from django.conf import settings

from constants.models import Absence
from processing.archive.simulated import forget_simulated
from processing.formats.mlit import polar
from processing.jobs import claims
from processing.pipeline.intake import raw_store
from processing.pipeline.models import Frame, Product, RawFile, SweepRow
from processing.simulator import radar as instrument
from processing.simulator import weather
from processing.simulator.false_echoes import INSECTS, Ground, Spoke
from processing.timetable.minutes import DELIVERY_STEPS, MINUTE
from station.demo.radar import Radar

FILM_MIN = 30
VOLUMES_FOR = timedelta(minutes=15)  # of the first film
EARLIER_MIN = 30  # before the film, so that there is an hour's sum
KEPT = timedelta(hours=2)
PRESENT = timedelta(minutes=3)
MOST_WAITING = 20  # jobs, beyond which the past is held back
_SWEEPS_A_FRAME = 2  # of each radar
# For the delivery sweeps' echo class to show. They are few, so that the map has no holes.
_EFFECTS = instrument.Effects(false_echoes=(INSECTS, Ground(300, 330, 45, 55, dbz=15), Spoke(70.0, snr_db=8)))


class Rain:
    def __init__(self, radars: list[Radar], now: datetime) -> None:
        self._radars = radars
        self.weather = weather.scene("storms", 0)
        self._started = _last_minute(now)
        self._planned_until = self._film_until = self._started - KEPT
        self._to_send: deque[tuple[Radar, datetime, int]] = deque()
        self._unhurried: deque[tuple[Radar, datetime, int]] = deque()  # which the map does not wait for

    def feed(self, now: datetime) -> bool:
        """Send one sweep, so that a new minute never waits for the film. False if none was sent."""
        if _last_minute(now) > self._planned_until:
            self._plan(now)
            forget_old(now)
        if not (queue := self._to_send or self._unhurried):
            return False
        radar, minute, step = queue[0]
        if minute < now - PRESENT and _waiting(now) >= MOST_WAITING:
            return False  # on a busy machine, simulating more would only slow the workers
        queue.popleft()
        effects = _EFFECTS if step in DELIVERY_STEPS else instrument.Effects()
        sweep = instrument.observe(radar.site, self.weather, minute, step, effects=effects)
        if minute > self._film_until:
            polar.write(sweep, settings.HOME.inbox)
            return True
        # The film is received in its own minutes, so that it is neither late nor an import.
        with tempfile.TemporaryDirectory() as folder:
            for path in polar.write(sweep, Path(folder)):
                sha256 = raw_store.keep(settings.HOME, path)
                raw_store.give_receipt(settings.HOME, sha256, path.name, minute, header=sweep.header)
        return True

    def is_on_the_map(self) -> bool:
        """Whether the present is listed, with every radar that is not stopped."""
        stopped = set(Absence.objects.at(self._started).values_list("site__slug", flat=True))
        wanted = {radar.site.id for radar in self._radars} - stopped
        frames = Frame.objects.listed().filter(minute__time__gte=self._started)
        return not wanted or any(
            sum(sweep["site"] in wanted for sweep in manifest["sweeps"]) >= _SWEEPS_A_FRAME * len(wanted)
            for manifest in frames.values_list("manifest", flat=True)
        )

    def _plan(self, now: datetime) -> None:
        """After a start or a sleep the whole film is due, and grows backwards from the present."""
        film = [_last_minute(now) - back * MINUTE for back in range(FILM_MIN + EARLIER_MIN + 1, -1, -1)]
        due = [minute for minute in film if minute > self._planned_until]
        if len(due) > 1:
            self._film_until = film[-1]
        present = set(SweepRow.objects.filter(minute__in=due).values_list("site__slug", "minute"))
        sweeps = [
            (radar, minute, step)
            for minute in due
            for radar in self._radars
            if (radar.site.id, minute) not in present
            for step in radar.steps_sent(minute, now)
        ]
        for radar, minute, step in sweeps:
            if step in DELIVERY_STEPS and minute >= film[EARLIER_MIN]:
                self._to_send.appendleft((radar, minute, step))
            elif step in DELIVERY_STEPS or minute >= now - VOLUMES_FOR:
                self._unhurried.appendleft((radar, minute, step))
        self._planned_until = film[-1]


def forget_old(now: datetime) -> None:
    """By the hour, since a sum that loses a frame must be made again from all the others."""
    forget_simulated(received_before=(now - KEPT).replace(minute=0, second=0, microsecond=0))


def _waiting(now: datetime) -> int:
    return claims.awaited(RawFile, now).count() + claims.awaited(Product, now).count()


def _last_minute(now: datetime) -> datetime:
    return now.replace(second=0, microsecond=0)
