"""Whether the broad maps and the emergency page are being drawn."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from django.utils.translation import gettext_noop

from monitoring.alarms.readings import STATION, Condition, Level, Reading
from monitoring.alarms.registry import alarm_check
from monitoring.health.station_checks import PIPELINE_DOWN, failing
from processing.pipeline.models import Frame
from publishing.emergency import pages
from publishing.layers.rain.models import Plot

FAILING = Condition(STATION, "plotting_failing")
STALE = Condition(STATION, "emergency_page_stale")
_PATIENCE = timedelta(seconds=60)


@alarm_check("plotting", may_rest=True)
def plotting(_now: datetime) -> Iterator[Reading]:
    failed = Plot.objects.exclude(message="").order_by("-frame__minute__time")
    if causes := list(failed.values_list("message", flat=True)):
        message = gettext_noop("The broad maps of %(count)s frames cannot be drawn: %(cause)s")
        values = {"count": str(len(causes)), "cause": causes[0]}
        yield Reading(
            FAILING, Level.WARNING, message, values, _PATIENCE, explained_by=(*PIPELINE_DOWN, failing("plot"))
        )
    else:
        yield Reading(FAILING, Level.OK)
    # It reads the file, so it also tells of workers that never start on a plot.
    if pages.is_showing(Frame.objects.listed().first()):
        yield Reading(STALE, Level.OK)
    else:
        message = gettext_noop("The emergency page does not show the newest frame.")
        yield Reading(STALE, Level.CRITICAL, message, {}, _PATIENCE, explained_by=(*PIPELINE_DOWN, FAILING))
