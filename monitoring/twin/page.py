"""The twin's screen."""

from dataclasses import dataclass

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from constants.declarations import DECLARED
from constants.declarations.constant import Kind
from constants.errors import BadInput
from constants.keys import INHERIT, Key
from constants.models import Revision
from constants.values import in_order
from monitoring.editing.confirming import confirm
from monitoring.editing.naming import place_title, shown
from monitoring.twin import agreement
from monitoring.twin.comparison import Comparison, adopting, compare


@dataclass(frozen=True)
class Row:
    key: Key
    place: str
    ours: str | None  # None if nothing is set there
    theirs: str | None
    unit: str
    differs: bool
    can_be_adopted: bool


@require_safe
def twin(request: HttpRequest) -> HttpResponse:
    now = timezone.now()
    found, show_all = compare(now), "all" in request.GET
    context: dict[str, object] = {"section": "twin", "comparison": found, "show_all": show_all}
    if found:
        minutes = agreement.newest(now)
        context |= {
            "rows": _rows(found, show_all),
            "minutes": minutes,
            "agreeing": sum(minute.verdict == agreement.Verdict.SAME for minute in minutes),
            "mismatches": sum(minute.is_mismatch for minute in minutes),
        }
    return render(request, "station/twin/twin.html", context)


@require_safe
def adopt(request: HttpRequest) -> HttpResponse:
    """Only shows the change: the page that confirms it does the saving."""
    base = Revision.objects.latest().number
    try:
        changes = adopting(request.GET.getlist("key"), timezone.now())
    except BadInput as error:
        messages.error(request, str(error))
        return redirect("twin")
    title = _("Adopt the twin's value")
    return confirm(
        request,
        title=title,
        changes=changes,
        base=base,
        why=_("As at the twin"),
        section="twin",
        back=reverse("twin"),
    )


def _rows(found: Comparison, show_all: bool) -> list[Row]:
    if found.theirs is None:
        return []
    ours, theirs = found.ours.constants.stored, found.theirs.stored
    differing = {difference.key for difference in found.differences}
    rows = []
    for key in in_order({*ours, *theirs} if show_all else differing):
        constant = DECLARED.get(key.name)
        values = (side.get(key, INHERIT) for side in (ours, theirs))
        ours_text, theirs_text = (None if value is INHERIT else shown(value) for value in values)
        adoptable = key in differing and constant is not None and constant.kind is Kind.EXTERNAL
        unit = constant.unit if constant else ""
        rows.append(
            Row(
                key,
                place_title(key.scope, key.place),
                ours_text,
                theirs_text,
                unit,
                key in differing,
                adoptable,
            )
        )
    return rows
