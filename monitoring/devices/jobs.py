"""The loops that ask the devices."""

from django.utils import timezone
from django.utils.translation import pgettext_lazy

from constants.models import Revision
from monitoring.devices import poller
from monitoring.devices.conditions import stale_after
from monitoring.devices.console import reader
from processing.jobs.registry import Loop, declare

# Its alarm is among the devices' checks, which it explains.
POLLER = declare(
    Loop(
        name="poller",
        label=pgettext_lazy("loop", "SNMP poller"),
        round=lambda _now: poller.poll(timezone.now),
        every_s=1,
        patience=lambda: stale_after(Revision.objects.latest().constants.station),
        vital=4,
    )
)
declare(
    Loop(
        name="radar_watch",
        label=pgettext_lazy("loop", "Radar watch"),
        round=lambda _now: reader.follow_poller(timezone.now),
        every_s=1,
        called="radar watch",
    )
)
