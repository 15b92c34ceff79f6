"""A blockage table or clutter map as a file, for the twin or for `amagumo process`."""

from django.conf import settings
from django.http import FileResponse, Http404, HttpRequest
from django.views.decorators.http import require_safe

from processing.tables.table import location


@require_safe
def download(_request: HttpRequest, digest: str) -> FileResponse:
    try:
        return FileResponse(location(settings.HOME.tables, digest[:65]).open("rb"), as_attachment=True)
    except FileNotFoundError as error:
        raise Http404 from error
