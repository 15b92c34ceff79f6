"""The storage round."""

from datetime import timedelta

from django.utils import timezone
from django.utils.translation import pgettext_lazy

from processing.archive import upkeep
from processing.jobs.registry import Loop, declare

declare(
    Loop(
        name="storage",
        label=pgettext_lazy("loop", "Storage"),
        round=lambda _now: upkeep.keep(timezone.now),
        every_s=10,
        called="storage round",
        patience=lambda: timedelta(minutes=30),
    )
)
