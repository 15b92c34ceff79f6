"""/station/alarms/windows/."""

from datetime import timedelta

from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from constants.errors import BadInput
from monitoring.alarms import windows
from monitoring.alarms.labels import Names
from monitoring.alarms.models import Window
from monitoring.web.actions import Done, answer
from monitoring.web.filter_form import time_of

_EVERYTHING = "all"
_PAST_ROWS = 30


@require_http_methods(["GET", "HEAD", "POST"])
def windows_page(request: HttpRequest) -> HttpResponse:
    now, names, author = timezone.now(), Names(), request.user.get_username()

    def add() -> Done:
        subjects = {_EVERYTHING: None} | {subject.path: subject for subject in names.all}
        if (chosen := request.POST.get("subject", "")) not in subjects:
            raise BadInput(_("choose what the window is for"))
        start = time_of(request.POST["start"]) if request.POST.get("start") else now
        end, reason = time_of(request.POST.get("end", ""), ends=True), request.POST.get("reason", "")
        windows.add(subjects[chosen], start, end, reason, author=author, now=now)
        return Done(_("The window is saved."))

    def end() -> Done:
        windows.end(request.POST.get("window", ""), author=author, now=now)
        return Done(_("The window has ended. What is still wrong will sound."))

    def context() -> dict[str, object]:
        past = Window.objects.filter(end__lte=now).order_by("-end")[:_PAST_ROWS]
        return {
            "section": "alarms",
            "now": now,
            "windows": [(window, names.of_window(window)) for window in (*windows.unexpired(now), *past)],
            "subjects": names.choices,
            "chosen": request.POST.get("subject") or request.GET.get("subject"),
            "usual_end": f"{timezone.localtime(now + timedelta(hours=1)):%Y-%m-%dT%H:%M}",
        }

    return answer(request, {"add": add, "end": end}, "station/alarms/windows.html", context)
