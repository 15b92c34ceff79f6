"""The routes that every layer has."""

from datetime import datetime
from functools import partial

import numpy as np
from django.http import FileResponse, HttpResponse, HttpResponseBase, HttpResponseRedirect
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, inline_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from constants.errors import BadInput
from constants.language import gettext as _
from processing.records.map_tiles import Tile
from publishing import access
from publishing.api import parameters
from publishing.api.schema import errors
from publishing.csv_download import csv_download
from publishing.layers import downloads, pictures, series
from publishing.layers.layer import OVERVIEW, Field, Json, Layer
from publishing.layers.route import POINT, TIME, LayerRoute
from publishing.layers.serializers import GridOverBasinSerializer
from publishing.layers.sums.models import Basin
from publishing.pictures.legend import Legend

MOST_FRAMES = 360
MAX_AGE_S = 60  # a picture's bytes never change, but the right to fetch them ends


class Listing(LayerRoute):
    """The times that the caller may see, newest first. The `Link` header names the next page, if any."""

    query = (
        OpenApiParameter("before", datetime, description="List only times before this one."),
        OpenApiParameter("after", datetime, description="List only times after this one."),
        OpenApiParameter("limit", int, description=f"1 to {MOST_FRAMES}, which is the default."),
    )

    @classmethod
    def documentation(cls, layer: Layer) -> Json:
        return {"responses": {200: layer.list_serializer(many=True)}}

    def get(self, request: Request, **_path: str) -> Response:
        layer, audience, before, after = self.layer, self.audience(), self.time("before"), self.time("after")
        limit = (
            MOST_FRAMES if (text := self.given("limit")) is None else parameters.whole_number("limit", text)
        )
        if not 1 <= limit <= MOST_FRAMES:
            raise BadInput(_("limit: %(limit)s is not from 1 to %(most)s", limit=limit, most=MOST_FRAMES))
        if before and after and after >= before:
            raise BadInput(_("after: it is not earlier than before"))
        fields = layer.listed(audience, before, after, limit + 1)
        for field in fields:
            layer.prepare(field)
        entries = [layer.describe(field, audience) for field in fields[:limit]]
        page = layer.list_serializer(entries, many=True).data
        if len(fields) <= limit:
            return Response(page)
        query = request.query_params.copy()
        query["before"] = page[-1]["time"]
        return Response(page, headers={"Link": f'<{request.path}?{query.urlencode()}>; rel="next"'})


class Point(LayerRoute):
    """The value of the cell that holds a point."""

    query = (*POINT, TIME)

    @classmethod
    def documentation(cls, layer: Layer) -> Json:
        return {"responses": {200: layer.point_serializer}}

    def get(self, request: Request, **_path: str) -> Response:
        layer, point, field = self.layer, self.point(), self.field()
        return Response(layer.point_serializer(layer.about(field) | layer.at(field, *point)).data)


class BasinMean(LayerRoute):
    """The mean by area over a basin, worked out on request."""

    query = (TIME,)

    @classmethod
    def documentation(cls, layer: Layer) -> Json:
        return {"responses": {200: GridOverBasinSerializer}}

    def get(self, request: Request, number: int, **_path: str) -> Response:
        layer, field, runs = self.layer, self.field(), np.array(get_object_or_404(Basin, pk=number).runs)
        return Response(GridOverBasinSerializer(layer.about(field) | layer.over(field, runs)).data)


class Series(LayerRoute):
    """A point's values over time, oldest first. A step that has no data is missing."""

    query = (
        *POINT,
        OpenApiParameter(
            "start",
            datetime,
            description="The first step. The default is 5 days before `end`, which is also the limit.",
        ),
        OpenApiParameter(
            "end", datetime, description="The last step. The default is the newest, or 5 days after `start`."
        ),
    )

    @classmethod
    def documentation(cls, layer: Layer) -> Json:
        name, of_point = f"{layer.group.title()}Series", layer.point_serializer().fields
        point: Json = {
            **{name: of_point[name] for name in (*layer.no_values, "simulated")},
            "time": serializers.DateTimeField(help_text="The time of the step."),
            "frame_time": serializers.DateTimeField(
                allow_null=True, help_text="The time of the data used. Null if there is none."
            ),
            "version": type(of_point["version"])(allow_null=True),
        }
        whole: Json = {
            "step_min": serializers.IntegerField(
                help_text="The minutes between points. The public gets its film's steps of 5."
            ),
            "simulated": serializers.BooleanField(help_text="True if any point is simulated."),
            **{name: of_point[name] for name in layer.forecast_mark},
            "points": inline_serializer(f"{name}Point", point, many=True),
        }
        return {"responses": {200: inline_serializer(name, whole)}}

    def get(self, request: Request, **_path: str) -> HttpResponseBase:
        # Without a serializer, which takes longer over 5 days than reading the frames does.
        return Response(self.course())

    def course(self) -> Json:
        return series.course(
            self.layer, self.audience(), self.point(), self.minute("start"), self.minute("end")
        )


class SeriesCsv(Series):
    """The same series, for a spreadsheet."""

    @classmethod
    def documentation(cls, layer: Layer) -> Json:
        return {"operation_id": f"api_v1_{layer.group}_series_csv", "responses": {(200, "text/csv"): str}}

    def get(self, request: Request, **_path: str) -> HttpResponseBase:
        layer, course, point = self.layer, self.course(), self.point()
        name = downloads.marks(layer, simulated=course["simulated"]) + layer.name
        return csv_download(
            f"{name}_{point[0]:.4f}_{point[1]:.4f}.csv", series.table(layer, point, course["points"])
        )


class Download(LayerRoute):
    """The grid, or a box of it, as a file. The header `Amagumo-Box` gives the outer edges of its cells."""

    form: downloads.Format
    query = (
        TIME,
        OpenApiParameter(
            "box",
            description="West, south, east and north in degrees, with commas. The default is all of it.",
        ),
    )

    @classmethod
    def documentation(cls, layer: Layer) -> Json:
        return {
            "operation_id": f"api_v1_{layer.group}_grid_{cls.form.suffix}",
            "summary": f"As {cls.form.title}, of at most {cls.form.most_cells:,} cells",
            "responses": {(200, cls.form.content_type): OpenApiTypes.BINARY, **errors(429)},
        }

    def get(self, request: Request, **_path: str) -> FileResponse:
        asked = None if (text := self.given("box")) is None else parameters.box("box", text)
        field = self.field()
        box = downloads.box_for(field, asked, self.form)
        return downloads.response(
            partial(downloads.write, field, box, self.form), self.form.content_type, box
        )


class Picture(LayerRoute):
    """A tile, or else the overview. It is not in the schema: callers take its address from the list."""

    query = (OpenApiParameter("legend"),)
    caches = "private"
    version_mark = ""  # what stands before the version in its address

    def get(self, request: Request, minute: str, version: str, **path: str) -> HttpResponse:
        place = {
            name: parameters.whole_number(name, path[name]) for name in ("zoom", "x", "y") if name in path
        }
        tile, legend = Tile(**place) if place else None, self.given("legend")
        if legend not in (None, *Legend):
            message = _("legend: %(legend)s is not one of %(names)s")
            raise BadInput(message % {"legend": f"{legend!r:.60}", "names": ", ".join(Legend)})
        time, audience, max_age_s = parameters.minute_in_path(minute), self.audience(), MAX_AGE_S
        if (field := self.pictured(audience, time, version)) is None and audience == access.PUBLIC:
            field = self.pictured(access.PUBLIC_IN_GRACE, time, version)
            max_age_s -= access.GRACE.seconds  # so that no cache has it for any longer
        field = self.found(field)
        if version != str(field.version):
            # What was put right is not kept, and a page that is open must not lose its tiles.
            old, new = (f"/{minute}/{self.version_mark}{each}/" for each in (version, field.version))
            moved = request.get_full_path().replace(old, new, 1)
            if moved != request.get_full_path():
                return HttpResponseRedirect(moved)
        png = self.draw(field, tile, Legend(legend or Legend.XRAIN))
        headers = {"Cache-Control": f"{self.caches}, max-age={max_age_s}"}
        return HttpResponse(png, content_type="image/png", headers=headers)

    def pictured(self, audience: access.Audience, minute: datetime, version: str) -> Field | None:
        field = self.layer.find(audience, minute)
        return field if field and field.time == minute else None

    def draw(self, field: Field, tile: Tile | None, colours: Legend) -> bytes:
        return (
            pictures.tile_png(field, tile, colours)
            if tile
            else pictures.broad_map_png(field, OVERVIEW, colours, pictures.language_for(self.given("lang")))
        )
