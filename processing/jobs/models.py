"""The columns of a row that stands for work, which `claims` moves between states, and signs of life."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any, ClassVar

from django.db import models

from constants import prepared
from constants.message_fields import MessageField

_BEAT_EVERY = timedelta(seconds=2)


class State(models.TextChoices):
    PENDING = "pending"
    RUNNING = "running"
    DONE = "done"
    REFUSED = "refused"  # the input is at fault, so another attempt would not help


class Job(models.Model):
    state = models.CharField(max_length=8, choices=State, default=State.PENDING, db_index=True)
    attempts = models.PositiveIntegerField(default=0)
    due_at = models.DateTimeField()  # pending: not before this; running: stalled after this
    woken_at = models.DateTimeField(null=True)  # pending: its last message; running: its last sign of life
    finished_at = models.DateTimeField(null=True, db_index=True)
    message = MessageField(blank=True)  # why it was refused, or why the last attempt failed
    device = models.CharField(max_length=64, blank=True)  # the worker of the latest attempt
    has_news = models.BooleanField(default=False, db_index=True)  # the process log lacks how an attempt ended

    LOADED_WITH: ClassVar[tuple[str, ...]] = ()  # related rows that its work needs

    class Meta:
        abstract = True

    @property
    def site_slug(self) -> str:
        """The site that the job is about, if there is one."""
        return ""

    def set_aside(self, cause: str) -> None:
        """Put the job's input where a person will find it, if it is a file."""


class Pulse(models.Model):
    """A heartbeat: when a loop last finished a round without an error, or when something last happened."""

    name = models.CharField(max_length=64, primary_key=True)
    at = models.DateTimeField()

    class Meta:
        app_label = "pipeline"  # whose migrations make the table

    def __str__(self) -> str:
        return self.name

    @classmethod
    def times(cls) -> dict[str, datetime]:
        return dict(_pulses())

    @classmethod
    def last(cls, name: str) -> datetime | None:
        return cls.times().get(name)

    @classmethod
    def beat(cls, name: str, at: datetime | None) -> None:
        if at and not ((last := cls.last(name)) and at - _BEAT_EVERY <= last <= at):
            cls.store({name: at})

    @classmethod
    def store(cls, times: Mapping[str, datetime]) -> None:
        rows = [Pulse(name, at) for name, at in sorted(times.items())]
        Pulse.objects.bulk_create(rows, update_conflicts=True, unique_fields=["name"], update_fields=["at"])


@prepared.rows
def _pulses() -> models.QuerySet[Any]:
    return Pulse.objects.values_list("name", "at")
