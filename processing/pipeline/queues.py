"""Celery's queues. A worker takes all of them, unless it is given some with `--queues`."""

from enum import StrEnum


class Queue(StrEnum):
    PRIMARY = "primary"
    COMPOSITE = "composite"
    PLOTTING = "plotting"
    MONITORING = "monitoring"

    @property
    def pulse(self) -> str:
        """The name of the `Pulse` that its workers beat."""
        return f"queue {self}"
