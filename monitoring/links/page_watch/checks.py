"""The alarms of the public page, and of the watch itself."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from django.utils.translation import gettext_noop

from constants.models import Revision
from monitoring.alarms.readings import STATION, Condition, Level, Reading
from monitoring.alarms.registry import alarm_check
from monitoring.links.page_watch.models import Incident, PageCheck, Verdict

PAGE = Condition(STATION, "public_page")
WATCH = Condition(STATION, "page_watch_stopped")
OUT_OF_DATE_AFTER = timedelta(minutes=3)
WARN_AFTER = timedelta(minutes=5)

_MESSAGES: dict[str, str] = {
    Verdict.UNREACHABLE: gettext_noop("The public page cannot be reached."),
    Verdict.EMERGENCY: gettext_noop("The public are being shown the emergency page."),
    Verdict.BROKEN: gettext_noop("The public page is broken."),
    Verdict.STALE: gettext_noop("The public page is stale."),
    Verdict.MISSING: gettext_noop("The public page shows missing data where a site should cover."),
}


def current_check(url: str, now: datetime) -> PageCheck | None:
    return PageCheck.objects.filter(url=url, minute__gt=now - OUT_OF_DATE_AFTER).order_by("minute").last()


@alarm_check("public_page", may_rest=True)
def public_page(now: datetime) -> Iterator[Reading]:
    if not (url := Revision.objects.latest().constants.station["station_page_url"]):
        return
    if not (check := current_check(url, now)):
        message = gettext_noop("The watch on the public page is not running.")
        yield Reading(WATCH, Level.WARNING, message, raise_after=OUT_OF_DATE_AFTER)
        yield Reading(PAGE, Level.UNKNOWN)
        return
    yield Reading(WATCH, Level.OK)
    if not (incident := Incident.objects.filter(url=url, ended_at=None).first()):
        yield Reading(PAGE, Level.OK)
    elif check.is_sound or (not incident.fault and now - incident.since < WARN_AFTER):
        yield Reading(PAGE, Level.MARGIN)
    else:
        yield Reading(PAGE, Level.CRITICAL if incident.fault else Level.WARNING, _MESSAGES[check.verdict])
