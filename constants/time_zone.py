"""Keeping the station's clock, and Django's, on `station_time_zone`."""

from contextlib import suppress
from typing import Any

from django.db import Error
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.deprecation import MiddlewareMixin
from django.utils.functional import lazy

from constants import clock, prepared
from constants.models import Revision

_WITHOUT_DATABASE = ("/emergency/", "/healthz")


def follow() -> None:
    """Take the zone of the latest revision."""
    zone = next((zone for (zone,) in _latest_zone()), None)
    clock.set_zone(zone or clock.DEFAULT_ZONE)
    activate()


@prepared.rows
def _latest_zone() -> QuerySet[Any]:
    return Revision.objects.order_by("-number").values_list("document__station__station_time_zone")[:1]


def activate() -> None:
    """Django keeps a zone for each thread. This needs no database."""
    timezone.activate(clock.zone())


def _with_zone(text: object) -> str:
    return str(text) % {"zone": clock.zone_label()}


with_zone = lazy(_with_zone, str)  # for a form's label that holds %(zone)s


class StationZone(MiddlewareMixin):
    def process_request(self, request: HttpRequest) -> None:
        activate()
        if not request.path.startswith(_WITHOUT_DATABASE):
            with suppress(Error):  # a view that needs the database says so itself
                follow()
