"""What to do when the forecast falls behind."""

from constants.language import gettext_noop as _
from monitoring.alarms.catalogue import Topic

topic = Topic("Rain")

topic.condition(
    "forecast_behind",
    when=(
        "The map has had no [forecast](../rain/forecast.md) for 5 minutes, though there are "
        "enough frames to make one."
    ),
    advice=_("Use JMA's nowcast meanwhile. Forecasts wait for frames, so check whether the workers keep up."),
    cleared=_("The map has a forecast again."),
)
