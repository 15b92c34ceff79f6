"""Sparing a check that has found no trouble. An alarm with no delay may come up to `REST` later for it."""

from datetime import datetime, timedelta

from monitoring.alarms.readings import Check, Level, Reading

REST = timedelta(seconds=10)


class Resting:
    """A check that, while it finds no trouble, repeats its readings for `REST`.

    So it may find trouble that much later. The delays before raising are that much shorter, so that an
    alarm may come early, but is not late.
    """

    def __init__(self, check: Check) -> None:
        self._check, self._readings = check, list[Reading]()
        self._calm_at: datetime | None = None

    def __call__(self, now: datetime) -> list[Reading]:
        if self._calm_at is None or not timedelta() <= now - self._calm_at < REST:
            self._calm_at = None  # also if the check fails
            self._readings = [
                each._replace(raise_after=max(each.raise_after - REST, timedelta()))
                for each in self._check(now)
            ]
            if not any(each.level in (Level.WARNING, Level.CRITICAL) for each in self._readings):
                self._calm_at = now
        return self._readings
