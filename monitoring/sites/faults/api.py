"""A radar's health in the API, overruling it, and withdrawing sweeps."""

from datetime import UTC

from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from constants.models import Site
from monitoring.sites.faults import findings, rulings
from monitoring.web import strict_input
from monitoring.web.api import StaffRoute
from monitoring.web.shapes import ERRORS
from processing.faults.findings import Fault
from publishing.api import parameters
from publishing.api.schema import ErrorSerializer

_REASON = f"One line of up to {rulings.LONGEST_REASON} characters."
_TIME = "ISO 8601, with its zone."


class SiteHealthSerializer(serializers.Serializer):
    minute = serializers.DateTimeField(
        allow_null=True, default_timezone=UTC, help_text="The minute of the last sweep that was checked."
    )
    fault = serializers.CharField(source="fault.fault", allow_null=True, help_text=", ".join(Fault))
    left_out = serializers.BooleanField(
        source="is_left_out", help_text="True while the fault keeps it out of the composite."
    )
    overruled_until = serializers.DateTimeField(allow_null=True, default_timezone=UTC)
    disagrees_with = serializers.ListField(child=serializers.CharField())
    bias_db = serializers.FloatField(
        allow_null=True, help_text="How much higher its Zh reads than its neighbours'."
    )
    clock_behind_s = serializers.FloatField(
        allow_null=True, help_text="How slow its clock is, while its files are refused for that."
    )
    findings = serializers.ListField(
        source="lines", child=serializers.CharField(), help_text="The findings, in the caller's language."
    )


class OverruleSerializer(serializers.Serializer):
    reason = serializers.CharField(help_text=_REASON)
    until = serializers.CharField(help_text=_TIME)


class WithdrawalSerializer(serializers.Serializer):
    reason = serializers.CharField(help_text=_REASON)
    start = serializers.CharField(help_text=_TIME)
    end = serializers.CharField(help_text=_TIME)


class WithdrawnSerializer(serializers.Serializer):
    sweeps = serializers.IntegerField(help_text="How many sweeps were withdrawn.")


_ANSWERS = {200: SiteHealthSerializer, 404: ErrorSerializer, **ERRORS}


def _health_of(site: Site) -> Response:
    found = findings.of_site(site, timezone.now())
    return Response(SiteHealthSerializer(found).data)


class Health(StaffRoute):
    @extend_schema(summary="The latest findings about a site's radar", responses=_ANSWERS)
    def get(self, _request: Request, slug: str) -> Response:
        return _health_of(get_object_or_404(Site, slug=slug))


class Overrule(StaffRoute):
    parser_classes = (strict_input.StrictJson,)

    @extend_schema(
        summary="Keep a site on the map even if it is found faulty",
        request=OverruleSerializer,
        responses=_ANSWERS,
    )
    def post(self, request: Request, slug: str) -> Response:
        site, given = get_object_or_404(Site, slug=slug), strict_input.body(request, OverruleSerializer)
        until = parameters.time("until", given["until"])
        rulings.overrule(site, given["reason"], until, author=request.user.get_username(), now=timezone.now())
        return _health_of(site)

    @extend_schema(summary="End the overrule", request=None, responses=_ANSWERS)
    def delete(self, request: Request, slug: str) -> Response:
        site = get_object_or_404(Site, slug=slug)
        rulings.heed(site, author=request.user.get_username(), now=timezone.now())
        return _health_of(site)


class Withdraw(StaffRoute):
    parser_classes = (strict_input.StrictJson,)

    @extend_schema(
        summary="Withdraw a site's sweeps for a period, and make its frames and sums again",
        request=WithdrawalSerializer,
        responses={**_ANSWERS, 200: WithdrawnSerializer},
    )
    def post(self, request: Request, slug: str) -> Response:
        site, given = get_object_or_404(Site, slug=slug), strict_input.body(request, WithdrawalSerializer)
        first, last = (parameters.time(name, given[name]) for name in ("start", "end"))
        author = request.user.get_username()
        count = rulings.withdraw(site, given["reason"], first, last, author=author, now=timezone.now())
        return Response({"sweeps": count})
