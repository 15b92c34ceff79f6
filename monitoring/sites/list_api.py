"""/api/v1/sites/"""

from typing import Any

from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from constants.models import Revision, Site
from monitoring.sites import arrivals, editing, status_words
from monitoring.sites.api import SiteStatusSerializer
from monitoring.web import strict_input
from monitoring.web.api import StaffRoute
from monitoring.web.shapes import ERRORS
from publishing.api.schema import ErrorSerializer


class MaskSerializer(serializers.Serializer):
    polygon = serializers.ListField(
        child=serializers.ListField(child=serializers.FloatField()), help_text="Corners as [lon, lat]."
    )
    elevation_deg = serializers.ListField(child=serializers.FloatField(), help_text="[low, high].")


class SiteSerializer(serializers.Serializer):
    id = serializers.CharField()
    name = serializers.CharField()
    name_ja = serializers.CharField(allow_blank=True)
    code = serializers.CharField(allow_blank=True, help_text="The radar's code in its own files.")
    band = serializers.CharField(allow_null=True, help_text="X, C or S; null until it is known.")
    lat_deg = serializers.FloatField()
    lon_deg = serializers.FloatField()
    altitude_m = serializers.FloatField(help_text="The antenna's height above sea level.")
    elevation_low_deg = serializers.FloatField(
        allow_null=True, help_text="A delivery elevation. With both null, the scan plan gives them."
    )
    elevation_high_deg = serializers.FloatField(allow_null=True)
    masks = MaskSerializer(many=True)
    status = SiteStatusSerializer()


_ANSWERS = {200: SiteSerializer, 404: ErrorSerializer, **ERRORS}


class SiteChangeSerializer(serializers.Serializer):
    name = serializers.CharField(
        required=False, help_text="It is used in both languages unless `name_ja` is given."
    )
    name_ja = serializers.CharField(required=False, allow_blank=True)
    band = serializers.CharField(required=False, allow_blank=True, allow_null=True)
    lat_deg = serializers.FloatField(required=False)
    lon_deg = serializers.FloatField(required=False)
    altitude_m = serializers.FloatField(required=False)


class NewSiteSerializer(SiteChangeSerializer):
    id = serializers.CharField(
        help_text="With no position, it takes one of MLIT's sites or brings a retired one back."
    )


class _Which(serializers.Serializer):
    retired = serializers.BooleanField(default=False, help_text="List the retired sites instead.")


def _described(**which: Any) -> Any:
    constants = Revision.objects.latest().constants
    found = arrivals.recent(now := timezone.now(), 1, **which).sites
    sites = [{**editing.in_force(each.site, constants), "status": each} for each in found]
    return SiteSerializer(sites, many=True, context={"words": status_words.of_sites(found, now)}).data


class Sites(StaffRoute):
    parser_classes = (strict_input.StrictJson,)

    @extend_schema(
        operation_id="sites",
        summary="The station's sites, as the latest revision has them, and whether they report",
        parameters=[_Which],
        responses={200: SiteSerializer(many=True), **ERRORS},
    )
    def get(self, request: Request) -> Response:
        return Response(_described(**strict_input.query(request, _Which)))

    @extend_schema(summary="Add a site", request=NewSiteSerializer, responses={201: SiteSerializer, **ERRORS})
    def post(self, request: Request) -> Response:
        given = strict_input.body(request, NewSiteSerializer)
        site = editing.add(given.pop("id"), given, author=request.user.get_username(), now=timezone.now())
        return Response(_described(only=site)[0], status=201)


class OneSite(StaffRoute):
    parser_classes = (strict_input.StrictJson,)

    @extend_schema(summary="One site", responses=_ANSWERS)
    def get(self, request: Request, slug: str) -> Response:
        return Response(_described(only=get_object_or_404(Site, slug=slug))[0])

    @extend_schema(summary="Rename or move a site", request=SiteChangeSerializer, responses=_ANSWERS)
    def patch(self, request: Request, slug: str) -> Response:
        site, given = get_object_or_404(Site, slug=slug), strict_input.body(request, SiteChangeSerializer)
        return Response(_described(only=editing.change(site, given, author=request.user.get_username()))[0])
