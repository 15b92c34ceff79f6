"""The list of basins, and each basin's page. Map users read them, and administrators change them."""

from datetime import timedelta

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods

from constants.accounts.roles import role_of
from constants.errors import BadInput
from constants.textfiles.decoding import LARGEST_FILE_BYTES
from monitoring.basins import course, hyetograph
from monitoring.web import period_choice
from monitoring.web.pages import explaining_bad_input
from processing.records.mesh import Box
from processing.sums import geojson
from publishing import access
from publishing.api.route import Unfinished
from publishing.basins import basin_rain, basin_store
from publishing.layers.series import LONGEST
from publishing.layers.sums.kinds import HOUR, PLAIN
from publishing.layers.sums.models import Basin

_TITLES = {layer.window: _(layer.scale.title) for layer in PLAIN}
_OLD_AFTER = timedelta(minutes=10)


class BasinForm(forms.Form):
    name = forms.CharField(label=_("Name"), max_length=geojson.LONGEST_NAME)
    threshold_mm = forms.CharField(
        label=_("Threshold in mm"), help_text=_("Leave it empty for no alarm."), max_length=20, required=False
    )
    threshold_window = forms.ChoiceField(label=_("Sum that it is for"), choices=_TITLES, initial=HOUR.window)


class NewBasinForm(BasinForm):
    upload = forms.FileField(label=_("File"), help_text=_("GeoJSON, a zipped shapefile or a GeoPackage."))
    name = forms.CharField(
        label=_("Name"),
        help_text=_("Leave it empty to make a basin of each named feature."),
        max_length=geojson.LONGEST_NAME,
        required=False,
    )
    replace = forms.BooleanField(label=_("Replace a basin of the same name"), required=False)

    field_order = ["upload"]


@require_http_methods(["GET", "HEAD", "POST"])
def basins(request: HttpRequest) -> HttpResponse:
    form = NewBasinForm()
    if request.method == "POST" and (form := NewBasinForm(request.POST, request.FILES)).is_valid():
        try:
            added = _add(request, dict(form.cleaned_data))
        except BadInput as error:
            form.add_error(None, str(error))
        else:
            message = _("Basins saved: %(count)d. Their means are being worked out, the newest first.")
            messages.success(request, message % {"count": len(added)})
            return redirect("basins")
    context = _table(request, list(Basin.objects.defer("runs", "outline").order_by("name"))) | {"form": form}
    return render(request, "station/basins/basins.html", context, status=400 if form.errors else 200)


@require_http_methods(["GET", "HEAD", "POST"])
@explaining_bad_input
def basin(request: HttpRequest, number: int) -> HttpResponse:
    shown = get_object_or_404(Basin, pk=number)
    threshold = f"{shown.threshold_mm:g}" if shown.threshold_mm else ""
    stored = {"name": shown.name, "threshold_mm": threshold, "threshold_window": basin_store.window_of(shown)}
    form = BasinForm(request.POST if request.method == "POST" else None, initial=stored)
    if form.is_valid():
        try:
            basin_store.change(shown, form.cleaned_data, author=request.user.get_username())
        except BadInput as error:
            form.add_error(None, str(error))
            shown.refresh_from_db()
        else:
            messages.success(request, _("The basin is saved."))
            return redirect("basin", number)
    context = _table(request, [shown]) | {"basin": shown, "form": form, "centre": _centre(shown)}
    if chosen := period_choice.of(request):
        context |= _hyetograph(request, shown, chosen)
    return render(request, "station/basins/basin.html", context, status=400 if form.errors else 200)


@require_http_methods(["GET", "HEAD", "POST"])
def remove(request: HttpRequest, number: int) -> HttpResponse:
    shown = get_object_or_404(Basin, pk=number)
    if request.method != "POST":
        return render(request, "station/basins/remove.html", {"section": "basins", "basin": shown})
    basin_store.remove(shown, author=request.user.get_username())
    messages.success(request, _("The basin %(name)s is removed.") % {"name": shown.name})
    return redirect("basins")


def _hyetograph(request: HttpRequest, shown: Basin, chosen: period_choice.Chosen) -> dict[str, object]:
    lines = hyetograph.lines_of(shown, list(shown.watches.filter(user=request.user.pk)))
    adjusted, looks_back_min = bool(request.GET.get("adjusted")), hyetograph.looks_back_min(lines)
    context: dict[str, object] = {
        "chosen": chosen,
        "spans": period_choice.SPANS_H,
        "adjusted": adjusted,
        "csv_span": chosen._replace(start=max(chosen.start, chosen.end - LONGEST)).query,
    }
    try:
        rain = course.of(shown, chosen, adjusted=adjusted, looks_back_min=looks_back_min, ahead=True)
    except (Unfinished, BadInput) as error:  # the rest of the page is still of use
        return context | {"no_graph": str(error)}
    context |= {"rain": rain, "graphs": hyetograph.both(rain, lines)}
    return context | ({"simulated": True} if rain.simulated else {})


def _add(request: HttpRequest, asked: dict) -> list[Basin]:
    upload, replace = asked.pop("upload"), asked.pop("replace")
    shapes = geojson.read(upload.read(LARGEST_FILE_BYTES + 1), upload.name, asked.pop("name"))
    asked = asked if asked["threshold_mm"] else {}  # a new shape does not take an alarm away
    return basin_store.add(
        shapes, asked, replace=replace, author=request.user.get_username(), now=timezone.now()
    )


def _table(request: HttpRequest, shown: list[Basin]) -> dict[str, object]:
    means = basin_rain.side_by_side(access.Audience(role_of(request)), shown)
    time = min((found.time for step in means.values() for found in step.values() if found.time), default=None)
    rows = []
    for each in shown:
        window = basin_store.window_of(each)
        cells = [
            (_TITLES[name], found.mean, name == window and found.exceeds(each.threshold_mm))
            for name, found in means[each.pk].items()
        ]
        rows.append((each, _TITLES[window], cells))
    return {
        "section": "basins",
        "titles": _TITLES.values(),
        "rows": rows,
        "time": time,
        "is_old": time and timezone.now() - time > _OLD_AFTER,
        "simulated": basin_rain.is_simulated(*means.values()),
    }


def _centre(shown: Basin) -> str:
    """A cell that is surely in it, for the map's address."""
    row, first, stop = shown.runs[len(shown.runs) // 2]
    cell = Box(row, (first + stop) // 2, 1, 1)
    return f"{cell.lat_deg[0]:.4f}/{cell.lon_deg[0]:.4f}"
