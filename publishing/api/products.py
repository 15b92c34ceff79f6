"""/api/v1/products/KIND/, and the files that it names."""

from collections.abc import Callable, Collection
from datetime import UTC, datetime, timedelta

from django.db.models import QuerySet
from django.http import FileResponse, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import exceptions, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from constants.accounts.roles import Role, role_of
from constants.errors import BadInput
from constants.language import gettext as _
from constants.models import Site
from processing.formats.header_json import plain_text
from processing.pipeline.models import State
from publishing import access
from publishing.api.route import Route
from publishing.api.schema import errors
from publishing.orders import requests, times
from publishing.orders.models import PICTURES, SUFFIXES, Order
from publishing.products import options
from publishing.products.kinds import KINDS

STALE = timedelta(minutes=15)  # a volume this much before the time that was asked for is no answer
_RETRY_S = 1


class OrderSweepSerializer(serializers.Serializer):
    site = serializers.CharField()
    angle_deg = serializers.FloatField(help_text="The elevation, or an RHI's azimuth.")
    end = serializers.CharField()


class OrderSerializer(serializers.Serializer):
    ready = serializers.BooleanField(
        help_text="If false, ask again after `Retry-After`. Only `time` and `detail` are given until then."
    )
    time = serializers.DateTimeField(default_timezone=UTC, help_text="The volume's end, or the RHI's start.")
    detail = serializers.CharField(required=False, help_text="Why it is not ready.")
    revision = serializers.IntegerField(required=False)
    simulated = serializers.BooleanField(required=False)
    sweeps = OrderSweepSerializer(many=True, required=False)
    notes = serializers.ListField(child=serializers.CharField(), required=False)
    picture = serializers.CharField(required=False, help_text="The path of a PNG with its legend.")
    download = serializers.CharField(required=False, help_text="The path of the NetCDF file.")

    def get_fields(self) -> dict[str, serializers.Field]:
        # As an attribute, this name would hide the serializer's own `data`.
        own = serializers.JSONField(required=False, allow_null=True, help_text="Only some kinds have any.")
        return super().get_fields() | {"data": own}


class Unmakeable(exceptions.APIException):
    status_code = status.HTTP_422_UNPROCESSABLE_ENTITY


def visible_sites(role: Role, time: datetime) -> QuerySet[Site]:
    """Map users see what the map could show them: its times, and no site that is stopped or on trial."""
    if role.includes(Role.VIEWER):
        return Site.objects.all()
    spans = access.map_users_spans()
    if not spans or (time < spans[-1][0] and not any(since <= time <= until for since, until in spans)):
        return Site.objects.none()
    return requests.in_service(time)


class Product(Route):
    @extend_schema(
        operation_id="product",
        summary="A product that is made on request: CAPPIs, echo top, sections and others",
        parameters=[
            OpenApiParameter("kind", str, OpenApiParameter.PATH, enum=list(KINDS)),
            OpenApiParameter(
                "site",
                str,
                description="A site's id. `section` and `wind` choose their own if it is left out.",
            ),
            OpenApiParameter("time", str, description="ISO 8601, with its zone. By default, the newest."),
            *(OpenApiParameter(name, str, description=each.help) for name, each in options.OPTIONS.items()),
        ],
        responses={200: OrderSerializer, 202: OrderSerializer, **errors(400, 401, 403, 404, 422, 429)},
    )
    def get(self, request: Request, kind: str) -> Response:
        if kind not in KINDS:
            message = _("There is no such product; there are: %(names)s.", names=", ".join(KINDS))
            raise exceptions.NotFound(message)
        try:
            order = self._order(kind, timezone.now())
        except requests.NoVolume as error:
            raise exceptions.NotFound(str(error)) from error
        except requests.Busy as error:
            return Response({"detail": str(error)}, 429, headers={"Retry-After": str(5 * _RETRY_S)})
        if order.state == State.REFUSED:
            raise Unmakeable(requests.why_not_ready(order))
        if order.state != State.DONE:
            waiting = {"ready": False, "time": order.time, "detail": requests.why_not_ready(order)}
            return Response(OrderSerializer(waiting).data, 202, headers={"Retry-After": str(_RETRY_S)})
        files = {"picture": order.picture, "download": order.download}
        ready = {"ready": True, "time": order.time, "revision": order.revision_id, **files, **order.result}
        return Response(OrderSerializer(ready).data)

    def known_parameters(self) -> Collection[str]:
        kind = KINDS.get(self.kwargs["kind"])
        return ("site", "time", *kind.options) if kind else super().known_parameters()

    def _order(self, name: str, now: datetime) -> Order:
        kind, role = KINDS[name], role_of(self.request)
        chosen = options.cleaned(kind, {each: self.given(each) or "" for each in kind.options})
        slug, wanted = self.given("site"), self.time("time")
        if not slug and not kind.chooses_sites:
            raise BadInput(_("site: no value was given"))
        sites: QuerySet[Site] = Site.objects.filter(slug=plain_text(slug)) if slug else Site.objects.all()
        if slug and not sites.exists():
            raise exceptions.NotFound(_("site: there is no site %(slug)s", slug=f"{slug!r:.70}"))
        time = times.at_or_before(sites, kind.scan, wanted or now, now)
        if time is None or (wanted and wanted - time > STALE):
            raise requests.NoVolume
        sites = sites.filter(pk__in=visible_sites(role, time))
        if not slug:
            sites = requests.best_sites(kind, sites.filter(pk__in=requests.in_service(time)), time, chosen)
        return requests.ask(name, sites, time, chosen, now)


def file_view(suffix: str) -> Callable[..., HttpResponseBase]:
    class ProductFile(Route):
        @extend_schema(
            operation_id=f"product_{suffix}",
            summary="A file of a product, for as long as that is kept",
            responses={(200, SUFFIXES[suffix]): OpenApiTypes.BINARY, **errors(401, 403, 404)},
        )
        def get(self, request: Request, digest: str) -> FileResponse:
            order = get_object_or_404(Order, digest=digest, state=State.DONE)
            seen = visible_sites(role_of(request), order.time).filter(slug__in=order.sweeps)
            path = order.path(PICTURES.get(self.given("lang") or "", suffix) if suffix == "png" else suffix)
            if seen.count() < len(order.sweeps) or not path.exists():
                raise exceptions.NotFound
            parts = ("SIMULATED" * order.result["simulated"], order.site_slug, order.kind)
            return FileResponse(
                path.open("rb"),
                as_attachment=suffix != "png",
                filename=f"{'-'.join(filter(None, parts))}-{order.time:%Y%m%dT%H%M%S}Z.{suffix}",
                content_type=SUFFIXES[suffix],
                headers={"Cache-Control": "private, max-age=3600"},
            )

    return ProductFile.as_view()
