"""/api/v1/frames/"""

from datetime import UTC, datetime

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from processing.pipeline.models import Frame
from publishing import access, addresses
from publishing.api import parameters
from publishing.api.route import Route
from publishing.api.schema import PERIOD, ErrorSerializer
from publishing.frame_pictures import site_slugs

MOST_FRAMES = 360


class FrameSerializer(serializers.Serializer):
    time = serializers.DateTimeField(source="minute.time", default_timezone=UTC)
    version = serializers.IntegerField(help_text="It rises when the minute is made again.")
    simulated = serializers.BooleanField()
    bounds = serializers.ListField(
        source="bounds_deg",
        child=serializers.FloatField(),
        allow_null=True,
        help_text="West, south, east and north, in degrees. Null if every cell is missing.",
    )
    sites = serializers.SerializerMethodField(help_text="The ids of the radars whose sweeps are in it.")
    image = serializers.SerializerMethodField(help_text="The path of a PNG of the whole frame.")
    maps = serializers.SerializerMethodField(help_text="The paths of the broad maps that are drawn, by area.")
    tiles = serializers.SerializerMethodField(help_text="The path of its tiles, with {z}, {x} and {y}.")

    def get_sites(self, frame: Frame) -> list[str]:
        return site_slugs(frame)

    def get_image(self, frame: Frame) -> str:
        return addresses.image(frame, self.context["audience"])

    def get_maps(self, frame: Frame) -> dict[str, str]:
        names = frame.plot.maps if hasattr(frame, "plot") else []
        return {name: addresses.image(frame, self.context["audience"], name) for name in names}

    def get_tiles(self, frame: Frame) -> str:
        return addresses.tiles(frame, self.context["audience"])


class Frames(Route):
    @extend_schema(
        summary="The frames that the caller may see, newest first",
        description=f"At most {MOST_FRAMES}. If there are more, the `Link` header names the next page.",
        parameters=[OpenApiParameter("before", datetime, description="Only frames before this."), PERIOD],
        responses={200: FrameSerializer(many=True), 400: ErrorSerializer, 403: ErrorSerializer},
    )
    def get(self, request: Request) -> Response:
        audience = self.audience()
        frames = access.visible(audience)
        if (before := request.query_params.get("before")) is not None:
            frames = frames.filter(minute__time__lt=parameters.time("before", before))
        found = list(frames.select_related("plot")[: MOST_FRAMES + 1])
        page = FrameSerializer(found[:MOST_FRAMES], many=True, context={"audience": audience}).data
        if len(found) <= MOST_FRAMES:
            return Response(page)
        query = request.query_params.copy()
        query["before"] = page[-1]["time"]
        return Response(page, headers={"Link": f'<{request.path}?{query.urlencode()}>; rel="next"'})
