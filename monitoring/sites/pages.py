"""/station/sites/, and each site's page."""

from collections import Counter
from datetime import datetime, timedelta
from typing import Any

from django.contrib import messages
from django.db.models import F
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from constants import catalogue
from constants.errors import BadInput
from constants.models import Revision, Site
from monitoring.alarms import alarm_list
from monitoring.alarms.readings import Kind, Subject
from monitoring.commissioning import results
from monitoring.sites import arrivals, editing, product_view, status_words, stops, sweep_view
from monitoring.sites.arrivals import Arrival, SiteArrivals, Standing
from monitoring.sites.faults import findings
from monitoring.sites.forms import NewSiteForm, SiteForm, typed_in
from monitoring.web.actions import Done, answer
from monitoring.web.filter_form import time_of
from monitoring.web.site_name import site_name

# Each standing's class in the style sheet, in the order that the list has them.
SIGNS = {
    Standing.SILENT: "critical",
    Standing.FAILING: "critical",
    Standing.FAULTY: "critical",
    Standing.TRIAL: "unknown",
    Standing.STOPPED: "off",
    Standing.REPORTING: "ok",
    Standing.UNHEARD: "off",
    Standing.RETIRED: "off",
}
_LISTED_MIN, _SHOWN_MIN = 30, 60
_USUAL_STOP = timedelta(hours=6)
_ABSENCES_SHOWN = 10


@require_http_methods(["GET", "HEAD", "POST"])
def sites(request: HttpRequest) -> HttpResponse:
    def add() -> Done:
        given = {name: value for name, value in typed_in(request.POST).items() if value}
        site = editing.add(
            request.POST.get("id", ""), given, author=request.user.get_username(), now=timezone.now()
        )
        return Done(_("%(name)s is now a site of this station.") % {"name": site_name(site)})

    return answer(request, {"add": add, "choose": add}, "station/sites/list.html", lambda: _listed(request))


def _listed(request: HttpRequest) -> dict[str, object]:
    found = arrivals.recent(timezone.now(), _LISTED_MIN)
    in_order = sorted(found.sites, key=lambda each: (list(SIGNS).index(each.standing), not each.last_arrival))
    counts = Counter(each.standing for each in found.sites)
    return {
        "section": "sites",
        "retired": [(site, site_name(site)) for site in Site.objects.retired().order_by("slug")],
        "catalogue": [(site, site_name(site)) for site in catalogue.untaken()],
        "form": NewSiteForm(initial=request.POST.dict() if request.POST.get("action") == "add" else {}),
        "rows": [_row(each, found.minutes) for each in in_order if _has_news(each)],
        "others": [(each.site, site_name(each.site)) for each in found.sites if not _has_news(each)],
        "counts": [
            (standing, sign, counts[standing]) for standing, sign in SIGNS.items() if counts[standing]
        ],
        "key": list(Arrival),
    }


@require_http_methods(["GET", "HEAD", "POST"])
def site(request: HttpRequest, slug: str) -> HttpResponse:
    site, now, refusal = get_object_or_404(Site, slug=slug), timezone.now(), ""
    if request.method == "POST":
        try:
            messages.success(request, _act(request, site, now))
            return redirect("site", slug)
        except BadInput as error:
            refusal = str(error)
    found = arrivals.recent(now, _SHOWN_MIN, only=site)
    checklist = results.checklist(site)
    context = {
        "section": "sites",
        **_row(found.sites[0], found.minutes),
        "key": list(Arrival),
        "view": sweep_view.context(request, site),
        "product": product_view.context(request, site, now),
        "health": findings.of_site(site, now),
        "word": status_words.of_sites(found.sites, now)[site.pk],
        "alarms": alarm_list.of_subject(Subject(Kind.SITE, slug)),
        "devices": site.equipment.select_related("device").order_by("device__slug"),
        "absences": site.absences.order_by(F("start").desc(nulls_last=True), "-pk")[:_ABSENCES_SHOWN],
        "usual_end": now + _USUAL_STOP,
        "longest_reason": stops.LONGEST_REASON,
        "refusal": refusal,
        "form": SiteForm(
            initial=editing.in_force(site, Revision.objects.latest().constants) | typed_in(request.POST)
        ),
        "checklist": checklist,
        "open_steps": results.open_steps(checklist),
    }
    return render(request, "station/sites/site.html", context, status=400 if refusal else 200)


def _has_news(found: SiteArrivals) -> bool:
    return bool(found.last_arrival or found.absence)


def _row(found: SiteArrivals, minutes: tuple[datetime, ...]) -> dict[str, Any]:
    return {
        "site": found.site,
        "name": site_name(found.site),
        "status": found,
        "sign": SIGNS[found.standing],
        "cells": list(zip(minutes, found.states, strict=True)),
        "in_words": in_words(found.states),
    }


def in_words(states: tuple[Arrival, ...]) -> str:
    counts = Counter(states)
    return ", ".join(f"{state.label} {counts[state]}" for state in Arrival if counts[state])


def _act(request: HttpRequest, site: Site, now: datetime) -> str:
    author = request.user.get_username()
    match request.POST.get("action"):
        case "stop":
            stops.stop(
                site,
                request.POST.get("reason", ""),
                time_of(request.POST.get("until", "")),
                author=author,
                now=now,
            )
            return _("The site is stopped. It leaves the composite now, and returns by itself.")
        case "trial":
            stops.put_on_trial(site, author=author, now=now)
            return _("The site is on trial. It leaves the composite now, until it is accepted.")
        case "change":
            editing.change(site, typed_in(request.POST), author=author)
            return _("The name and place are saved.")
        case "retire":
            stops.retire(site, author=author, now=now)
            return _("The site is retired.")
        case "bring_back":
            stops.bring_back(site, author=author, now=now)
            return _("%(name)s is now a site of this station.") % {"name": site_name(site)}
        case "resume":
            stops.resume(site, author=author, now=now)
        case "accept":
            stops.accept(site, author=author, now=now)
        case _:
            raise BadInput(_("The form names no action. Reload the page."))
    return _("The site is in the composite from the next minute.")
