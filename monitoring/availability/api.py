"""/api/v1/availability/"""

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from monitoring.availability.report import LONGEST, report
from monitoring.web.api import StaffRoute
from publishing.api import parameters
from publishing.api.schema import ErrorSerializer


class AvailabilityQuery(serializers.Serializer):
    start = serializers.CharField(help_text="ISO 8601, with a zone. The first minute.")
    end = serializers.CharField(help_text=f"Not included. At most {LONGEST.days} days later.")


class _Share(serializers.Serializer):
    percent = serializers.FloatField(allow_null=True, help_text="Rounded down. Null if nothing was expected.")
    planned_minutes = serializers.IntegerField(
        help_text="Minutes of planned outage, which are in no other count."
    )


class FramesAvailabilitySerializer(_Share):
    expected = serializers.IntegerField()
    on_time = serializers.IntegerField()
    late = serializers.IntegerField()
    missing = serializers.IntegerField()


class SiteAvailabilitySerializer(_Share):
    id = serializers.CharField(source="subject.slug")
    name = serializers.CharField()
    expected = serializers.IntegerField(help_text="Sweeps. The delivery sweeps of one minute count as one.")
    received = serializers.IntegerField(help_text="On time or late.")
    late = serializers.IntegerField()
    unusable = serializers.IntegerField()
    missing = serializers.IntegerField()
    simulated = serializers.BooleanField()


class DeviceAvailabilitySerializer(_Share):
    id = serializers.CharField(source="subject.slug")
    name = serializers.CharField()
    watched_minutes = serializers.IntegerField(source="expected")
    up_minutes = serializers.IntegerField(source="received")
    down_minutes = serializers.IntegerField(source="missing")


class OutageSerializer(serializers.Serializer):
    kind = serializers.CharField(source="subject.kind", help_text="site, device, or station for the frames.")
    subject = serializers.CharField(source="subject.slug")
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()
    minutes = serializers.IntegerField()
    planned = serializers.BooleanField()
    cause = serializers.CharField()


class AvailabilitySerializer(serializers.Serializer):
    start = serializers.DateTimeField()
    end = serializers.DateTimeField(help_text="The end of the period, or the present if it is not over yet.")
    simulated = serializers.BooleanField(help_text="Whether any simulated data is counted.")
    frames = FramesAvailabilitySerializer()
    sites = SiteAvailabilitySerializer(many=True)
    devices = DeviceAvailabilitySerializer(many=True)
    outages = OutageSerializer(many=True)


class Availability(StaffRoute):
    @extend_schema(
        parameters=[AvailabilityQuery], responses={200: AvailabilitySerializer, 400: ErrorSerializer}
    )
    def get(self, request: Request) -> Response:
        """Sweeps received, frames on time and devices' uptime, with each outage and its cause."""
        start, end = (parameters.time(name, request.query_params.get(name, "")) for name in ("start", "end"))
        return Response(AvailabilitySerializer(report(start, end, timezone.now())).data)
