"""/help/. The manual is public, and holds nothing about this station, so anyone may read it."""

from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.safestring import mark_safe
from django.utils.translation import get_language, pgettext_lazy
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_safe

from monitoring.manual import book

# By folder, in the order of the contents. The last takes the pages of any other.
_PARTS = {
    "guides": pgettext_lazy("manual", "Guides"),
    "rain": pgettext_lazy("manual", "Looking at rain"),
    "duty": pgettext_lazy("manual", "On duty"),
    "admin": pgettext_lazy("manual", "Administration"),
    "running": pgettext_lazy("manual", "Running a station"),
    "reference": pgettext_lazy("manual", "Reference"),
    "method": pgettext_lazy("manual", "The method"),
    "formats": pgettext_lazy("manual", "File formats"),
    "": pgettext_lazy("manual", "Other pages"),
}


@require_safe
def contents(request: HttpRequest) -> HttpResponse:
    parts: dict[str, list[book.Page]] = {folder: [] for folder in _PARTS}
    for each in book.contents(get_language()):
        parts.get(each.name.rpartition("/")[0], parts[""]).append(each)
    listed = [(_PARTS[folder], pages) for folder, pages in parts.items() if pages]
    return render(request, "station/manual/contents.html", {"parts": listed})


@require_safe
def page(request: HttpRequest, name: str) -> HttpResponse:
    if not (found := book.page(name, get_language())):
        raise Http404
    return render(
        request, "station/manual/page.html", {"page": found, "html": mark_safe(book.html_of(found))}
    )


@require_safe
@cache_control(private=True, max_age=3600)
def picture(_request: HttpRequest, name: str) -> FileResponse:
    if name not in book.pictures():
        raise Http404
    return FileResponse(book.pictures()[name].open("rb"))
