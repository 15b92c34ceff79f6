"""What a layer is. Routes, pictures, series, downloads and the members' map know nothing else of one."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager
from copy import copy
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple, Self
from urllib.parse import urlencode

from django.db.models import OuterRef, QuerySet, Subquery
from rest_framework.serializers import Serializer

from constants.accounts.roles import Role
from constants.errors import BadFile, BadInput
from constants.language import gettext as _
from processing.formats.quantity import Quantity
from processing.pipeline.models import Frame
from processing.records.map_tiles import Tile
from processing.records.mesh import Box, Grid, box_around, mosaic
from processing.sums import basins
from publishing import access
from publishing.access import Audience
from publishing.api.parameters import MINUTE_FORMAT
from publishing.layers import serializers
from publishing.pictures import tiles
from publishing.pictures.legend import Legend, Scale

Json = dict[str, Any]
OVERVIEW, TILES = "overview", "{z}/{x}/{y}"


class Parameter(NamedTuple):
    """A choice within a layer, such as a forecast's lead. Each of the layer's routes takes it."""

    name: str
    help: str
    parse: Callable[[str, str], Any]  # of the name and the text, as in `publishing.api.parameters`
    default: str | None = None  # without one, it must be given


class Field(NamedTuple):
    """One version of a layer at one time. Its cells never change."""

    layer: "Layer"
    row: Any
    time: datetime  # a forecast's is that of the frame from which it starts
    version: int | str
    simulated: bool
    checksum: str = ""  # if the version alone could be used again for other cells


class Held(NamedTuple):
    """The values at a point, and the minutes that they stand for."""

    time: datetime
    until: datetime
    version: int | str
    simulated: bool
    values: Json | BadFile | OSError


class Layer(ABC):
    """A grid over time. It needs a name, a group, a quantity, a scale, `rows` and `open`.

    To work a grid out on request, override `find`, and check there that the audience may see each minute.
    To let the public in by a setting, set `role = Role.ANYONE` and override `admits`. To say more at a point,
    override `at` and `no_values`, and set `point_serializer`. A further route subclasses `LayerRoute`.
    """

    name: str
    group: str  # its routes are under /api/v1/GROUP/NAME/. The layers of a group have one role and one shape.
    quantity: Quantity
    scale: Scale
    noun = _("grid")  # what messages call one of its fields
    role = Role.MAP
    parameters: tuple[Parameter, ...] = ()
    is_forecast = False
    looks_back = timedelta()  # how much rain from before its time a field tells of
    stands_for = timedelta()  # how long after its time a field is still given
    kept_for: timedelta | None = None  # back from the newest frame. None: for as long as its frames.
    step_min = 1  # of a series
    formats: tuple[str, ...] = ("nc", "tif", "csv")
    time_column = "time"
    value_name = "value"
    list_serializer: type[Serializer] = serializers.GridSerializer
    point_serializer: type[Serializer] = serializers.GridAtPointSerializer

    query: Mapping[str, str] = {}  # the parameters, as they were written
    chosen: Mapping[str, Any] = {}  # and as they were read

    @abstractmethod
    def rows(self) -> QuerySet[Any]:
        """Those that are ready. Each has a `time`, a `version`, `simulated`, and its frame's `minute`."""

    @abstractmethod
    def open(self, field: Field, within: Box | None = None) -> AbstractContextManager[Grid]:
        """On the 250 m mesh, with NaN for missing. The cells outside `within` are not needed."""

    def choose(self, given: Callable[[str], str | None]) -> Self:
        """This layer with its parameters set."""
        query, layer = {}, copy(self)
        for name, _help, _parse, default in self.parameters:
            if (text := default if given(name) is None else given(name)) is None:
                raise BadInput(_("%(name)s: no value was given", name=name))
            query[name] = text
        layer.query = query
        layer.chosen = {each.name: each.parse(each.name, query[each.name]) for each in self.parameters}
        return layer

    @property
    def lead(self) -> timedelta:
        """How far after its time a forecast's field lies."""
        return timedelta(minutes=self.chosen.get("lead", 0))

    # Which times there are, and who may see them

    def admits(self, audience: Audience) -> bool:
        return audience.role.includes(self.role)

    def visible(self, audience: Audience) -> QuerySet[Any]:
        """The rows whose frames the audience may see, newest first."""
        rows, frames = self.rows().order_by("-time"), access.visible(audience)
        oldest = frames.values_list("minute__time", flat=True).last()
        if oldest is None or not self.admits(audience):
            return rows.none()
        rows = rows.filter(time__gte=oldest)  # or each older row would be tried
        if period := audience.period:  # a link gives nothing of the rain outside its period
            rows = rows.filter(time__lte=period.end)
            earlier = Frame.objects.listed().filter(minute__time__lt=period.start)
            if self.looks_back and (frame := earlier.first()):
                rows = rows.filter(time__gte=frame.held_until + self.looks_back)
        own = frames.filter(minute=OuterRef("minute")).order_by().values("pk")  # a join could read them all
        return rows.alias(seen=Subquery(own)).filter(seen__isnull=False)

    def standing(self, audience: Audience, first: datetime, last: datetime) -> QuerySet[Any]:
        """The visible rows that stand for some minute from first to last, newest first."""
        return self.visible(audience).filter(time__range=(first - self.stands_for, last))

    def find(self, audience: Audience, minute: datetime | None = None) -> Field | None:
        """The latest that stands for a minute. Without one, the newest, however old."""
        row = (self.standing(audience, minute, minute) if minute else self.visible(audience)).first()
        return row and self.field(row)

    def listed(
        self, audience: Audience, before: datetime | None, after: datetime | None, limit: int
    ) -> list[Field]:
        """Newest first."""
        sides = ("lt", before), ("gt", after)
        bounds = {f"{self.time_column}__{side}": time for side, time in sides if time}
        return [self.field(row) for row in self.visible(audience).filter(**bounds)[:limit]]

    def prepare(self, field: Field) -> None:  # noqa: B027 (most grids are there already)
        """If the workers must first make its grid, order that and raise `Unfinished`."""

    def expired(self, newest: datetime) -> QuerySet[Any]:
        """The rows to delete. The others go with their minutes."""
        return self.rows().filter(time__lt=newest - self.kept_for) if self.kept_for else self.rows().none()

    def field(self, row: Any) -> Field:
        return Field(self, row, row.time, str(row.version), row.simulated)

    # What is read from a field

    @property
    def no_values(self) -> Json:
        """What `at` would give where there is no field."""
        return {"state": "missing", self.value_name: None}

    def at(self, field: Field, lat_deg: float, lon_deg: float) -> Json:
        with self.open(field, cell := Box.of_cell(lat_deg, lon_deg)) as grid:
            value = float(f"{mosaic(grid, cell).rate_mm_h[0, 0]:.6g}")
        if math.isnan(value):
            return self.no_values
        return {"state": "rain" if value > 0 else "dry", self.value_name: value}

    def over(self, field: Field, runs: basins.Runs) -> Json:
        """The mean over a basin's cells."""
        with self.open(field, basins.box_of_runs(runs)) as grid:
            mean = basins.grid_mean(grid, runs)
        return {"state": mean.state, "mean": mean.mean_mm, "unit": self.scale.unit, "covered": mean.covered}

    def history(
        self, audience: Audience, first: datetime, last: datetime, lat_deg: float, lon_deg: float
    ) -> Iterator[Held]:
        """`at` for each field that stands from first to last, newest first."""
        for field in map(self.field, self.standing(audience, first, last)):
            values: Json | BadFile | OSError
            try:
                values = self.at(field, lat_deg, lon_deg)
            except (BadFile, OSError) as error:
                values = error
            yield Held(field.time, field.time + self.stands_for, field.version, field.simulated, values)

    def so_far(self, audience: Audience, point: tuple[float, float]) -> list[Json] | None:
        """The points of its series, if it has one field, which grows through a period."""
        return None

    def extent(self, field: Field) -> Box | None:
        """None if every cell is missing."""
        with self.open(field) as grid:
            return box_around(grid.keys()) if grid else None

    def draw_tile(self, field: Field, tile: Tile, colours: Legend) -> bytes:
        with self.open(field) as grid:
            return tiles.of_grid(grid, self.scale, tile, colours)

    # What is said of a field

    @property
    def path(self) -> str:
        return f"{self.group}/{self.name}/"

    @property
    def list_path(self) -> str:
        return self.path

    @property
    def forecast_mark(self) -> Json:
        return {"forecast": True, "lead_min": self.lead // timedelta(minutes=1)} if self.is_forecast else {}

    def frame_of(self, field: Field) -> Frame | None:
        """The one whose radars are shown with it."""
        return field.row.minute.listed

    def about(self, field: Field) -> Json:
        """What goes with each answer."""
        return {
            "time": field.time,
            "version": field.version,
            "simulated": field.simulated,
        } | self.forecast_mark

    def describe(self, field: Field, audience: Audience) -> Json:
        """Its entry in the list."""
        image, tiles = (self.address(field, audience, name) for name in (OVERVIEW, TILES))
        return self.about(field) | {"image": image, "tiles": tiles}

    def address(self, field: Field, audience: Audience, picture: str) -> str:
        """It names the version, so its bytes never change."""
        minute = field.time.astimezone(UTC).strftime(MINUTE_FORMAT)
        query = {**self.query, **({"period": audience.period.token} if audience.period else {})}
        path = f"{self.picture_folder(field, audience, minute)}/{picture}.png"
        return f"{path}?{urlencode(query, safe=':')}" if query else path

    def picture_folder(self, field: Field, audience: Audience, minute: str) -> str:
        return f"/api/v1/{self.path}{minute}/{field.version}"

    def label(self, field: Field) -> str:
        """In a file's name."""
        return "-".join([self.name, *self.query.values()])

    def attributes(self, field: Field) -> dict[str, str]:
        """Of a file."""
        title = f"SIMULATED {self.scale.title}, not observed" if field.simulated else self.scale.title
        simulated = str(field.simulated).lower()
        return {"title": title, "simulated": simulated, "version": str(field.version), **self.query}
