"""The Celery tasks, and the messages that wake them. A message is a row's id, and may be lost or doubled."""

from datetime import datetime, timedelta
from functools import partial

from celery import Task, shared_task
from django.db.models import Q
from django.utils import timezone

from processing.pipeline import catalogue, compositing, jobs, products
from processing.pipeline.models import Frame, Job, Product, RawFile, State

# Few messages are out at once, so that a new minute's jobs never queue behind a backlog.
WOKEN_AT_ONCE = 8
WAKE_AGAIN = timedelta(seconds=15)


@shared_task(name="amagumo.read_file")
def read_file(raw_id: int) -> None:
    jobs.attempt(RawFile, raw_id, catalogue.read_file, timezone.now)


@shared_task(name="amagumo.make_product")
def make_product(product_id: int) -> None:
    jobs.attempt(Product, product_id, products.make_product, timezone.now)


@shared_task(name="amagumo.make_frame")
def make_frame(frame_id: int) -> None:
    jobs.attempt(Frame, frame_id, partial(compositing.make_frame, call_for_help=_call_for_help), timezone.now)


@shared_task(name="amagumo.help_with_frame")
def help_with_frame(frame_id: int, share_name: str, start: int) -> None:
    compositing.help_with(frame_id, share_name, start, timezone.now)


def _call_for_help(*arguments: int | str) -> None:
    help_with_frame.apply_async(arguments, expires=jobs.SLOW.total_seconds())


# Each kind of job, nearest the map first, with its task and the order that puts the newest first.
KINDS: dict[type[Job], tuple[Task, str]] = {
    Frame: (make_frame, "-minute__time"),
    Product: (make_product, "-sweep__start"),
    RawFile: (read_file, "-dated_at"),
}


def wake_workers(now: datetime) -> None:
    for model, (task, newest_first) in KINDS.items():
        pending = model._default_manager.filter(state=State.PENDING, due_at__lte=now)
        asleep = Q(woken_at=None) | Q(woken_at__lt=now - WAKE_AGAIN)
        if (room := WOKEN_AT_ONCE - pending.exclude(asleep).count()) > 0:
            for job_id in pending.filter(asleep).order_by(newest_first).values_list("pk", flat=True)[:room]:
                task.apply_async((job_id,), expires=4 * WAKE_AGAIN.total_seconds())
                pending.filter(pk=job_id).update(woken_at=now)
