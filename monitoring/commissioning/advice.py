"""What to do when a site's calibration drifts."""

from constants.language import gettext_noop as _
from monitoring.alarms.catalogue import Topic

topic = Topic("Calibration")

topic.condition(
    "gauge_drift",
    when=(
        "A site's Zh has disagreed with the gauges on its latest [rainy "
        "days](../admin/gauges.md#daily-scores-and-drift)."
    ),
    advice=_("Look at the site's daily scores, and have its calibration checked."),
    cleared=_("Its Zh agrees with the gauges again."),
)
topic.condition(
    "neighbour_drift",
    when="A site's Zh has differed from its neighbours' on its latest rainy days.",
    advice=_("Look at the site's daily scores, and have its calibration checked."),
    cleared=_("Its Zh agrees with its neighbours again."),
)
