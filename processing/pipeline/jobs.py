"""The jobs and loops that make the map."""

from datetime import datetime
from functools import cache, partial

from django.conf import settings
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_noop, pgettext_lazy

from processing.jobs import bell
from processing.jobs.loops import SILENT_AFTER
from processing.jobs.queues import Queue
from processing.jobs.registry import JobKind, Loop, Urgency, declare
from processing.pipeline import sweeper
from processing.pipeline.frames import composite, melting_probes, products
from processing.pipeline.intake import catalogue
from processing.pipeline.intake.inbox import Inbox
from processing.pipeline.models import Frame, MeltingLook, Product, RawFile

_inbox_of = cache(Inbox)


def _collect(_now: datetime) -> bool:
    inbox = _inbox_of(settings.HOME)
    inbox.collect(timezone.now)
    return inbox.is_well


_of_the_map = partial(JobKind, urgency=Urgency.BACKLOG, makes_map=True)

FRAME = declare(
    _of_the_map(
        name="frame",
        model=Frame,
        work=composite.make_frame,
        queue=Queue.COMPOSITE,
        order_by=["-minute__time"],
        sooner=lambda present: {Urgency.MAP: Q(minute__time__gte=present.shown)},
        at_once=2,
    )
)
PRODUCT = declare(
    _of_the_map(
        name="sweep",
        model=Product,
        work=products.make_product,
        queue=Queue.PRIMARY,
        order_by=["-sweep__start"],
        sooner=lambda present: {Urgency.MAP: Q(sweep__held_until__gte=present.shown)},
        at_once=24,
    )
)
FILE = declare(
    _of_the_map(
        name="file",
        model=RawFile,
        work=catalogue.read_file,
        queue=Queue.PRIMARY,
        order_by=["-dated_at"],
        sooner=lambda present: {
            Urgency.MAP: RawFile.delivered_in(present.begun),
            Urgency.NEXT: RawFile.may_be_from(present.begun),
        },
        at_once=48,
        time_limit_s=660,  # it may also wait for the decoder, which has a limit of its own
    )
)
MELTING = declare(
    JobKind(
        name="melting",
        model=MeltingLook,
        work=melting_probes.look,
        queue=Queue.PRIMARY,
        order_by=["-sweep__start"],
        urgency=Urgency.BACKLOG,
        at_once=12,
    )
)

INBOX = declare(
    Loop(
        name="inbox",
        label=pgettext_lazy("loop", "Inbox"),
        round=_collect,
        every_s=0.2,
        patience=lambda: SILENT_AFTER,
        vital=1,
        gives_way=lambda: False,  # a long round has taken files in, and more are waiting
        when_stopped=gettext_noop("The inbox is stopped or failing, so files are not taken in."),
    )
)
SWEEPER = declare(
    Loop(
        name="sweeper",
        label=pgettext_lazy("loop", "Scheduler"),
        round=sweeper.sweep,
        every_s=0.5,
        pause=bell.Pause(),
        patience=lambda: SILENT_AFTER,
        vital=2,
        gives_way=lambda: sweeper.is_starved(timezone.now()),  # or a backlog would wait for its rounds
        when_stopped=gettext_noop("The scheduler is stopped or failing, so no minute closes."),
    )
)
WORKERS = declare(
    Loop(
        name="workers",
        label=pgettext_lazy("loop", "Workers"),
        round=None,
        every_s=0,
        patience=lambda: SILENT_AFTER,
        vital=3,
        when_stopped=gettext_noop("No worker is running, so nothing is processed."),
    )
)
