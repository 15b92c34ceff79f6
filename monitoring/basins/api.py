"""/api/v1/basins/"""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

from django.http import StreamingHttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from constants.errors import BadFile, BadInput
from monitoring.web import strict_input
from processing.sums import basins, geojson
from processing.sums.terms import WINDOWS_MIN
from publishing.api.route import Route
from publishing.api.schema import PERIOD, errors
from publishing.basins import basin_rain, basin_store
from publishing.csv_download import csv_download
from publishing.layers.route import TIME
from publishing.layers.sums.models import Basin

_SPAN = [
    OpenApiParameter(
        "start", datetime, description="The default is a day before `end`. It may be up to 5 days before."
    ),
    OpenApiParameter(
        "end", datetime, description="The default is the newest frame, or 5 days after `start`."
    ),
    PERIOD,
]


class BasinMeanSerializer(serializers.Serializer):
    state = serializers.ChoiceField(
        basins.STATES,
        source="mean.state",
        help_text="`partial` means that only some of the basin's cells have a sum.",
    )
    mean_mm = serializers.FloatField(
        source="mean.mean_mm", allow_null=True, help_text="The mean over the part that is covered."
    )
    covered = serializers.FloatField(source="mean.covered", help_text="The share of the area that has a sum.")
    at_least_mm = serializers.FloatField(
        source="mean.at_least_mm",
        help_text="The rain that was measured, spread over the whole basin. The true mean is no less.",
    )
    time = serializers.DateTimeField(
        allow_null=True, default_timezone=UTC, help_text="Null if there is no sum."
    )
    simulated = serializers.BooleanField()


def _by_window() -> serializers.DictField:
    return serializers.DictField(
        child=BasinMeanSerializer(), help_text=f"By window: {', '.join(WINDOWS_MIN)}."
    )


class BasinSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    name = serializers.CharField()
    area_km2 = serializers.FloatField()
    threshold_mm = serializers.FloatField(
        allow_null=True, help_text="The level of its rain alarm. Null if it has none."
    )
    threshold_window = serializers.ChoiceField(
        list(WINDOWS_MIN), help_text="The sum that the threshold applies to."
    )
    over_threshold = serializers.BooleanField(
        allow_null=True, help_text="It is null, and never false, while less than 90% of the basin is covered."
    )
    sums = _by_window()


class BasinStepSerializer(serializers.Serializer):
    time = serializers.DateTimeField(default_timezone=UTC)
    sums = _by_window()


class BasinChangeSerializer(serializers.Serializer):
    name = serializers.CharField(required=False, max_length=geojson.LONGEST_NAME)
    threshold_mm = serializers.FloatField(required=False, allow_null=True, help_text="Null for no alarm.")
    threshold_window = serializers.ChoiceField(
        list(WINDOWS_MIN), required=False, help_text="The sum that the threshold applies to."
    )


class NewBasinQuery(BasinChangeSerializer):
    replace = serializers.BooleanField(
        default=False, help_text="A basin of the same name gets the new shape."
    )


class _BasinRoute(Route):
    def described(self, found: Sequence[Basin]) -> Any:
        means, rows = basin_rain.at(self.audience(), found, self.minute("time")), []
        for basin in found:
            window = basin_store.window_of(basin)
            is_over = means[basin.pk][window].exceeds(basin.threshold_mm)
            more = {"threshold_window": window, "over_threshold": is_over, "sums": means[basin.pk]}
            rows.append(vars(basin) | more | {"area_km2": round(basin.area_km2, 2)})
        return BasinSerializer(rows, many=True).data

    def course(self, basin: Basin) -> dict[datetime, basin_rain.ByWindow]:
        return basin_rain.course(self.audience(), basin, self.minute("start"), self.minute("end"))


class Basins(_BasinRoute):
    parser_classes = (strict_input.RawFile,)

    @extend_schema(
        operation_id="api_v1_basins_list",
        parameters=[TIME, PERIOD],
        responses={200: BasinSerializer(many=True), **errors(400, 401)},
    )
    def get(self, request: Request) -> Response:
        """Lists every basin, with its mean rain."""
        return Response(self.described(list(Basin.objects.defer("runs", "outline").order_by("name"))))

    @extend_schema(
        parameters=[NewBasinQuery],
        request={"application/geo+json": OpenApiTypes.BINARY},
        responses={201: BasinSerializer(many=True), **errors(400, 401, 403)},
    )
    def post(self, request: Request) -> Response:
        """Add basins from GeoJSON, a zipped shapefile or a GeoPackage.

        With `name`, the whole file is one basin.
        """
        asked = strict_input.query(request, NewBasinQuery)
        try:
            shapes = geojson.read(request.data.get("file", b""), "", asked.pop("name", ""))
        except BadFile as error:  # to a route, that is a stored file which cannot be read
            raise BadInput(str(error)) from error
        author, replace = request.user.get_username(), asked.pop("replace")
        added = basin_store.add(shapes, asked, replace=replace, author=author, now=timezone.now())
        return Response(self.described(added), status.HTTP_201_CREATED)


class OneBasin(_BasinRoute):
    parser_classes = (strict_input.StrictJson,)

    @extend_schema(parameters=[TIME, PERIOD], responses={200: BasinSerializer, **errors(400, 401, 404)})
    def get(self, request: Request, number: int) -> Response:
        """One basin, with its mean rain."""
        return Response(self.described([get_object_or_404(Basin, pk=number)])[0])

    @extend_schema(
        request=BasinChangeSerializer, responses={200: BasinSerializer, **errors(400, 401, 403, 404)}
    )
    def patch(self, request: Request, number: int) -> Response:
        """Change a basin's name or threshold."""
        basin = get_object_or_404(Basin, pk=number)
        basin_store.change(
            basin, strict_input.body(request, BasinChangeSerializer), author=request.user.get_username()
        )
        return Response(self.described([basin])[0])

    @extend_schema(responses={204: None, **errors(401, 403, 404)})
    def delete(self, request: Request, number: int) -> Response:
        """Remove a basin and its stored means."""
        basin_store.remove(get_object_or_404(Basin, pk=number), author=request.user.get_username())
        return Response(status=status.HTTP_204_NO_CONTENT)


class Outlines(Route):
    @extend_schema(responses={200: OpenApiTypes.OBJECT, **errors(401)})
    def get(self, request: Request) -> Response:
        """Every basin as GeoJSON, thinned for a map."""
        features = [
            {
                "type": "Feature",
                "id": number,
                "properties": {"name": name},
                "geometry": {"type": "MultiPolygon", "coordinates": outline},
            }
            for number, name, outline in Basin.objects.order_by("name").values_list("pk", "name", "outline")
        ]
        return Response({"type": "FeatureCollection", "features": features})


class BasinSeries(_BasinRoute):
    @extend_schema(parameters=_SPAN, responses={200: BasinStepSerializer(many=True), **errors(400, 401, 404)})
    def get(self, request: Request, number: int) -> Response:
        """A basin's means at every tenth minute, oldest first."""
        steps = self.course(get_object_or_404(Basin, pk=number))
        rows = [{"time": time, "sums": step} for time, step in steps.items()]
        return Response(BasinStepSerializer(rows, many=True).data)


class BasinCsv(_BasinRoute):
    @extend_schema(
        operation_id="api_v1_basins_series_csv",
        parameters=_SPAN,
        responses={(200, "text/csv"): OpenApiTypes.STR, **errors(400, 401, 404)},
    )
    def get(self, request: Request, number: int) -> StreamingHttpResponse:
        """The same series as CSV."""
        steps = self.course(basin := get_object_or_404(Basin, pk=number))
        mark = "SIMULATED-" if basin_rain.is_simulated(*steps.values()) else ""
        return csv_download(f"{mark}basin-{basin.pk}.csv", basin_rain.table(basin, steps))
