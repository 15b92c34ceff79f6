"""What the routes of a layer share: finding it and its field, and their place in the schema."""

from collections.abc import Callable, Collection
from datetime import datetime
from functools import cached_property
from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework.exceptions import NotFound

from constants.language import gettext as _
from publishing.api.route import Route
from publishing.api.schema import PERIOD, errors
from publishing.layers import registry
from publishing.layers.layer import Field, Layer

POINT = (
    OpenApiParameter("lat", float, required=True, description="Degrees north, -90 to 90."),
    OpenApiParameter("lon", float, required=True, description="Degrees east, -180 to 180."),
)
TIME = OpenApiParameter(
    "time", datetime, description="The time to look at. The default is the newest data, however old that is."
)


class LayerRoute(Route):
    """A subclass's docstring describes it in the schema."""

    group = ""
    query: tuple[OpenApiParameter, ...] = ()  # besides the layer's own, and `period`

    @classmethod
    def documentation(cls, layer: Layer) -> dict[str, Any]:
        """Arguments of `extend_schema`. `responses` need not have the errors."""
        return {"responses": {}, "exclude": True}

    @classmethod
    def of(cls, group: str, **attributes: Any) -> Callable[..., HttpResponseBase]:
        """The view for a group's layers. The path names one, unless it has the group's name."""
        layers = registry.layers(group)
        view: Any = type(cls.__name__, (cls,), {"group": group, "__doc__": cls.__doc__, **attributes})
        own = {each.name: each.help for layer in layers for each in layer.parameters}
        own = {name: own[name] for name in own if name not in {each.name for each in cls.query}}
        listed = [*cls.query, *(OpenApiParameter(name, description=own[name]) for name in own), PERIOD]
        if (names := [layer.name for layer in layers]) != [group]:
            listed.append(OpenApiParameter("layer", str, OpenApiParameter.PATH, enum=names))
        about = view.documentation(layers[0])
        about["responses"] |= errors(400, 401, 403, 404, 503)
        return extend_schema_view(get=extend_schema(parameters=listed, **about))(view).as_view()

    def known_parameters(self) -> Collection[str]:
        names = [each.name for each in (*self.query, PERIOD)] + [
            each.name for each in self._named().parameters
        ]
        return list(dict.fromkeys(names))

    @cached_property
    def layer(self) -> Layer:
        if not (layer := self._named()).admits(self.audience()):
            self.permission_denied(self.request, _("A period link does not give this layer."))
        return layer.choose(self.given)

    def field(self) -> Field:
        """The one that stands for `time`, or else the newest."""
        return self.found(self.layer.find(self.audience(), self.minute("time")))

    def found(self, field: Field | None) -> Field:
        if field is None:
            noun, path = self.layer.noun, self.layer.list_path
            message = _("There is no %(noun)s for that time that you may see; /api/v1/%(path)s lists them.")
            raise NotFound(message % {"noun": noun, "path": path})
        return field

    def _named(self) -> Layer:
        return registry.named(self.kwargs.get("layer", self.group), self.group)
