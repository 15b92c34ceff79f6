"""Whether the weather model's files still come, at a station that has been getting them."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from django.utils.translation import gettext_noop

from monitoring.alarms.readings import STATION, Condition, Level, Reading
from monitoring.alarms.registry import alarm_check
from processing.pipeline.frames import freezing

STALE = Condition(STATION, "model_stale")
_REMEMBERED = timedelta(days=2)


@alarm_check("weather_model", may_rest=True)
def weather_model(now: datetime) -> Iterator[Reading]:
    models = freezing.models_between(now - _REMEMBERED, now)
    if not models.runs or models.serving(now):
        yield Reading(STALE, Level.OK)
        return
    message = gettext_noop(
        "No weather model is fresh; the last run is of %(time)s. The 0 °C height is now the radars' own, or "
        "the constant."
    )
    yield Reading(
        STALE, Level.WARNING, message, {"time": f"{max(run.time for run in models.runs):%Y-%m-%d %H:%M}Z"}
    )
