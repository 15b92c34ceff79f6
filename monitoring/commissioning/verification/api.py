"""/api/v1/gauges/ and /api/v1/sites/SLUG/scores/"""

import math
from dataclasses import asdict
from datetime import timedelta
from typing import IO, Any

from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from constants.errors import BadFile, BadInput
from constants.language import gettext as _
from constants.models import Site
from monitoring.commissioning.verification.models import DailyScore
from monitoring.web import strict_input
from monitoring.web.api import StaffRoute
from processing.gauges import amounts, reader
from processing.gauges.records import DAY_MIN, Hints, time_of
from processing.gauges.store import storage
from processing.gauges.store.models import Gauge
from publishing.api import parameters
from publishing.api.schema import ErrorSerializer

LONGEST = timedelta(days=31)
SCORES_LISTED = 366


class GaugeSerializer(serializers.ModelSerializer):
    class Meta:
        model = Gauge
        fields = ("code", "name", "lat_deg", "lon_deg", "is_disdrometer")


class GaugeImportQuery(serializers.Serializer):
    time_zone = serializers.CharField(
        required=False, max_length=60, help_text="The zone of times that name none, such as JST."
    )
    unit = serializers.ChoiceField(
        amounts.UNITS, required=False, help_text="The unit, if the file names none."
    )
    minutes = serializers.IntegerField(
        required=False, min_value=1, max_value=DAY_MIN, help_text="The length of a period."
    )
    time = serializers.CharField(required=False, max_length=60, help_text="The time, if the file has none.")
    gauge = serializers.CharField(
        required=False, max_length=100, help_text="The gauge, if the file names none."
    )
    good = serializers.CharField(
        required=False, max_length=100, help_text="The quality marks that mean a good value, with commas."
    )
    dry_run = serializers.BooleanField(default=False, help_text="Check and answer, but store nothing.")


class GaugeImportSerializer(serializers.Serializer):
    gauges = serializers.IntegerField()
    added = serializers.IntegerField()
    changed = serializers.IntegerField()
    unchanged = serializers.IntegerField()
    unplaced = serializers.ListField(child=serializers.CharField(), help_text="Gauges that have no position.")
    notes = serializers.ListField(child=serializers.CharField(), help_text="What was assumed.")


class GaugeReadingsQuery(serializers.Serializer):
    gauge = serializers.CharField(help_text="The gauge's code.")
    start = serializers.CharField(help_text="Readings that end after this time are listed.")
    end = serializers.CharField(help_text="At most 31 days later.")


class GaugeReadingSerializer(serializers.Serializer):
    end = serializers.CharField()
    minutes = serializers.IntegerField()
    rain_mm = serializers.FloatField(allow_null=True, help_text="Null is missing.")


class DailyScoreSerializer(serializers.ModelSerializer):
    class Meta:
        model = DailyScore
        exclude = ("id", "site", "gauge_digest", "neighbour_digest")
        extra_kwargs = {
            "gauge_bias_db": {"help_text": "How far Zh must fall for Z-R's total to be the gauges'."},
            "neighbours": {"help_text": "The `samples` and `bias_db` against each neighbour, by its id."},
            "neighbour_bias_db": {"help_text": "How much higher Zh reads than the neighbours', as a median."},
        }


class _GaugeFile(strict_input.RawFile):
    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None) -> Any:
        first = super().parse(stream, media_type)["file"]
        return {"file": first + stream.read(reader.LARGEST_FILE_BYTES + 1 - len(first))}


class Gauges(StaffRoute):
    @extend_schema(responses=GaugeSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Every gauge and disdrometer."""
        return Response(GaugeSerializer(Gauge.objects.order_by("code"), many=True).data)


class Readings(StaffRoute):
    parser_classes = (_GaugeFile,)

    @extend_schema(
        parameters=[GaugeReadingsQuery],
        responses={200: GaugeReadingSerializer(many=True), 400: ErrorSerializer},
    )
    def get(self, request: Request) -> Response:
        """One gauge's readings, as they are stored."""
        asked = strict_input.query(request, GaugeReadingsQuery)
        start, end = (parameters.time(name, asked[name]) for name in ("start", "end"))
        if not timedelta() < end - start <= LONGEST:
            raise BadInput(_("end: it must be after start, by at most %(days)s days", days=LONGEST.days))
        rows = [
            {
                "end": f"{time_of(end_min):%Y-%m-%dT%H:%M:%SZ}",
                "minutes": each.step_min,
                "rain_mm": None if math.isnan(mm) else mm,
            }
            for each in storage.readings(start, end, code=get_object_or_404(Gauge, code=asked["gauge"]).code)
            for end_min, mm in zip(each.end_min.tolist(), each.rain_mm.tolist(), strict=True)
        ]
        return Response(rows)

    @extend_schema(
        parameters=[GaugeImportQuery],
        request={"application/octet-stream": OpenApiTypes.BINARY},
        responses={200: GaugeImportSerializer, 400: ErrorSerializer},
    )
    def post(self, request: Request) -> Response:
        """Store a gauge file, which is the body. All of it is stored, or none."""
        asked = strict_input.query(request, GaugeImportQuery)
        dry_run = asked.pop("dry_run")
        try:
            file = reader.read(request.data.get("file", b""), "the file", Hints(**asked))
        except BadFile as error:  # to a route, that is a stored file which cannot be read
            raise BadInput(str(error)) from error
        stored = storage.store(
            [file], author=request.user.get_username(), now=timezone.now(), dry_run=dry_run
        )
        return Response(asdict(stored))


class Scores(StaffRoute):
    @extend_schema(responses={200: DailyScoreSerializer(many=True), 404: ErrorSerializer})
    def get(self, request: Request, slug: str) -> Response:
        """A site's latest 366 daily scores, newest first. A score is null if there was too little rain."""
        scores = get_object_or_404(Site, slug=slug).daily_scores.order_by("-day")[:SCORES_LISTED]
        return Response(DailyScoreSerializer(scores, many=True).data)
