"""The Celery task, and which sum is next. As in the pipeline, a message may be lost or doubled."""

from datetime import datetime, timedelta

from celery import shared_task
from django.db.models import Q
from django.utils import timezone

from processing.pipeline import jobs
from processing.pipeline.models import Frame, State
from processing.pipeline.tasks import KINDS, WAKE_AGAIN
from processing.sums.terms import HOUR_MIN
from publishing.sums import making
from publishing.sums.models import Sum

_GIVES_WAY_FOR = timedelta(seconds=20)  # the rain alarm can wait no longer


@shared_task(name="amagumo.make_sum")
def make_sum(sum_id: int) -> None:
    jobs.attempt(Sum, sum_id, making.make, timezone.now)
    wake_next(timezone.now())


def wake_next(now: datetime) -> None:
    """One at a time, so that sums never hold more than one worker, and each can start from the last."""
    asleep = Q(woken_at=None) | Q(woken_at__lt=now - WAKE_AGAIN)
    ready = Sum.objects.filter(asleep, state=State.PENDING, due_at__lte=now)
    # The hour's comes first, since the rain alarm reads it; but late frames must not starve a new sum.
    ranked = ready.alias(is_new=Q(digest=""), is_hour=Q(window_min=HOUR_MIN))
    candidates = ranked.order_by("-time", "-is_new", "-is_hour", "window_min")
    row = candidates.only("time", "due_at").first()
    if row is None or jobs.awaited(Sum, now).filter(Q(state=State.RUNNING) | ~asleep).exists():
        return
    if not _gives_way(row, now) and ready.filter(pk=row.pk).update(woken_at=now):
        make_sum.apply_async((row.pk,), expires=4 * WAKE_AGAIN.total_seconds())


def _gives_way(row: Sum, now: datetime) -> bool:
    """The newest sums wait for a frame of the present, and the past for any work of the pipeline."""
    if Frame.objects.listed().filter(minute__time__gt=row.time).exists():
        return any(jobs.awaited(model, now).exists() for model in KINDS)
    is_patient = now - row.due_at < _GIVES_WAY_FOR
    return is_patient and jobs.awaited(Frame, now).filter(minute__time__gte=row.time).exists()
