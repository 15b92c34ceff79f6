"""Small simulated sweeps, whose rain differs from one minute and site to the next."""

import shutil
import threading
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from benchmarks.services.rig import Outside
from processing.formats import atomic
from tests import sweeps

SITE_IDS = ("kanto", "shinyokohama", "funabashi")
MINUTE = timedelta(minutes=1)
BACKLOG_EVERY_S = 6
_RATES_MM_H = (4.0, 9.0, 25.0)


class Made(NamedTuple):
    path: Path
    site_id: str
    minute: datetime


def make(folder: Path, site_id: str, minute: datetime) -> Made:
    number = (minute - sweeps.NOON) // MINUTE
    rate_mm_h = _RATES_MM_H[(number + len(site_id)) % len(_RATES_MM_H)]
    return Made(sweeps.mlit(folder, site_id, number, rate_mm_h, simulated=True), site_id, minute)


def hand_over(made: Made, outbox: Path) -> None:
    with atomic.writing(outbox / made.path.name) as partial:
        shutil.copyfile(made.path, partial)


def this_minute() -> datetime:
    return datetime.now(UTC).replace(second=0, microsecond=0)


class Flow(threading.Thread):
    """Each live minute as it ends, and between them a backlog from hours ago, so that work never stops."""

    def __init__(self, folder: Path, outside: Outside):
        super().__init__(daemon=True)
        self.folder, self._outside, self.ending = folder, outside, threading.Event()
        self.sent: list[Made] = []
        self.held: list[Made] = []
        self.holding = ""  # a site whose line is down

    def run(self):
        live, old, old_due_s = this_minute(), this_minute() - 600 * MINUTE, 0.0
        while not self.ending.wait(0.2):
            if live <= this_minute():
                self._observe(live)
                live += MINUTE
            # On a slow machine the backlog slows down, until the last of it has come through.
            elif old_due_s <= time.monotonic() and (not old_due_s or self._is_received(old - MINUTE)):
                self._observe(old)
                old, old_due_s = old + MINUTE, time.monotonic() + BACKLOG_EVERY_S

    def _is_received(self, minute):
        return (self._outside.received / f".received/{minute:%Y%m%dT%H%MZ}.json").exists()

    def _observe(self, minute):
        for made in [make(self.folder, site_id, minute) for site_id in SITE_IDS]:
            if made.site_id == self.holding:
                self.held.append(made)
            else:
                hand_over(made, self._outside.outbox)
                self.sent.append(made)
