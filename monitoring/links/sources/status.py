"""How each source is doing, for its page, its alarms and the shell."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db import models
from django.db.models import Q, QuerySet
from django.utils.translation import pgettext_lazy

from constants import prepared
from constants.language import about
from constants.language import gettext as _
from processing.pipeline.intake.sources.models import RemoteFile, Source

_LONGEST_HANG = timedelta(minutes=5)
_REFUSAL_COUNTS_FOR = timedelta(hours=1)


class Standing(models.TextChoices):
    FAILING = "failing", pgettext_lazy("source", "failing")
    QUIET = "quiet", pgettext_lazy("source", "quiet")
    WORKING = "working", pgettext_lazy("source", "working")
    NEW = "new", pgettext_lazy("source", "not polled yet")
    PAUSED = "paused", pgettext_lazy("source", "paused")


@dataclass(frozen=True)
class Status:
    source: Source
    standing: Standing
    cause: str  # of its failing
    waiting: int
    file_trouble: str  # of the newest file that has any

    @property
    def look(self) -> str:
        """Its class in the style sheet."""
        if self.standing in (Standing.FAILING, Standing.QUIET) or self.file_trouble:
            return "warning"
        return "ok" if self.standing is Standing.WORKING else "off"


def statuses(now: datetime) -> list[Status]:
    return [status_of(source, now) for source in _sources()]


@prepared.rows
def _sources() -> QuerySet[Source]:
    return Source.objects.order_by("name")


def status_of(source: Source, now: datetime) -> Status:
    is_overdue = now - source.due_at > _LONGEST_HANG
    cause = source.problem or (_("its poll has not ended for five minutes") if is_overdue else "")
    if source.is_paused:
        standing = Standing.PAUSED
    elif cause:
        standing = Standing.FAILING
    elif now - max(source.last_file_at or source.changed_at, source.changed_at) > source.quiet_after:
        standing = Standing.QUIET
    else:
        standing = Standing.WORKING if source.listed_at else Standing.NEW
    waiting = Q(state=RemoteFile.State.WAITING)
    refused = Q(state=RemoteFile.State.REFUSED, done_at__gt=now - _REFUSAL_COUNTS_FOR)
    troubled = source.remote_files.filter(waiting | refused).exclude(problem="").order_by("dated_at").last()
    file_trouble = about(troubled.name, troubled.problem) if troubled else ""
    return Status(source, standing, cause, source.remote_files.filter(waiting).count(), file_trouble)
