"""What to do when not everyone runs the same constants."""

from constants.language import gettext_noop as _
from monitoring.alarms.catalogue import Topic

topic = Topic("Constants and the twin")

topic.condition(
    "revision_lagging",
    when=(
        "A worker or device has run an old revision, failed to load one, or not reported for a while. See "
        "[push-out](../admin/twin.md#push-out)."
    ),
    advice=_("Check it on the push-out page, and restart it. Remove a worker that is gone for good."),
    cleared=_("It runs the latest constants."),
)
topic.condition(
    "twin_unreachable",
    when="The twin has not answered for 30 s.",
    advice=_("Call the other station, and check the line to it."),
    cleared=_("The twin answers again."),
)
topic.condition(
    "twin_constants_differ",
    when="The twins' constants have differed for 2 minutes.",
    advice=_("Adopt the twin's value on the twin's page, or make the same edit there."),
    cleared=_("The twins' constants agree again."),
)
topic.condition(
    "twin_frames_differ",
    when="The twins' last three frames in common all differ.",
    advice=_("Open the twin's page. It names the sweeps or constants that differ."),
    cleared=_("The twins' frames no longer differ."),
)
