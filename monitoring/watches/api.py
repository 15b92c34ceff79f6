"""/api/v1/watches/: the caller's own, and nobody else's."""

from collections.abc import Iterable
from datetime import UTC
from typing import Any

from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from constants.accounts.models import User
from monitoring.watches import rules, sentences, store
from monitoring.watches.models import LONGEST_NAME, Level, Notice, Watch
from monitoring.watches.reading import Reading
from monitoring.web import strict_input
from publishing.api.route import Route
from publishing.api.schema import errors
from publishing.layers.sums.models import Basin

MOST_NOTICES = 200


def _number(help_text: str) -> serializers.FloatField:
    return serializers.FloatField(required=False, allow_null=True, help_text=help_text)


def _time(help_text: str = "") -> serializers.DateTimeField:
    return serializers.DateTimeField(allow_null=True, default_timezone=UTC, help_text=help_text)


class WatchChangeSerializer(serializers.Serializer):
    name = serializers.CharField(required=False, max_length=LONGEST_NAME)
    basin = serializers.PrimaryKeyRelatedField(
        queryset=Basin.objects.all(),
        pk_field=serializers.IntegerField(min_value=1, max_value=2**31 - 1),
        required=False,
        allow_null=True,
        help_text="A basin's id. Give this, or `lat` and `lon`, or `box`.",
    )
    lat = _number("Degrees north.")
    lon = _number("Degrees east.")
    radius_km = _number("Watch the area within this distance of the point.")
    box = serializers.CharField(
        required=False,
        allow_blank=True,
        max_length=100,
        help_text="West, south, east and north in degrees, with commas.",
    )
    layer = serializers.CharField(
        required=False,
        max_length=60,
        help_text="`rain` for the rate, a fixed or adjusted sum, `cumulative` or `soil-water`. The "
        "default is `1h`.",
    )
    ahead_min = serializers.ChoiceField(
        store.AHEAD_MIN, required=False, help_text="How many minutes of the forecast to take in."
    )
    caution = _number("The caution level, in the layer's unit.")
    danger = _number("The danger level, in the layer's unit.")


class WatchSerializer(WatchChangeSerializer):
    id = serializers.IntegerField()
    state = serializers.CharField(
        help_text="`below`, `caution`, `danger` or `unknown`. A place that is only partly measured is "
        "never `below`."
    )
    lost = serializers.CharField(allow_null=True, help_text=f"One of: {', '.join(sentences.CAUSES)}.")
    time = _time("The time of `value`.")
    value = _number("Null if it is missing.")
    covered = serializers.FloatField(help_text="The share of the place that is measured.")
    lacks_earlier_rain = serializers.BooleanField(
        help_text="Some earlier rain was not measured, so the true value may be higher."
    )
    simulated = serializers.BooleanField()
    caution_expected = _time("When the forecast reaches the caution level.")
    danger_expected = _time("When the forecast reaches the danger level.")


class WatchNoticeSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    watch = serializers.IntegerField(source="watch_id", allow_null=True)
    kind = serializers.CharField(help_text=f"One of: {', '.join(Notice.Kind.values)}.")
    level = serializers.CharField(allow_null=True, help_text="caution or danger.")
    at = _time()
    expected_at = _time("When the forecast reaches the level.")
    simulated = serializers.BooleanField()
    subject = serializers.CharField()
    text = serializers.CharField()
    link = serializers.CharField()
    acknowledged_at = _time()


def _described(watch: Watch) -> Any:
    reading = Reading(**watch.reading)
    state = rules.state_of(watch, reading, timezone.now())
    below = "below" if state.lost in ("", "forecast") and not reading.is_partial else "unknown"
    found = {name: getattr(watch, name) for name in ("id", *store.FIELDS)} | {
        "state": state.reached.name.lower() if state.reached else below,
        "lost": state.lost or None,
        "time": reading.time,
        "value": reading.value if reading.covered or reading.value else None,
        "covered": reading.covered,
        "lacks_earlier_rain": reading.lacks_earlier_rain,
        "simulated": reading.simulated,
        "caution_expected": reading.expected_at(Level.CAUTION) if state.expected else None,
        "danger_expected": reading.expected_at(Level.DANGER) if state.expected else None,
    }
    return WatchSerializer(found).data


def _said(notices: Iterable[Notice]) -> Any:
    rows = []
    for notice in notices:
        reading, is_forecast = Reading(**notice.reading), notice.kind == Notice.Kind.EXPECTED
        more = {
            "level": Level(notice.level).name.lower() if notice.level else None,
            "expected_at": reading.expected_at(notice.level) if is_forecast else None,
            "simulated": reading.simulated,
            "subject": sentences.headline(notice),
            "text": " ".join(sentences.details(notice)),
        }
        rows.append(vars(notice) | more)
    return WatchNoticeSerializer(rows, many=True).data


class Watches(Route):
    parser_classes = (strict_input.StrictJson,)

    @extend_schema(
        operation_id="api_v1_watches_list", responses={200: WatchSerializer(many=True), **errors(401)}
    )
    def get(self, request: Request) -> Response:
        """Your watches, each with its present state."""
        return Response(
            [_described(each) for each in Watch.objects.filter(user=request.user.pk).order_by("pk")]
        )

    @extend_schema(request=WatchChangeSerializer, responses={201: WatchSerializer, **errors(400, 401)})
    def post(self, request: Request) -> Response:
        """Add a watch on a basin, a point or a box."""
        asked = strict_input.body(request, WatchChangeSerializer)
        added = store.save(
            Watch(user=User.objects.get(username=request.user.get_username()), layer="1h"), asked
        )
        return Response(_described(added), status.HTTP_201_CREATED)


class OneWatch(Route):
    parser_classes = (strict_input.StrictJson,)

    def own(self, number: int) -> Watch:
        return get_object_or_404(Watch, pk=number, user=self.request.user.pk)

    @extend_schema(responses={200: WatchSerializer, **errors(401, 404)})
    def get(self, request: Request, number: int) -> Response:
        """One of your watches."""
        return Response(_described(self.own(number)))

    @extend_schema(request=WatchChangeSerializer, responses={200: WatchSerializer, **errors(400, 401, 404)})
    def patch(self, request: Request, number: int) -> Response:
        """Change the fields that are given."""
        watch = self.own(number)
        return Response(_described(store.save(watch, strict_input.body(request, WatchChangeSerializer))))

    @extend_schema(responses={204: None, **errors(401, 404)})
    def delete(self, request: Request, number: int) -> Response:
        """Remove a watch. Its notices stay."""
        self.own(number).delete()
        return Response(status=status.HTTP_204_NO_CONTENT)


class Notices(Route):
    @extend_schema(responses={200: WatchNoticeSerializer(many=True), **errors(401)})
    def get(self, request: Request) -> Response:
        """Your latest 200 notices, newest first."""
        return Response(_said(Notice.objects.filter(user=request.user.pk).order_by("-pk")[:MOST_NOTICES]))


class Acknowledge(Route):
    @extend_schema(request=None, responses={200: WatchNoticeSerializer, **errors(401, 404)})
    def post(self, request: Request, number: int) -> Response:
        """Acknowledge a notice."""
        store.acknowledge(own := Notice.objects.filter(pk=number, user=request.user.pk), timezone.now())
        return Response(_said([get_object_or_404(own)])[0])
