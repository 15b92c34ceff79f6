from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_safe

from constants.errors import BadInput
from constants.models import Revision
from monitoring.push_out.removing import remove
from monitoring.push_out.standing import standings


@require_safe
def push_out(request: HttpRequest) -> HttpResponse:
    latest = Revision.objects.latest()
    found = standings(latest, timezone.now())
    context = {"latest": latest, "standings": found, "troubled": sum(each.is_trouble for each in found)}
    return render(request, "station/push_out.html", {"section": "push-out", **context})


@require_http_methods(["GET", "POST"])
def remove_device(request: HttpRequest, slug: str) -> HttpResponse:
    if request.method == "GET":
        return render(request, "station/remove_device.html", {"section": "push-out", "slug": slug})
    try:
        remove(slug, author=request.user.get_username())
        messages.success(request, _("%(name)s is removed.") % {"name": slug})
    except BadInput as error:
        messages.error(request, str(error))
    return redirect("push-out")
