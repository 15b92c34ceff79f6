"""What the station's threads call."""

from datetime import datetime

from monitoring.alarms import engine
from monitoring.alarms.checks import CHECKS
from processing.pipeline.models import Pulse

EVERY_S = 2.0


def watch(now: datetime) -> None:
    engine.evaluate(CHECKS, now)
    Pulse.beat("alarms", now)
