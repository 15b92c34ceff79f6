from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from constants.models import Revision
from monitoring.constants.push_out.status import State, standings
from monitoring.devices.measures import Measure
from monitoring.devices.models import DeviceKind
from monitoring.devices.overview import DeviceState, overview
from monitoring.devices.snmp.errors import Cause
from monitoring.web.api import StaffRoute

_LEVELS = "ok, unknown, warning or critical; null if it answers and has no such part."


class DeviceSerializer(serializers.Serializer):
    id = serializers.CharField()
    name = serializers.CharField()
    kind = serializers.CharField(help_text=", ".join(DeviceKind.values))
    reached_through = serializers.CharField(allow_null=True)
    sites = serializers.ListField(child=serializers.CharField())
    address = serializers.CharField(allow_null=True, help_text="The address of its SNMP agent.")
    hardware = serializers.CharField(allow_null=True, help_text=_LEVELS)
    processes = serializers.CharField(allow_null=True, help_text=_LEVELS)
    links = serializers.CharField(help_text="ok, unknown, warning or critical.")
    polled_at = serializers.DateTimeField(allow_null=True)
    answered_at = serializers.DateTimeField(allow_null=True)
    failure = serializers.ChoiceField([cause.name.lower() for cause in Cause], allow_null=True)
    uptime_s = serializers.FloatField(allow_null=True)
    values = serializers.DictField(
        child=serializers.FloatField(allow_null=True),
        help_text="cpu, memory and disk:NAME in %, process:NAME, link:NAME and check:ADDRESS as 1 or 0, "
        "certificate:ADDRESS in days left, in:NAME and out:NAME in bit/s, "
        "and oid:NAME. Null is unknown, as all are while it does not answer.",
    )
    push_out = serializers.ChoiceField(State.values, allow_null=True, help_text="Null if it is only watched.")
    revision = serializers.IntegerField(allow_null=True)
    reported_at = serializers.DateTimeField(allow_null=True)
    problem = serializers.CharField(help_text="Why it cannot load a revision.")


class Devices(StaffRoute):
    @extend_schema(responses=DeviceSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Each device in the order that data flows, its last poll, and the revision that it runs."""
        now = timezone.now()
        taking = {each.device.slug: each.state for each in standings(Revision.objects.latest(), now)}
        rows = [_row(state) | {"push_out": taking.get(state.slug)} for state in overview(now)]
        return Response(DeviceSerializer(rows, many=True).data)


def _row(state: DeviceState) -> dict[str, Any]:
    status, device = state.status, state.equipment.device
    values = {key: value for key, value in state.values.items() if not key.startswith(Measure.PROBE)}
    values |= {
        Measure.PROBE.of(each.name): state.values.get(Measure.PROBE.of(each.pk)) for each in state.probes
    }
    return {
        "id": state.slug,
        **{
            name: getattr(state, name) for name in ("name", "kind", "sites", "hardware", "processes", "links")
        },
        "reached_through": state.parent or None,
        "address": state.equipment.address or None,
        "polled_at": status and status.polled_at,
        "answered_at": status and status.answered_at,
        "failure": (status and status.failure.lower()) or None,
        "uptime_s": status.uptime_s if status and state.answers else None,
        "values": values,
        **{name: getattr(device, name) for name in ("revision", "reported_at", "problem")},
    }
