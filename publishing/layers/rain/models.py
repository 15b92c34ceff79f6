from datetime import datetime
from pathlib import Path

from django.conf import settings
from django.db import models

from processing.pipeline.models import Frame, Job


class Plot(Job):
    """The broad maps of a live frame, and the job of drawing them."""

    frame = models.OneToOneField(Frame, models.CASCADE, related_name="plot")
    maps = models.JSONField(default=list)  # the names of the areas that were drawn

    def __str__(self) -> str:
        return f"Plotting {self.frame}"

    @property
    def folder(self) -> Path:
        return settings.HOME.plots / folder_name(self.frame.minute.time, self.frame.version)

    def path(self, name: str) -> Path:
        return self.folder / f"{name}.png"


def folder_name(time: datetime, version: int) -> str:
    return f"{time:%Y%m%dT%H%MZ}.v{version}"
