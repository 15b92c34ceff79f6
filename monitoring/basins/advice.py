"""What to do about heavy rain, and when it cannot be watched."""

from constants.language import gettext_noop as _
from monitoring.alarms.catalogue import Topic

topic = Topic("Rain")

topic.condition(
    "heavy_rain",
    when=(
        "A cell had more than `station_rain_alarm` (20 mm) in the last hour. There is [one "
        "alarm for each region or prefecture](../rain/sums.md#the-rain-alarm)."
    ),
    advice=_(
        "Look at the place on the map, check JMA's warnings, and follow your office's plan for heavy rain."
    ),
    cleared=_("The hour's rain in %(item)s has fallen below the threshold."),
    is_rain=True,
)
topic.condition(
    "basin_rain",
    when="A [basin's mean](../rain/basins.md#the-mean-and-its-alarm) is over its own threshold.",
    advice=_("Look at the basin's plot, and tell those who watch its river."),
    cleared=_("The rain over the basin %(item)s has fallen below its threshold."),
    is_rain=True,
)
topic.condition(
    "sums_behind",
    when="For 90 s, a sum has kept failing or is 3 minutes behind the frames.",
    advice=_("Rain notices may be late, so watch the map yourself. Check the workers and the disk."),
    cleared=_("The sums are up to date again."),
)
