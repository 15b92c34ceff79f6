"""The job of making an order, and the loop that forgets old ones."""

from contextlib import suppress
from datetime import datetime, timedelta

from django.conf import settings
from django.db.models import Q
from django.utils.translation import pgettext_lazy

from processing.jobs.queues import Queue
from processing.jobs.registry import JobKind, Loop, Urgency, declare
from processing.pipeline.models import State
from publishing.orders import work
from publishing.orders.models import Order

KEPT = timedelta(hours=1)  # since it was last asked for
ABANDONED = timedelta(minutes=5)  # the same, for one that is not made yet
MOST_KEPT = 300
YIELDS_FOR = timedelta(seconds=10)  # to the live map's jobs, of which a large station always has some


def forget(now: datetime) -> None:
    beyond = list(Order.objects.order_by("-asked_at").values_list("pk", flat=True)[MOST_KEPT:])
    unwanted = Q(asked_at__lt=now - KEPT) | Q(state=State.PENDING, asked_at__lt=now - ABANDONED)
    if (old := Order.objects.filter(unwanted | Q(pk__in=beyond)).exclude(state=State.RUNNING)).exists():
        old.delete()
    # The files are listed first, so that none is newer than the rows.
    paths = list(settings.HOME.on_request.glob("*"))
    digests = set(Order.objects.values_list("digest", flat=True))
    for path in paths:
        with suppress(FileNotFoundError):
            is_being_written = path.name[0] == "." and path.stat().st_mtime > (now - KEPT).timestamp()
            if path.name.partition(".")[0] not in digests and not is_being_written:
                path.unlink()


ORDER = declare(
    JobKind(
        name="order",
        model=Order,
        work=work.make,
        queue=Queue.PLOTTING,
        order_by=["-due_at"],  # someone is looking at the newest
        sooner=lambda present: {Urgency.PROMPT: Q(due_at__lte=present.now - YIELDS_FOR)},
        alone=True,
    )
)
declare(
    Loop(
        name="order_retention",
        label=pgettext_lazy("loop", "Retention of orders"),
        round=forget,
        every_s=60,
        called="orders' retention",
    )
)
