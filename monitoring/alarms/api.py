"""/api/v1/alarms/."""

from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from constants.language import gettext as _
from monitoring.alarms.acknowledge import acknowledge
from monitoring.alarms.models import Alarm
from monitoring.web.api import StaffRoute
from processing.jobs.loops import is_alive
from publishing.api import parameters
from publishing.api.schema import ErrorSerializer

_CLOSED_A_PAGE = 200


class AlarmSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    kind = serializers.CharField(help_text="station, device or site.")
    subject = serializers.CharField(
        source="slug", help_text="The id of the site or device, if it is about one."
    )
    condition = serializers.CharField(
        source="name", help_text="One of the names in the reference of alarm conditions."
    )
    item = serializers.CharField(help_text="Which disk, process or link.")
    level = serializers.CharField(help_text="warning or critical.")
    text = serializers.CharField()
    advice = serializers.CharField(help_text="What to do, in the language of the request.")
    rain = serializers.BooleanField(
        source="is_rain", help_text="True for a rain notice, and false for equipment."
    )
    turn = serializers.IntegerField(help_text="Grows each time that the alarm is raised or gets worse.")
    sounding = serializers.BooleanField(source="is_sounding")
    unknown = serializers.BooleanField(help_text="It cannot be measured now, and stays as it was.")
    held = serializers.CharField(
        help_text="Why it does not sound: `cause` (another alarm explains it), `window` (a maintenance "
        "window), or empty."
    )
    cause = serializers.IntegerField(
        source="cause_id", allow_null=True, help_text="The id of the alarm that explains it."
    )
    raised_at = serializers.DateTimeField()
    acknowledged_at = serializers.DateTimeField(allow_null=True)
    acknowledged_by = serializers.CharField()
    owner = serializers.CharField(help_text="Who has it in hand, if anyone.")
    cleared_at = serializers.DateTimeField(allow_null=True)
    closed_at = serializers.DateTimeField(allow_null=True)


class AlarmListSerializer(serializers.Serializer):
    current = serializers.BooleanField(
        help_text="False if the alarm checks have stopped: trust nothing here."
    )
    alarms = AlarmSerializer(many=True)


class SeenSerializer(serializers.Serializer):
    turn = serializers.IntegerField(
        min_value=1,
        help_text="The alarm's `turn` as you saw it. The answer is 409 if it has sounded again since.",
    )


class Alarms(StaffRoute):
    @extend_schema(
        parameters=[
            OpenApiParameter(
                "closed_after",
                int,
                description=f"List {_CLOSED_A_PAGE} closed alarms instead, from the first id above this one.",
            )
        ],
        responses={200: AlarmListSerializer, 400: ErrorSerializer},
    )
    def get(self, request: Request) -> Response:
        """The open alarms: those in trouble, and those that cleared and are not yet acknowledged."""
        alarms = Alarm.objects.open().order_by("pk")
        if (after := request.query_params.get("closed_after")) is not None:
            closed = Alarm.objects.filter(pk__gt=parameters.whole_number("closed_after", after))
            alarms = closed.exclude(closed_at=None).order_by("pk")[:_CLOSED_A_PAGE]
        found = {"current": is_alive("alarms", timezone.now()), "alarms": alarms}
        return Response(AlarmListSerializer(found).data)


class Acknowledge(StaffRoute):
    @extend_schema(
        request=SeenSerializer,
        responses={200: AlarmSerializer, 400: ErrorSerializer, 404: ErrorSerializer, 409: ErrorSerializer},
    )
    def post(self, request: Request, number: int) -> Response:
        """Silence an alarm for everyone. It is not cleared."""
        alarm, seen = (
            get_object_or_404(Alarm.objects.exclude(raised_at=None), pk=number),
            SeenSerializer(data=request.data),
        )
        seen.is_valid(raise_exception=True)
        who = request.user.get_username()
        if acknowledge({alarm.pk: seen.validated_data["turn"]}, who=who, now=timezone.now()):
            detail = _("That is not the alarm's present turn: it got worse or came back. List it again.")
            return Response({"detail": detail}, status.HTTP_409_CONFLICT)
        alarm.refresh_from_db()
        return Response(AlarmSerializer(alarm).data)
