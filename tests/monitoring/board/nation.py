"""The rows of a station that is well."""

from datetime import timedelta

from django.utils import timezone

from constants.models import Device, Site
from monitoring.devices.models import DeviceKind, Equipment, Status
from processing.pipeline.models import Pulse, SweepRow
from tests.harness import VITAL_LOOPS
from tests.publishing.frames import store

MINUTE = timedelta(minutes=1)


def beat(now=None, but=()):
    for loop in VITAL_LOOPS:
        Pulse.objects.update_or_create(
            name=loop, defaults={"at": (now or timezone.now()) - 5 * MINUTE * (loop in but)}
        )


def sweeps(now, minutes=1, sites=None):
    """Each site has reported up to this minute, and is not due again for ten."""
    last = now.replace(second=0, microsecond=0)
    SweepRow.objects.bulk_create(
        SweepRow(
            site=site,
            start=minute,
            changed_at=minute,
            minute=minute,
            next_due=minute + 10 * MINUTE,
            angle_cdeg=170,
            header={},
            simulated=False,
        )
        for site in sites or Site.objects.all()
        for minute in (last - ago * MINUTE for ago in range(minutes))
    )


def frame(now):
    store(now.replace(second=0, microsecond=0), held_min=10)


def device(slug, kind, now, failure="", **values):
    equipment = Equipment.objects.create(
        device=Device.objects.create(slug=slug), kind=kind, host="127.0.0.1", processes=["work"]
    )
    values = {"cpu": 5, "disk:/": 20, "process:work": 1, "link:eth0": 1, **values}
    Status.objects.create(equipment=equipment, polled_at=now, failure=failure, values=values)


def devices(count, now):
    for number in range(count):
        device(f"device-{number}", DeviceKind.values[number % len(DeviceKind)], now)
