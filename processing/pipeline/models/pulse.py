"""Signs of life."""

from datetime import datetime, timedelta

from django.db import models

_EVERY = timedelta(seconds=2)


class Pulse(models.Model):
    """When a loop of the station last finished a round without an error."""

    class Name(models.TextChoices):
        INBOX = "inbox"
        SWEEPER = "sweeper"

    name = models.CharField(max_length=64, primary_key=True)
    at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name

    @classmethod
    def beat(cls, name: str, at: datetime | None) -> None:
        if at and not cls.objects.filter(name=name, at__range=(at - _EVERY, at)).exists():
            Pulse.objects.bulk_create(
                [Pulse(name, at)], update_conflicts=True, unique_fields=["name"], update_fields=["at"]
            )
