"""Twins receive the same sweeps, so the demo's twin gets a copy of each file that this station takes."""

import shutil
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from django.db.models import QuerySet

from constants import prepared
from processing.formats import atomic
from processing.pipeline.models import RawFile


class Relay:
    def __init__(self, inbox: Path, since: datetime) -> None:
        self._inbox, self._since, self._last = inbox, since, 0

    def pass_on(self) -> None:
        for raw in _files(self._last, self._since):
            # A file may have been forgotten meanwhile.
            with suppress(FileNotFoundError), atomic.writing(self._inbox / raw.name) as partial:
                shutil.copyfile(raw.path, partial)
            self._last = raw.pk


@prepared.rows
def _files(after_id: int, since: datetime) -> QuerySet[RawFile]:
    return RawFile.objects.filter(pk__gt=after_id, received_at__gte=since).order_by("pk")
