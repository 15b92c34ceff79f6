"""/station/sites/SLUG/health/."""

from datetime import datetime, timedelta
from typing import Any

from django.db.models import F, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from constants.errors import BadInput
from constants.models import Site
from monitoring.sites.faults import findings, learnt, plots, rulings
from monitoring.web.actions import Done, answer
from monitoring.web.filter_form import time_of
from monitoring.web.site_name import site_name
from processing.pipeline.faults import withdrawal
from processing.pipeline.models import LearntTable, Ruling

_DAYS = ("1", "7", "30")
_USUAL_OVERRULE = timedelta(hours=6)
_SHOWN = 20


@require_http_methods(["GET", "HEAD", "POST"])
def health(request: HttpRequest, slug: str) -> HttpResponse:
    site, now, posted = get_object_or_404(Site, slug=slug), timezone.now(), request.POST
    author = request.user.get_username()

    def overrule() -> Done:
        rulings.overrule(
            site, posted.get("reason", ""), time_of(posted.get("until", "")), author=author, now=now
        )
        return Done(_("The site is kept on the map. Overrule it at the twin too."))

    def heed() -> Done:
        rulings.heed(site, author=author, now=now)
        return Done(_("The overrule ends with this minute."))

    def withdraw() -> Done:
        first, last = time_of(posted.get("start", "")), time_of(posted.get("end", ""))
        count = rulings.withdraw(site, posted.get("cause", ""), first, last, author=author, now=now)
        message = _("Sweeps withdrawn: %(count)d. Their frames and sums are being made again.")
        return Done(message % {"count": count})

    def reinstate() -> Done:
        ruling = _chosen(site.rulings.filter(kind=Ruling.Kind.WITHDRAWN), posted.get("id"))
        rulings.reinstate(ruling, author=author, now=now)
        return Done(_("The sweeps count again. Their frames and sums are being made again."))

    def unlearn() -> Done:
        learnt.undo(_chosen(site.learnt_tables.all(), posted.get("id")), author=author, now=now)
        return Done(_("The table is not used from the next sweep. Undo it at the twin too."))

    def relearn() -> Done:
        learnt.relearn(_chosen(site.learnt_tables.all(), posted.get("id")), author=author)
        return Done(_("The site learns again from the end of the day."))

    actions = {each.__name__: each for each in (overrule, heed, withdraw, reinstate, unlearn, relearn)}
    return answer(request, actions, "station/sites/health.html", lambda: _shown(request, site, now))


def _shown(request: HttpRequest, site: Site, now: datetime) -> dict[str, object]:
    days = request.GET["days"] if request.GET.get("days") in _DAYS else _DAYS[0]
    return {
        "section": "sites",
        "site": site,
        "name": site_name(site),
        "health": findings.of_site(site, now),
        "simulated": site.sweeps.order_by("start").values_list("simulated", flat=True).last(),
        "days": days,
        "spans": _DAYS,
        "plots": plots.plots(site, timedelta(days=int(days))),
        "rulings": [
            (each, each.kind == Ruling.Kind.WITHDRAWN and withdrawal.still_withdrawn(each).count())
            for each in site.rulings.order_by("-made_at")[:_SHOWN]
        ],
        "tables": [(each, learnt.lines(each)) for each in _tables(site)],
        "usual_end": now + _USUAL_OVERRULE,
        "longest_reason": rulings.LONGEST_REASON,
    }


def _tables(site: Site) -> QuerySet[LearntTable]:
    """Those in use, and those that stop learning, come first."""
    return site.learnt_tables.order_by("-stops_learning", F("end").desc(nulls_first=True))[:_SHOWN]


def _chosen(rows: QuerySet[Any], typed: str | None) -> Any:
    if row := next((each for each in rows if str(each.pk) == typed), None):
        return row
    raise BadInput(_("That entry is no longer there. Reload the page."))
