"""The layers as a Web Map Tile Service (OGC 07-057r7, RESTful), for QGIS and its like."""

from collections.abc import Collection
from contextlib import suppress
from datetime import UTC
from urllib.parse import urlencode

from django.http import HttpResponse
from django.template.loader import render_to_string
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request

from constants.errors import BadInput
from constants.language import gettext as _
from processing.records.map_tiles import MAX_ZOOM, Tile
from processing.sums import period
from publishing.access import PUBLIC, PUBLIC_IN_GRACE
from publishing.api import parameters
from publishing.api.route import Route, Unfinished
from publishing.api.schema import PERIOD, errors
from publishing.layers import pictures, registry
from publishing.layers.layer import Field, Json, Layer
from publishing.layers.route import LayerRoute
from publishing.pictures.legend import Legend

LATEST = "latest"
_TIMES_LISTED = 72
_WHOLE_WORLD_SCALE = 559082264.0287178  # at WMTS's pixel of 0.28 mm
# What OGC's key-value requests add to any address that a client is given.
_OGC_KEYS = [spelt(key) for key in ("Service", "Request", "Version") for spelt in (str, str.upper, str.lower)]


class Capabilities(Route):
    def known_parameters(self) -> Collection[str]:
        return [*super().known_parameters(), *_OGC_KEYS]

    @extend_schema(
        operation_id="api_v1_wmts_capabilities",
        parameters=[
            OpenApiParameter("start", description="With end, the layers of that period are listed too."),
            OpenApiParameter("end"),
            PERIOD,
        ],
        responses={(200, "application/xml"): OpenApiTypes.STR, **errors(400, 403)},
    )
    def get(self, request: Request) -> HttpResponse:
        """The layers that the caller may see, described for a WMTS client."""
        audience, entries = self.audience(), []
        if any(self.given(name) is not None for name in ("start", "end")):
            period.check(*(parameters.minute(name, self.given(name) or "") for name in ("start", "end")))
        for layer in (each for each in registry.layers() if each.admits(audience)):
            try:
                chosen = layer.choose(self.given)
            except BadInput:  # it needs a period, or a longer one
                continue
            with suppress(Unfinished):
                if fields := chosen.listed(audience, None, None, _TIMES_LISTED):
                    entries.append(self._entry(fields))
        matrices = [(zoom, _WHOLE_WORLD_SCALE / 2**zoom, 2**zoom) for zoom in range(MAX_ZOOM + 1)]
        context = {"layers": entries, "matrices": matrices, "latest": LATEST}
        return HttpResponse(render_to_string("map/wmts.xml", context), "application/xml; charset=utf-8")

    def _entry(self, fields: list[Field]) -> Json:
        layer: Layer = fields[0].layer
        query = {**layer.query, **({"period": token} if (token := self.given("period")) else {})}
        simulated, frame = any(field.simulated for field in fields), layer.frame_of(fields[0])
        marks = "SIMULATED " * simulated + "FORECAST " * layer.is_forecast
        chosen = [f"{name}={text}" for name, text in layer.query.items()]
        folder = self.request.build_absolute_uri(f"/api/v1/wmts/{layer.name}/")
        return {
            "name": layer.name,
            "title": f"{marks}{_(layer.scale.title)} ({', '.join([layer.scale.unit, *chosen])})",
            "bounds": (frame and frame.bounds_deg) or (-180, -85, 180, 85),
            "times": [f"{field.time.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}" for field in fields],
            "tiles": folder
            + "{Time}/{TileMatrix}/{TileCol}/{TileRow}.png"
            + f"?{urlencode(query)}" * bool(query),
        }


class WmtsTile(LayerRoute):
    """It names no version, so it is not cached."""

    schema = None

    def get(self, request: Request, layer: str, time: str, **place: str) -> HttpResponse:
        tile = Tile(**{name: parameters.whole_number(name, text) for name, text in place.items()})
        minute = None if time == LATEST else parameters.minute("time", time)
        audience = self.audience()
        field = self.layer.find(PUBLIC_IN_GRACE if minute and audience == PUBLIC else audience, minute)
        # A tile cannot say that it is of an earlier time than the one that was asked for.
        field = self.found(field if field and minute in (None, field.time) else None)
        png = pictures.tile_png(field, tile, Legend.XRAIN)
        return HttpResponse(png, content_type="image/png")

    def _named(self) -> Layer:
        return registry.named(self.kwargs["layer"])
