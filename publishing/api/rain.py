"""/api/v1/rain/"""

import math
from dataclasses import dataclass
from datetime import UTC, datetime

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from processing.mesh import CellFlag
from processing.pipeline.models import Frame
from publishing import access
from publishing.api import parameters
from publishing.api.route import NoFrame, Route
from publishing.api.schema import PERIOD, ErrorSerializer

FLAG_NAMES = {
    CellFlag.VALID: "valid",
    CellFlag.EXTINCTION: "extinction",
    CellFlag.KDP: "kdp",
    CellFlag.RAIN_LAYER: "rain_layer",
}


@dataclass(frozen=True)
class Reading:
    """The defaults are the answer of a station that has no frame."""

    state: str = "missing"
    rate_mm_h: float | None = None
    flags: tuple[str, ...] = ()
    time: datetime | None = None
    version: int | None = None
    simulated: bool = False

    @classmethod
    def of(cls, frame: Frame, lat_deg: float, lon_deg: float) -> "Reading":
        with frame.open() as grid:
            rate_mm_h, flags = grid.at(lat_deg, lon_deg)
        missing = math.isnan(rate_mm_h)
        return cls(
            state="missing" if missing else "rain" if rate_mm_h > 0 else "dry",
            rate_mm_h=None if missing else rate_mm_h,
            flags=tuple(name for flag, name in FLAG_NAMES.items() if flag in flags),
            time=frame.minute.time,
            version=frame.version,
            simulated=frame.simulated,
        )


class ReadingSerializer(serializers.Serializer):
    state = serializers.ChoiceField(["rain", "dry", "missing"])
    rate_mm_h = serializers.FloatField(allow_null=True, help_text="0 when dry, null when missing.")
    flags = serializers.ListField(
        child=serializers.CharField(), help_text=f"Any of {', '.join(FLAG_NAMES.values())}."
    )
    time = serializers.DateTimeField(
        allow_null=True, default_timezone=UTC, help_text="The frame's, however old. Null if there is none."
    )
    version = serializers.IntegerField(allow_null=True, help_text="The frame's.")
    simulated = serializers.BooleanField()


class Rain(Route):
    @extend_schema(
        summary="The rain at a point",
        parameters=[
            OpenApiParameter("lat", float, required=True, description="Degrees north, -90 to 90."),
            OpenApiParameter("lon", float, required=True, description="Degrees east, -180 to 180."),
            OpenApiParameter("time", datetime, description="With its zone. Without it, the newest frame."),
            PERIOD,
        ],
        responses={200: ReadingSerializer, **dict.fromkeys((400, 403, 404, 503), ErrorSerializer)},
    )
    def get(self, request: Request) -> Response:
        query = request.query_params
        lat_deg = parameters.degrees("lat", query.get("lat"), 90)
        lon_deg = parameters.degrees("lon", query.get("lon"), 180)
        if "time" in query:
            minute = parameters.time("time", query["time"]).replace(second=0, microsecond=0)
            if not (frame := access.frame_at(self.audience(), minute)):
                raise NoFrame
        else:
            frame = access.visible(self.audience()).first()
        return Response(ReadingSerializer(Reading.of(frame, lat_deg, lon_deg) if frame else Reading()).data)
