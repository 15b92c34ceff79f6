"""A site drifts when its latest scored days agree that its Zh is off. One odd storm is no drift."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta

from django.db.models import F, Window
from django.db.models.functions import RowNumber
from django.utils import timezone
from django.utils.translation import gettext_noop

from constants.models import Revision
from monitoring.alarms.readings import Condition, Kind, Level, Reading, Subject
from monitoring.alarms.registry import alarm_check
from monitoring.commissioning.verification.models import DailyScore
from processing.gauges.verification.bias import consensus_db

DAYS_JUDGED = 3
REMEMBERED = timedelta(days=90)
_CLEARING_SHARE = 0.75  # of the limit

_MESSAGES = {
    "gauge": gettext_noop(
        "Its Zh reads %(bias)s dB against the gauges, over its latest rainy days up to %(day)s."
    ),
    "neighbour": gettext_noop(
        "Its Zh reads %(bias)s dB against its neighbours, over its latest rainy days up to %(day)s."
    ),
}


@alarm_check("drift", may_rest=True)
def drift(now: datetime) -> Iterator[Reading]:
    recent = DailyScore.objects.filter(day__gt=timezone.localdate(now) - REMEMBERED)
    for against, message in _MESSAGES.items():
        column, by_site = f"{against}_bias_db", defaultdict(list)
        ranked = recent.exclude(**{column: None}).annotate(
            rank=Window(RowNumber(), partition_by="site", order_by=F("day").desc())
        )
        for slug, day, each_db in ranked.filter(rank__lte=DAYS_JUDGED).values_list(
            "site__slug", "day", column
        ):
            by_site[slug].append((day, each_db))
        limit_db = Revision.objects.latest().constants.station["station_drift_limit"] if by_site else 0
        for slug, scores in by_site.items():
            condition = Condition(Subject(Kind.SITE, slug), f"{against}_drift")
            bias_db = consensus_db([each_db for _day, each_db in scores]) or 0.0
            if abs(bias_db) > limit_db:
                words = {"bias": f"{bias_db:+.1f}", "day": max(scores)[0].isoformat()}
                yield Reading(condition, Level.WARNING, message, words)
            else:
                yield Reading(
                    condition, Level.OK if abs(bias_db) <= _CLEARING_SHARE * limit_db else Level.MARGIN
                )
