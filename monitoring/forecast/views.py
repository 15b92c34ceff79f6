"""The forecast's scores, as a page and for programs."""

from datetime import timedelta

from django.db.models import Max, Min
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from constants.accounts.roles import Role
from constants.errors import BadInput
from monitoring.forecast import totals
from publishing.access import Audience
from publishing.api import parameters
from publishing.api.route import Route
from publishing.api.schema import errors
from publishing.layers.nowcast import outlook
from publishing.layers.nowcast.layers import FORECAST_RATE

_MOST_DAYS = 36_500
_USUAL_DAYS = 30
_TRACKED = {"lead_min": 30, "threshold_mm_h": 1}


@require_safe
def page(request: HttpRequest) -> HttpResponse:
    spans = {"1": _("1 day"), "30": _("30 days"), "365": _("1 year"), "all": _("All")}
    span = given if (given := request.GET.get("days", "")) in spans else str(_USUAL_DAYS)
    days = None if span == "all" else int(span)
    monthly, parts = not days or days > _USUAL_DAYS, []
    for simulated in False, True:
        scores = totals.recent(days, simulated=simulated)
        if rows := totals.by_lead(scores):
            dates = totals.by_date(scores.filter(**_TRACKED), monthly=monthly)[::-1]
            hours = scores.aggregate(first=Min("hour"), last=Max("hour"))
            hours["last"] += timedelta(hours=1)
            parts.append({"simulated": simulated, "rows": rows, "dates": dates, **hours})
    current = outlook.current(Audience(Role.VIEWER))
    context = {
        "section": "forecast",
        "current": current,
        "why_none": "" if current else outlook.why_none()[1],
        "is_public": FORECAST_RATE.admits(Audience()),
        "spans": spans,
        "span": span,
        "date_format": "Y-m" if monthly else "Y-m-d",
        "parts": parts,
    }
    return render(request, "station/forecast.html", context)


class TallySerializer(serializers.Serializer):
    hits = serializers.IntegerField()
    misses = serializers.IntegerField()
    false_alarms = serializers.IntegerField()
    csi = serializers.FloatField(
        allow_null=True, help_text="The critical success index. Null if no such rain was forecast or came."
    )
    brier = serializers.FloatField(
        allow_null=True, help_text="The Brier score of the probabilities. Lower is better."
    )


class ForecastScoreSerializer(serializers.Serializer):
    simulated = serializers.BooleanField()
    threshold_mm_h = serializers.IntegerField()
    lead_min = serializers.IntegerField()
    forecasts = serializers.IntegerField()
    cells = serializers.IntegerField()
    forecast = TallySerializer()
    persistence = TallySerializer()


class Scores(Route):
    """The forecast's scores beside those of persistence, by threshold and lead."""

    @extend_schema(
        operation_id="api_v1_forecast_scores",
        parameters=[
            OpenApiParameter(
                "days", int, description="How many days back from the newest score. The default is all."
            )
        ],
        responses={200: ForecastScoreSerializer(many=True), **errors(400, 401, 403)},
    )
    def get(self, request: Request) -> Response:
        days = None if (text := self.given("days")) is None else parameters.whole_number("days", text)
        if days is not None and not 1 <= days <= _MOST_DAYS:
            raise BadInput(_("days: %(days)s is not from 1 to %(most)s") % {"days": days, "most": _MOST_DAYS})
        rows = [
            {"simulated": simulated, "cells": total.forecast.cells, **total.of, **total._asdict()}
            for simulated in (False, True)
            for total in totals.by_lead(totals.recent(days, simulated=simulated))
        ]
        return Response(ForecastScoreSerializer(rows, many=True).data)
