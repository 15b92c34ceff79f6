"""Where the rate's routes differ from any layer's."""

from contextlib import suppress
from datetime import datetime

from rest_framework.request import Request
from rest_framework.response import Response

from constants.errors import BadInput
from constants.language import gettext as _
from processing.pipeline.models import State
from processing.records.map_tiles import Tile
from publishing import access
from publishing.api import parameters
from publishing.layers import pictures, views
from publishing.layers.layer import OVERVIEW, Field
from publishing.layers.rain.models import Plot
from publishing.layers.rain.readings import Reading
from publishing.overlays import store as overlays
from publishing.pictures import areas
from publishing.pictures.legend import Legend


def _broad_maps() -> list[str]:
    return [OVERVIEW, areas.WHOLE, *(region.name for region in overlays.regions())]


class Point(views.Point):
    """The rain at a point. At a station with no frame it is missing."""

    def get(self, request: Request, **_path: str) -> Response:
        if self.point() and not self.minute("time") and not self.layer.visible(self.audience()).exists():
            return Response(Reading()._asdict())
        return super().get(request)


class PrivatePicture(views.Picture):
    """Of any series, and of earlier versions too."""

    version_mark = "v"

    def pictured(self, audience: access.Audience, minute: datetime, version: str) -> Field | None:
        area = self.kwargs.get("area", OVERVIEW)
        if area != OVERVIEW and area not in (names := _broad_maps()):
            message = _("map: %(area)s is not one of %(names)s")
            raise BadInput(message % {"area": f"{area!r:.60}", "names": ", ".join(names)})
        number = parameters.whole_number("version", version)
        frame = access.version_of(audience, self.kwargs["series"], minute, number)
        return self.layer.field(frame) if frame else None

    def draw(self, field: Field, tile: Tile | None, colours: Legend) -> bytes:
        """A broad map is what a worker drew. One that is not drawn yet, or no longer kept, is drawn now."""
        if tile:
            return pictures.tile_png(field, tile, colours)
        area, language = self.kwargs["area"], pictures.language_for(self.given("lang"))
        if (colours, language) == (Legend.XRAIN, pictures.language_for()) and (
            plot := Plot.objects.filter(frame=field.row, state=State.DONE).first()
        ):
            with suppress(FileNotFoundError):
                return plot.path(area).read_bytes()
        return pictures.broad_map_png(field, area, colours, language)


class PublicPicture(PrivatePicture):
    """The same answer for everyone, whatever cookie or link comes with the request."""

    authentication_classes = ()
    caches = "public"

    def audience(self) -> access.Audience:
        return access.PUBLIC
