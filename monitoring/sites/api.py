"""A site's state in the API, and stopping, resuming and accepting it."""

from datetime import UTC

from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from constants import catalogue
from constants.models import Site
from monitoring.sites import arrivals, status_words, stops
from monitoring.web import strict_input
from monitoring.web.api import StaffRoute
from monitoring.web.shapes import ERRORS
from publishing.api import parameters
from publishing.api.schema import ErrorSerializer


class AbsenceSerializer(serializers.Serializer):
    start = serializers.DateTimeField(allow_null=True, default_timezone=UTC)
    until = serializers.DateTimeField(source="end", allow_null=True, default_timezone=UTC)
    reason = serializers.CharField()


class SiteStatusSerializer(serializers.Serializer):
    state = serializers.CharField(source="standing", help_text=", ".join(arrivals.Standing.values))
    word = serializers.SerializerMethodField(
        help_text=f"{', '.join(status_words.Word.values)}; null if it sees an echo, or that is not known."
    )
    expected = serializers.BooleanField(help_text="It has reported live, and is not stopped or on trial.")
    last_arrival = serializers.DateTimeField(allow_null=True, default_timezone=UTC)
    simulated = serializers.BooleanField(help_text="True if its newest sweep is simulated.")
    silent_since = serializers.DateTimeField(
        allow_null=True, default_timezone=UTC, help_text="The first deadline that it missed."
    )
    absence = AbsenceSerializer(allow_null=True, help_text="The stop or trial that is in force.")

    def get_word(self, found: arrivals.SiteArrivals) -> str | None:
        return self.context["words"][found.site.pk]


class StopSerializer(serializers.Serializer):
    reason = serializers.CharField(help_text=f"One line of up to {stops.LONGEST_REASON} characters.")
    until = serializers.CharField(help_text="ISO 8601, with its zone. The site then returns by itself.")


_ANSWERS = {200: SiteStatusSerializer, 404: ErrorSerializer, **ERRORS}


def chosen(slug: str) -> Site:
    catalogue.choose([slug])
    return get_object_or_404(Site, slug=slug)


class _Action(StaffRoute):
    parser_classes = (strict_input.StrictJson,)

    def status_of(self, site: Site) -> Response:
        found = arrivals.recent(now := timezone.now(), 1, only=site).sites
        return Response(
            SiteStatusSerializer(found[0], context={"words": status_words.of_sites(found, now)}).data
        )


class Stop(_Action):
    @extend_schema(
        summary="Take a site out of the composite for a time", request=StopSerializer, responses=_ANSWERS
    )
    def post(self, request: Request, slug: str) -> Response:
        given = strict_input.body(request, StopSerializer)
        until, site = parameters.time("until", given["until"]), chosen(slug)
        stops.stop(site, given["reason"], until, author=request.user.get_username(), now=timezone.now())
        return self.status_of(site)


class Retire(_Action):
    @extend_schema(summary="Retire a site; adding it again brings it back", request=None, responses=_ANSWERS)
    def post(self, request: Request, slug: str) -> Response:
        site = get_object_or_404(Site, slug=slug)
        stops.retire(site, author=request.user.get_username(), now=timezone.now())
        return self.status_of(site)


class Resume(_Action):
    @extend_schema(summary="End a site's stop", request=None, responses=_ANSWERS)
    def post(self, request: Request, slug: str) -> Response:
        site = get_object_or_404(Site, slug=slug)
        stops.resume(site, author=request.user.get_username(), now=timezone.now())
        return self.status_of(site)


class Accept(_Action):
    @extend_schema(
        summary="End a site's trial, and let it into the composite", request=None, responses=_ANSWERS
    )
    def post(self, request: Request, slug: str) -> Response:
        site = get_object_or_404(Site, slug=slug)
        stops.accept(site, author=request.user.get_username(), now=timezone.now())
        return self.status_of(site)
