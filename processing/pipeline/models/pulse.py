"""Signs of life."""

from django.db import models


class Pulse(models.Model):
    """When a loop of the station last finished a round without an error."""

    name = models.CharField(max_length=64, primary_key=True)
    at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name
