"""Simulated Kanto radars that send their files through the inbox, as real ones would."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from django.conf import settings

from constants.network import network
from processing.formats.mlit import polar
from processing.pipeline.forgetting import forget_simulated
from processing.pipeline.models import Frame, Product, State, SweepRow
from processing.simulator import radar, weather
from processing.simulator.sites import KANTO_SITE_IDS
from processing.timetable.minutes import MINUTE

FILM_MIN = 30
KEPT = timedelta(hours=2)


class Demo:
    def __init__(self, now: datetime) -> None:
        self._weather = weather.scene("storms", 0)
        self._started = _last_minute(now)
        self._sent_until = self._started - KEPT

    def feed(self, now: datetime) -> None:
        """Send what is due. After a start or a sleep, that is the whole film."""
        if _last_minute(now) <= self._sent_until:
            return
        for minute in _minutes_up_to(_last_minute(now), FILM_MIN + 1):
            if minute > self._sent_until:
                self._send(minute)
                self._sent_until = minute
        forget_simulated(received_before=now - KEPT)

    def film_progress(self) -> float:
        """From 0 to 1, which it reaches once every frame of the first film is listed with every radar."""
        minutes = list(_minutes_up_to(self._started, FILM_MIN))
        made = (
            Product.objects.filter(state=State.DONE, sweep__minute__in=minutes)
            .values("sweep")
            .distinct()
            .count()
        )
        film = Frame.objects.listed().filter(minute__time__in=minutes).values_list("manifest", flat=True)
        whole = sum(len(manifest["sweeps"]) >= 2 * len(KANTO_SITE_IDS) for manifest in film)
        return (
            min(made / len(KANTO_SITE_IDS), len(minutes)) / len(minutes) * 0.75 + whole / len(minutes) * 0.25
        )

    def _send(self, minute: datetime) -> None:
        present = set(SweepRow.objects.filter(minute=minute).values_list("site__slug", flat=True))
        for site in (network()[site_id] for site_id in KANTO_SITE_IDS if site_id not in present):
            for step in radar.steps_of(site, minute):
                polar.write(radar.observe(site, self._weather, minute, step), settings.HOME.inbox)


def _last_minute(now: datetime) -> datetime:
    return now.replace(second=0, microsecond=0)


def _minutes_up_to(last: datetime, back_min: int) -> Iterator[datetime]:
    return (last - back * MINUTE for back in range(back_min, -1, -1))
