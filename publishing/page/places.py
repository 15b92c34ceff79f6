"""Places by name, and the name of a point."""

from typing import Any

from django.utils.translation import get_language
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from constants.errors import BadInput
from constants.language import gettext as _
from publishing.api.route import Route
from publishing.gazetteer import search
from publishing.gazetteer.spelling import is_japanese, key_of
from publishing.gazetteer.table import Kind, table
from publishing.overlays.models import Overlay
from publishing.page.programme import site_places

LONGEST_QUERY = 100
_NEAR_KM = 20


class PlaceSerializer(serializers.Serializer):
    name = serializers.CharField()
    region = serializers.CharField(help_text="Its prefecture, or its province and country.")
    lat = serializers.FloatField()
    lon = serializers.FloatField()
    kind = serializers.CharField(
        help_text="`country`, `province`, `town`, `ward`, `neighbourhood`, or `own` for an overlay's."
    )
    bounds = serializers.ListField(
        child=serializers.FloatField(), allow_null=True, help_text="West, south, east and north of an area."
    )


class MatchSerializer(PlaceSerializer):
    whole = serializers.BooleanField(help_text="True if the text is its whole name.")
    certain = serializers.BooleanField(
        help_text="True if it is the whole name, and no other place could be meant."
    )


class Places(Route):
    authentication_classes = ()

    @extend_schema(
        parameters=[OpenApiParameter("q", required=True, description="A name, in kanji, kana or letters.")],
        responses=MatchSerializer(many=True),
    )
    def get(self, request: Request) -> Response:
        """Up to 10 places, best first. Japanese text is answered in Japanese, unless `lang` is given."""
        text = (self.given("q") or "").strip()
        if not 0 < len(text) <= LONGEST_QUERY:
            raise BadInput(_("q: give a name of 1 to %(count)d characters", count=LONGEST_QUERY))
        in_japanese = get_language() == "ja" or (is_japanese(text) and not self.given("lang"))
        found, own = search.find(text, site_places()), _own(text, in_japanese)
        known = [_place(match.row, in_japanese) | {"whole": match.is_whole} for match in found.matches]
        results = sorted([*own, *known], key=lambda result: not result["whole"])[: search.MOST]
        is_certain = (
            sum(result["whole"] for result in results) == 1 if own and own[0]["whole"] else found.is_certain
        )
        return Response([each | {"certain": is_certain and each is results[0]} for each in results])


class Nearest(Route):
    authentication_classes = ()

    @extend_schema(
        parameters=[OpenApiParameter(name, float, required=True) for name in ("lat", "lon")],
        responses=PlaceSerializer(many=True),
    )
    def get(self, request: Request) -> Response:
        """The nearest town or neighbourhood, or an empty list if none is within 20 km."""
        row = table().nearest(*self.point(), _NEAR_KM)
        return Response([] if row is None else [_place(row, get_language() == "ja")])


def _place(row: int, in_japanese: bool) -> dict[str, Any]:
    places = table()
    name, region = (tell(row, in_japanese=in_japanese) for tell in (places.name, places.region))
    return {
        "name": name,
        "region": region or name,
        "lat": float(places.lat_deg[row]),
        "lon": float(places.lon_deg[row]),
        "kind": Kind(places.kind[row]).name.lower(),
        "bounds": places.edges_deg(row),
    }


def _own(text: str, in_japanese: bool) -> list[dict[str, Any]]:
    """The named features of the station's overlays, whole matches first."""
    key = key_of(text)
    drawn = Overlay.objects.filter(use=Overlay.Use.DRAWN).values_list("name", "places")
    named = [(overlay, name, edges) for overlay, places in drawn for name, *edges in places]
    matching = [each for each in named if key and key in key_of(each[1])]
    results = []
    for overlay, name, edges in sorted(matching, key=lambda each: key_of(each[1]) != key)[: search.MOST // 2]:
        west, south, east, north = edges
        lat_deg, lon_deg = (south + north) / 2, (west + east) / 2
        near = table().nearest(lat_deg, lon_deg, 10 * _NEAR_KM)
        region = [] if near is None else [table().region(near, in_japanese=in_japanese)]
        results.append(
            {
                "name": name,
                "region": " · ".join([overlay, *region]),
                "lat": lat_deg,
                "lon": lon_deg,
                "kind": "own",
                "bounds": None if (west, south) == (east, north) else edges,
                "whole": key_of(name) == key,
            }
        )
    return results
