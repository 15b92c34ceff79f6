"""The page at /. It is the same for everyone, signed in or not."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from publishing import periods
from publishing.page.programme import programme
from publishing.page.wording import wording
from publishing.pictures import legend


@require_safe
def public_map(request: HttpRequest) -> HttpResponse:
    try:
        period = periods.read(request.GET["period"]) if "period" in request.GET else None
    except periods.BadLink as error:
        return render(request, "map/bad_link.html", {"cause": str(error)}, status=403)
    context = {
        "period": period,
        "programme": programme(period, timezone.now()),
        "wording": wording(),
        "rain_shades": legend.RAIN,
        "missing_shade": legend.SHADES[legend.MISSING],
    }
    return render(request, "map/map.html", context)
