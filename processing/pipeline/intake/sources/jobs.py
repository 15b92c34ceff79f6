"""The loop that polls the sources. Each poll has a thread, so that a slow source holds up no other."""

import logging
import shutil
import threading
import time
from datetime import datetime
from functools import cache, partial
from pathlib import Path

from django.conf import settings
from django.db import connection
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import pgettext_lazy

from constants import prepared
from constants.language import gettext as _
from processing.jobs import loops
from processing.jobs.registry import Loop, declare
from processing.pipeline.intake.sources.models import Source

_PAUSE_AFTER_ERROR_S = 20

log = logging.getLogger(__name__)
_polls: dict[
    tuple[int, datetime], threading.Thread
] = {}  # by source and edit: a cure need not wait for a hang


def start_due_polls(now: datetime) -> None:
    _clear_away(settings.HOME.root)
    for key in [key for key, thread in _polls.items() if not thread.is_alive()]:
        del _polls[key]
    for source in _unpaused():
        is_due = not 0 < (source.due_at - now).total_seconds() <= source.every_s  # the clock may be set back
        if is_due and (key := (source.pk, source.changed_at)) not in _polls:
            _polls[key] = loops.start(f"source {source}", partial(_poll, source))


@prepared.rows
def _unpaused() -> QuerySet[Source]:
    return Source.objects.filter(is_paused=False)


def _poll(source: Source) -> None:
    from processing.pipeline.intake.sources.poll import poll  # most stations have no source, nor need fsspec

    try:
        poll(source, timezone.now)
    except Exception as error:  # the database's, which could not be told when to try again
        log.exception(_("Source %(source)s cannot be polled: %(cause)s", source=source.name, cause=error))
        time.sleep(_PAUSE_AFTER_ERROR_S)
    finally:
        connection.close()


@cache
def _clear_away(home: Path) -> None:
    """Once, what a killed station was fetching."""
    for folder in home.glob(".fetching-*"):
        shutil.rmtree(folder)


SOURCES = declare(
    Loop(name="sources", label=pgettext_lazy("loop", "Fetching"), round=start_due_polls, every_s=1)
)
