"""Who runs the latest revision, and who lags."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from constants import prepared
from constants.accounts.models import Token
from constants.models import Device, Revision
from constants.push_out import REPORT_EVERY

TIME_TO_TAKE = timedelta(seconds=10)
SILENT_AFTER = 3 * REPORT_EVERY


class State(models.TextChoices):
    CURRENT = "current", _("Up to date")
    TAKING = "taking", _("Taking it")
    LAGGING = "lagging", _("Lagging")
    FAILING = "failing", _("Cannot load")
    SILENT = "silent", _("Silent")


@dataclass(frozen=True)
class Standing:
    device: Device
    state: State

    @property
    def is_trouble(self) -> bool:
        return self.state not in (State.CURRENT, State.TAKING)


def standings(latest: Revision, now: datetime) -> list[Standing]:
    """Those in trouble first. A device that is only watched, such as a switch, takes no constants."""
    found = [Standing(device, _state(device, latest, now)) for device in _takers()]
    return sorted(found, key=lambda standing: not standing.is_trouble)


@prepared.rows
def _takers() -> models.QuerySet[Device]:
    with_token = Token.objects.filter(kind=Token.Kind.DEVICE).values("name")
    takers = Device.objects.filter(Q(equipment=None) | ~Q(reported_at=None) | Q(slug__in=with_token))
    return takers.order_by("slug")


def _state(device: Device, latest: Revision, now: datetime) -> State:
    if device.problem:
        return State.FAILING
    if device.revision is not None and device.revision != latest.number:
        # From the first revision that it missed, or a run of edits would hide it.
        missed = Revision.objects.filter(number=device.revision + 1).first()
        return State.TAKING if missed and now - missed.created_at < TIME_TO_TAKE else State.LAGGING
    if device.revision is None or device.reported_at is None or now - device.reported_at > SILENT_AFTER:
        return State.SILENT
    return State.CURRENT
