"""Whether the map is current. The board and the alarms ask here, so that they agree."""

from datetime import datetime, timedelta

_STALE_AFTER = timedelta(minutes=2)  # after the last minute that the newest frame stands for


def is_fresh(held_until: datetime, now: datetime) -> bool:
    return now - held_until <= _STALE_AFTER
