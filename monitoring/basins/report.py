"""An event's report for one basin, as a page to print, and its film."""

import base64
from datetime import timedelta
from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from constants.errors import BadFile
from monitoring.basins import course, hyetograph
from monitoring.gauges import comparison
from monitoring.web import period_choice
from monitoring.web.pages import explaining_bad_input
from monitoring.web.period_choice import Chosen
from processing.gauges.store.models import Gauge
from processing.records.mesh import Cells
from processing.sums.amounts import Amounts
from publishing import access
from publishing.layers.layer import Field
from publishing.layers.rain.layers import RAIN
from publishing.layers.sums.kinds import PLAIN
from publishing.layers.sums.layers import LAYERS
from publishing.layers.sums.models import Basin
from publishing.pictures import animation, legend, outlined
from publishing.pictures.png import as_png

MOST_GAUGES, MOST_GAPS, MOST_PICTURES = 30, 20, 48
_NEAR_DEG, _FILM_MARGIN_DEG = 0.05, 0.15
_FILM_STEPS_MIN = (1, 2, 5, 10, 20, 30, 60, 180, 360, 720, 1440)


@require_safe
@explaining_bad_input
def report(request: HttpRequest, number: int) -> HttpResponse:
    basin, chosen = _asked(request, number)
    adjusted, lines = bool(request.GET.get("adjusted")), hyetograph.lines_of(basin, [])
    rain = course.of(basin, chosen, adjusted=adjusted, looks_back_min=hyetograph.looks_back_min(lines))
    gauges, gaps = _gauges_near(basin), rain.gaps()
    compared = [each for each in comparison.of(gauges, chosen) if each.ends][:MOST_GAUGES]
    context = {
        "basin": basin,
        "chosen": chosen,
        "rain": rain,
        "adjusted": adjusted,
        "graphs": hyetograph.both(rain, lines),
        "peaks": [(_(kind.scale.title), *peak) for kind in PLAIN if (peak := rain.peak(kind.window_min))],
        "gauges": compared,
        "gaps": gaps[:MOST_GAPS],
        "more_gaps": len(gaps[MOST_GAPS:]),
        "now": timezone.now(),
        "section": "basins",
    }
    places = [(each.gauge.lat_deg or 0, each.gauge.lon_deg or 0) for each in compared]
    return render(request, "station/basins/report.html", context | _total_map(basin, chosen, places))


@require_safe
@explaining_bad_input
def film(request: HttpRequest, number: int) -> HttpResponse:
    basin, chosen = _asked(request, number)
    length = chosen.end - chosen.start
    step = next(
        each for each in (timedelta(minutes=m) for m in _FILM_STEPS_MIN) if length <= MOST_PICTURES * each
    )
    times = [chosen.end - count * step for count in reversed(range(-(-length // step)))]
    frames = access.throughout(chosen.audience, chosen.start, chosen.end)
    standing = (frames.filter(minute__time__lte=time, held_until__gte=time).first() for time in times)
    fields = tuple(frame and RAIN.field(frame) for frame in standing)
    reader = timezone.get_current_timezone(), get_language()
    gif = _film(basin, basin.edition, tuple(zip(times, fields, strict=True)), reader)
    return HttpResponse(
        gif, "image/gif", headers={"Content-Disposition": f'inline; filename="basin-{number}.gif"'}
    )


def _asked(request: HttpRequest, number: int) -> tuple[Basin, Chosen]:
    basin = get_object_or_404(Basin, pk=number)
    if not (chosen := period_choice.of(request)):
        raise Http404
    return basin, chosen


@lru_cache(maxsize=4)
def _film(
    basin: Basin, _edition: int, fields: tuple[tuple[Any, Field | None], ...], _reader: object
) -> bytes:
    """A time with no frame is shown as missing, and is not skipped."""
    outline = outlined.of(basin.outline, np.array(basin.runs))
    view, pictures = outlined.view_around(outline, _FILM_MARGIN_DEG), []
    for time, field in fields:
        grid = {}
        if field:
            try:
                with RAIN.open(field, box := outlined.box_of(view)) as stored:
                    grid = {block_id: stored[block_id] for block_id in box.blocks() if block_id in stored}
            except (OSError, BadFile):
                grid = {}
        drawn = outlined.picture(
            grid, RAIN.scale, time, view, outline, simulated=bool(field and field.simulated)
        )
        pictures.append(animation.in_few_colours(drawn))
    return animation.as_gif(pictures, pauses={len(pictures) - 1})


def _gauges_near(basin: Basin) -> list[Gauge]:
    """Those inside first."""
    outline = outlined.of(basin.outline, np.array(basin.runs))
    polygons = [shapely.Polygon(outer, holes) for outer, *holes in outline]
    apart_deg = {
        gauge: shapely.distance(polygons, shapely.Point(gauge.lon_deg or 0, gauge.lat_deg or 0)).min()
        for gauge in Gauge.objects.exclude(lat_deg=None).order_by("code")
    }
    return sorted((gauge for gauge in apart_deg if apart_deg[gauge] <= _NEAR_DEG), key=apart_deg.__getitem__)


def _total_map(basin: Basin, chosen: Chosen, gauges_deg: list[tuple[float, float]]) -> dict[str, object]:
    """It has no words, so that the page can give them in its own language."""
    layer = LAYERS["period"].between(chosen.start, chosen.end)
    if not (field := layer.find(chosen.audience)):
        return {}
    outline = outlined.of(basin.outline, np.array(basin.runs))
    view = outlined.view_around(outline, _NEAR_DEG)
    total, grid, at_least = field.row.parts.total(box := outlined.box_of(view)), {}, {}
    for block_id in set(box.blocks()) & set(total.blocks):
        # One outage must not blank the event's map, and must not look dry.
        totals, minutes = total.cells(block_id)
        amounts = Amounts(totals, minutes, field.row.parts.window_min)
        total_mm = np.fmax(amounts.sum_mm, np.where(amounts.totals > 0, amounts.measured_mm, np.nan))
        grid[block_id] = Cells(amounts.sum_mm.astype(np.float32), Cells.missing().flags)
        at_least[block_id] = Cells(total_mm.astype(np.float32), Cells.missing().flags)
    png = as_png(outlined.chart(grid, at_least, layer.scale, view, outline, gauges_deg))
    labels = ["> 0", *(f"{step:g}" for step in layer.scale.steps)]
    key = [*zip((shade.colour for shade in legend.RAIN), labels, strict=True)]
    return {
        "map": base64.b64encode(png).decode(),
        "key": [*key, (legend.SHADES[legend.MISSING].colour, _("Missing"))],
    }
