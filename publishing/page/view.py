"""The page at /. It is the same for everyone, signed in or not."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone, translation
from django.views.decorators.http import require_safe

from publishing import periods
from publishing.page.programme import programme
from publishing.page.wording import wording
from publishing.pictures import legend

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; base-uri 'none'",
    # The page tells its scripts the time, so a stored copy would make old data look fresh.
    "Cache-Control": "no-store",
}


@require_safe
def public_map(request: HttpRequest) -> HttpResponse:
    asked = request.GET.get("lang", "")
    language = asked if asked in dict(settings.LANGUAGES) else translation.get_language()
    with translation.override(language):
        response = _page(request)
    for name, value in {**_HEADERS, "Content-Language": language}.items():
        response[name] = value
    return response


def _page(request: HttpRequest) -> HttpResponse:
    context: dict[str, object] = {}
    try:
        period = periods.read(request.GET["period"]) if "period" in request.GET else None
    except periods.BadLink as error:
        return render(request, "map/bad_link.html", context | {"cause": str(error)}, status=403)
    context |= {
        "period": period,
        "programme": programme(period, timezone.now()),
        "wording": wording(),
        "rain_shades": legend.RAIN,
        "missing_shade": legend.SHADES[legend.MISSING],
    }
    return render(request, "map/map.html", context)
