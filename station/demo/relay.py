"""Twins make their frames of the same sweeps, so the demo's twin gets a copy of each that this station takes.

It is spared the upper sweeps of volumes. With no melting layer in the demo's rain, they change no frame.
"""

import shutil
from collections.abc import Container
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from django.db.models import QuerySet

from constants import prepared
from processing.formats import atomic
from processing.pipeline.models import RawFile


class Relay:
    def __init__(self, inbox: Path, held: Container[str], since: datetime) -> None:
        """`held` has the SHA-256 of each file that the twin has already."""
        self._inbox, self._held, self._since, self._last = inbox, held, since, 0

    def pass_on(self) -> None:
        for raw in _files(self._last, self._since):
            if raw.sha256 not in self._held:
                # A file may have been forgotten meanwhile.
                with suppress(FileNotFoundError), atomic.writing(self._inbox / raw.name) as partial:
                    shutil.copyfile(raw.path, partial)
            self._last = raw.pk


@prepared.rows
def _files(after_id: int, since: datetime) -> QuerySet[RawFile]:
    files = RawFile.objects.filter(pk__gt=after_id, received_at__gte=since)
    return files.exclude(is_delivery=False).order_by("pk")
