"""The loops that raise alarms, announce them and forget them. None needs Celery."""

from datetime import datetime, timedelta

from django.utils.translation import gettext_noop, pgettext_lazy

from monitoring.alarms import delivery, engine, notifications
from monitoring.alarms.models import Alarm, Event, Letter, Note, Window
from monitoring.alarms.registry import checks_with_rests
from processing.jobs.loops import SILENT_AFTER
from processing.jobs.registry import Loop, declare
from processing.jobs.rounds import for_each

KEPT = timedelta(days=400)  # a year, with time to write its report
LETTERS_KEPT = timedelta(days=30)


def watch(now: datetime) -> None:
    engine.evaluate(checks_with_rests(), now)


def tell(now: datetime) -> None:
    """On a thread of its own, so that a slow mail server delays no alarm."""
    for_each((notifications.announce, notifications.remind, delivery.send_due), lambda step: step(now))


def tell_users(now: datetime) -> None:
    """On another thread again, so that no user's letters or slow service delay an alarm's."""
    delivery.send_due(now, is_personal=True)


def forget(now: datetime) -> None:
    Event.objects.filter(at__lt=now - KEPT).delete()
    Alarm.objects.filter(closed_at__lt=now - KEPT).delete()
    Note.objects.filter(at__lt=now - KEPT).delete()
    Window.objects.filter(end__lt=now - KEPT).delete()
    Letter.objects.filter(due_at=None, created_at__lt=now - LETTERS_KEPT).delete()


# Of its death no alarm can tell, and so the board and /healthz do.
declare(
    Loop(
        name="alarms",
        label=pgettext_lazy("loop", "Alarm checks"),
        round=watch,
        every_s=2,
        patience=lambda: SILENT_AFTER,
        vital=5,
        called="alarm round",
    )
)
declare(
    Loop(
        name="outbox",
        label=pgettext_lazy("loop", "Outbox"),
        round=tell,
        every_s=1,
        patience=lambda: SILENT_AFTER,
        vital=6,
        when_stopped=gettext_noop("The outbox is stopped or failing, so no notification goes out."),
    )
)
declare(
    Loop(name="personal_outbox", label=pgettext_lazy("loop", "Users' outbox"), round=tell_users, every_s=2)
)
declare(
    Loop(
        name="alarm_retention",
        label=pgettext_lazy("loop", "Retention of alarms"),
        round=forget,
        every_s=3600,
        called="alarms' retention",
    )
)
