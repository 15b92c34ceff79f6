"""A worker's side of push-out: loading a revision, and reporting the one that it runs."""

import logging
import os
import re
from datetime import datetime, timedelta
from typing import Any

from django.db.models import QuerySet

from constants import prepared
from constants.declarations import DECLARED
from constants.errors import BadInput
from constants.language import gettext as _
from constants.language import joined
from constants.models import Device, Revision

DEVICE_VARIABLE = "AMAGUMO_DEVICE"
REPORT_EVERY = timedelta(seconds=10)

log = logging.getLogger(__name__)
_sound: set[str] = set()  # digests of the documents that this process has checked


class CannotLoad(OSError):
    """This worker must not use a revision. It is no fault of the job's, which another worker may yet do."""


def slug_for(name: str) -> str:
    return "-".join(re.findall("[a-z0-9]+", name.lower()))[:64] or "station"


def this_device() -> str:
    return slug_for(os.environ.get(DEVICE_VARIABLE, ""))


def load(revision: Revision, now: datetime) -> None:
    """Call it before a job. If this worker cannot use every value, it reports that and raises."""
    if cause := _fault_of(revision):
        problem = _("cannot load %(revision)s: %(cause)s", revision=revision, cause=cause)
        fields = {"problem": problem, "problem_revision": revision.number, "reported_at": now}
        Device.objects.update_or_create(slug=this_device(), defaults=fields)
        raise CannotLoad(joined(" ", [this_device(), problem]))


def follow(now: datetime) -> None:
    """Take the latest revision and report it. A worker calls this before its first job, then regularly."""
    latest = Revision.objects.latest()
    if not _fault_of(latest) and _has_reported(this_device(), latest.number, now):
        return
    device = Device.objects.filter(slug=this_device()).first() or Device(slug=this_device())
    running = device.revision
    try:
        load(latest, now)
        running = latest.number
        # A problem stands until that very revision loads, since an old minute may still need it.
        for troubled in Revision.objects.filter(number=device.problem_revision or 0):
            load(troubled, now)
    except CannotLoad as error:
        if not str(error).endswith(device.problem or "\n"):
            log.error(_("%(cause)s. It does no work under that revision", cause=error))
        Device.objects.filter(slug=device.slug).update(revision=running)
        return
    report(device.slug, running, "", now)


def report(slug: str, revision: int | None, problem: str, now: datetime) -> None:
    fields = {"revision": revision, "problem": problem, "problem_revision": None, "reported_at": now}
    Device.objects.update_or_create(slug=slug, defaults=fields)


@prepared.rows
def _has_reported(slug: str, revision: int, now: datetime) -> QuerySet[Any]:
    lately = Device.objects.filter(reported_at__gt=now - REPORT_EVERY, reported_at__lte=now)
    return lately.filter(slug=slug, revision=revision, problem="").values_list("pk")


def _fault_of(revision: Revision) -> str:
    if not revision.is_as_saved:
        return _("it has changed since it was saved")
    if revision.digest not in _sound:
        try:
            for key, value in revision.constants.stored.items():
                if key.name not in DECLARED:
                    return _("%(name)s needs a newer Amagumo", name=key.name)
                key.constant.clean(value)
        except BadInput as error:
            return str(error)
        _sound.add(revision.digest)
    return ""
