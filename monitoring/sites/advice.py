"""What to do when sweeps or frames do not come."""

from constants.language import gettext_noop as _
from monitoring.alarms.catalogue import Topic

topic = Topic("Sites and the map")

topic.condition(
    "silent",
    when=(
        "A site has missed a deadline, and `station_silence_delay` (60 s) has passed. One that is stopped,"
        " on trial, or has never sent live data does not sound."
    ),
    advice=_("Check the radar and its line. If it will be out for long, stop the site on its page."),
    cleared=_("Its sweeps are arriving again."),
)
topic.condition(
    "unusable",
    when="For 90 s, a site's sweeps have come but could not be turned into rain.",
    advice=_("Open the site's page and the error log. They say what its sweeps lack."),
    cleared=_("Its sweeps give rain rates again."),
)
topic.condition(
    "no_sweeps",
    when=(
        "Two or more sites are silent, and no other has reported since. If their files have come and wait "
        "unread, `workers_behind` sounds instead."
    ),
    advice=_("Check what the sites share: the network, and whatever fills the inbox."),
    cleared=_("Sweeps are arriving again."),
)
topic.condition(
    "frame_late",
    when=(
        "Sweeps have come, but their frame is not ready 1 minute after the deadline. It is critical after 5."
        " It clears once the map is current."
    ),
    advice=_("The public map is old. Read the error log, and check that the workers are running."),
    cleared=_("The map is up to date again."),
)
