"""The routes that only sums have: an adjustment's gauges, and the rain alarm's hatching."""

from datetime import datetime

from django.urls import path
from rest_framework.request import Request
from rest_framework.response import Response

from constants.accounts.roles import Role, allow
from constants.errors import BadInput
from constants.language import gettext as _
from processing.records.map_tiles import Tile
from publishing.access import Audience
from publishing.layers import pictures
from publishing.layers.layer import Field, Json, Layer
from publishing.layers.route import TIME, LayerRoute
from publishing.layers.sums.layers import HOUR, STORED, alarm_of
from publishing.layers.sums.serializers import AdjustmentSerializer
from publishing.layers.sums.stack import Stack
from publishing.layers.views import Picture
from publishing.overlays import store as overlays
from publishing.pictures import tiles
from publishing.pictures.legend import Legend


class Gauges(LayerRoute):
    """The gauges behind an adjusted sum."""

    query = (TIME,)

    @classmethod
    def documentation(cls, layer: Layer) -> Json:
        return {"responses": {200: AdjustmentSerializer}}

    def get(self, request: Request, layer: str) -> Response:
        if self.layer.name not in STORED or not STORED[layer].kind.is_adjusted:
            raise BadInput(_("layer: %(layer)s is not adjusted, so it has no gauges", layer=layer))
        field = self.field()
        return Response(AdjustmentSerializer(self.layer.about(field) | field.row.adjustment).data)


class AlarmTile(Picture):
    def pictured(self, audience: Audience, minute: datetime, version: str) -> Field | None:
        field = super().pictured(audience, minute, version)
        return alarm_of(field) if field and self.layer.name == HOUR.name else None

    def draw(self, field: Field, tile: Tile | None, colours: Legend) -> bytes:
        def hatching() -> bytes:
            assert tile
            area = overlays.alarm_area()[1] if "area" in field.row.alarm else None
            with field.row.open() as stored:
                return tiles.of_alarm(
                    stored, field.row.window_min, field.row.alarm["threshold_mm"], tile, area
                )

        return pictures.kept(pictures.TILES, field, tile, hatching)


urlpatterns = [
    path("api/v1/rain/stack.nc", allow(Role.MAP)(Stack.as_view())),
    path("api/v1/sums/<layer>/gauges/", allow(Role.VIEWER)(Gauges.of("sums"))),
    path(
        "api/v1/sums/<layer>/<minute>/<version>/alarm/<zoom>/<x>/<y>.png",
        allow(Role.MAP)(AlarmTile.of("sums")),
    ),
]
