"""The gauges of the members' map, and each one's plot against the radar."""

from datetime import UTC, timedelta

import numpy as np
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from constants import clock
from monitoring.gauges import comparison
from monitoring.web import period_choice
from monitoring.web.pages import explaining_bad_input
from monitoring.web.period_choice import Chosen
from processing.gauges.records import Readings, time_of
from processing.gauges.store.models import Gauge
from processing.sums.amounts import rounded_mm
from processing.sums.terms import HOUR_MIN
from publishing import access
from publishing.api.route import Route
from publishing.api.schema import errors
from publishing.layers.route import TIME
from publishing.pictures import graph

_REACH = timedelta(minutes=140)  # an hourly gauge reports late


class PlacedGaugeSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    code = serializers.CharField()
    name = serializers.CharField()
    lat = serializers.FloatField(source="lat_deg")
    lon = serializers.FloatField(source="lon_deg")
    hour_mm = serializers.FloatField(
        allow_null=True, help_text="The rain of its latest hour. Null if that is missing."
    )
    hour_end = serializers.DateTimeField(allow_null=True, default_timezone=UTC)


class Placed(Route):
    @extend_schema(
        parameters=[TIME], responses={200: PlacedGaugeSerializer(many=True), **errors(400, 401, 403)}
    )
    def get(self, request: Request) -> Response:
        """The gauges that have a position, each with its latest hour up to `time`."""
        audience = self.audience()
        hours: dict[str, dict[str, object]] = {}
        if (
            end := self.minute("time")
            or access.visible(audience).values_list("minute__time", flat=True).first()
        ):
            start = min(period_choice.open_since(audience, end - _REACH, end), end - timedelta(minutes=1))
            for each in comparison.readings(audience, start, end):
                if hour := _latest_hour(each):
                    hours.setdefault(each.gauge.code, hour)
        gauges, none = (
            Gauge.objects.exclude(lat_deg=None).order_by("code"),
            {"hour_mm": None, "hour_end": None},
        )
        rows = [vars(gauge) | hours.get(gauge.code, none) for gauge in gauges]
        return Response(PlacedGaugeSerializer(rows, many=True).data)


def _latest_hour(readings: Readings) -> dict[str, object] | None:
    inside = readings.end_min > readings.end_min[-1] - HOUR_MIN
    if inside.sum() * readings.step_min != HOUR_MIN:
        return None
    return {"hour_mm": rounded_mm(readings.rain_mm[inside].sum()), "hour_end": time_of(readings.end_min[-1])}


@require_safe
@explaining_bad_input
def gauge(request: HttpRequest, number: int) -> HttpResponse:
    shown, chosen = (
        get_object_or_404(Gauge.objects.exclude(lat_deg=None), pk=number),
        period_choice.of(request),
    )
    context = {"section": "gauges", "gauge": shown, "chosen": chosen, "spans": period_choice.SPANS_H}
    if chosen:
        (compared,) = comparison.of([shown], chosen)
        context |= {"compared": compared, "figures": _figures(compared, chosen) if compared.ends else []}
    return render(request, "station/gauges/gauge.html", context)


def _figures(compared: comparison.Compared, chosen: Chosen) -> list[SafeString]:
    title = _("Time (%(zone)s)") % {"zone": clock.zone_label()}
    across, place = graph.clock_axis(title, timezone.localtime(chosen.start), chosen.end)
    ends, step_h = np.array([*map(place, compared.ends)]), compared.step_min / HOUR_MIN
    both = np.where(np.isnan(compared.radar_mm), np.nan, 1)
    breaks = 2 * (np.flatnonzero(np.diff(ends) > 1.5 * step_h) + 1)  # no line bridges a gap in the readings
    edges = np.column_stack([ends - step_h, ends])

    def drawn(label: str, gauge_mm: np.ndarray, radar_mm: np.ndarray) -> SafeString:
        """Each has a value for the start of each period, and one for its end."""
        x, *y = (np.insert(each.ravel(), breaks, np.nan).tolist() for each in (edges, gauge_mm, radar_mm))
        traces = [
            graph.Trace(_("Gauge"), x, y[0], colour=1),
            graph.Trace(_("Radar alone"), x, y[1], colour=3),
            graph.Trace("", x[:1] * 2, (0, 1), "none"),  # a drizzle must not fill the graph
        ]
        return mark_safe(graph.svg(label, across, graph.Axis(label), traces, height=170))

    amounts = compared.gauge_mm, compared.radar_mm
    totals = (np.nancumsum(mm * both)[:, None] - (mm * both)[:, None] * (1, 0) for mm in amounts)
    each_step = _("mm in %(minutes)d minutes") % {"minutes": compared.step_min}
    return [drawn(each_step, *(mm.repeat(2) for mm in amounts)), drawn(_("Cumulative (mm)"), *totals)]
