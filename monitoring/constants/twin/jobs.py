"""The loop that asks the twin."""

from django.utils import timezone
from django.utils.translation import pgettext_lazy

from monitoring.constants.twin.poller import Poller
from processing.jobs.registry import Loop, declare

_poller = Poller()

declare(
    Loop(
        name="twin_watch",
        label=pgettext_lazy("loop", "Twin watch"),
        round=lambda _now: _poller.poll(timezone.now),
        every_s=1,
        called="twin watch",
    )
)
