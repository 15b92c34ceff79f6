"""What to do when data does not come in or go out."""

from constants.language import gettext_noop as _
from monitoring.alarms.catalogue import Topic

topic = Topic("Senders, receivers and the public page")

topic.condition(
    "sweeps_not_stored",
    when="A [sender's](../running/transport.md) file could not be stored in the last 30 s. It is critical.",
    advice=_("Make room in the home, or mend its disk. The senders then catch up by themselves."),
    cleared=_("No sweep has failed to be stored in the last 30 seconds."),
)
topic.condition(
    "sender_refused",
    when="A sender was refused in the last 2 minutes.",
    advice=_(
        "If it is yours, issue it a new token or correct what the alarm names. If not, find who is at that"
        " address."
    ),
    cleared=_("The sender has not been refused for two minutes."),
)
topic.condition(
    "sent_files_refused",
    when="A sender's file was refused in the last 10 minutes.",
    advice=_(
        "Set the radar's clock, or issue a token with the right sites. Then send the files again, without "
        "--watch."
    ),
    cleared=_("No file from %(item)s has been refused for ten minutes."),
)
topic.condition(
    "records_dropped",
    when="A damaged record came in the last 10 minutes.",
    advice=_("One is normal after a connection breaks in mid-file. If there are many, check the line."),
    cleared=_("No damaged record has come from %(item)s for ten minutes."),
)
topic.condition(
    "delivery_failing",
    when=(
        "A [destination or receiver](../running/distribution.md) has been down for 15 s, "
        "refuses a frame, or still lacks one after 2 minutes (an hour, for a backlog). It is "
        "critical after 10 minutes of silence. A receiver that never connects raises a warning "
        "an hour after its token was issued."
    ),
    advice=_(
        "Tell the receiver's staff. It catches up by itself once it is back. If it is gone for good, "
        "remove its address or token."
    ),
    cleared=_("Composites reach %(item)s again."),
)
topic.condition(
    "source_failing",
    when="A data centre cannot reach a twin, or that twin is over 2 minutes behind the other.",
    advice=_("Call that station. Meanwhile the map is fed by the other, if there is one."),
    cleared=_("Composites come from %(item)s again."),
)
topic.condition(
    "no_composites",
    when="A data centre's newest frame has been out of date for 2 minutes.",
    advice=_(
        "The public map is old. Check the sources on the distribution page, and look for refusals in the "
        "error log."
    ),
    cleared=_("New composites are coming again."),
)
topic.condition(
    "public_page",
    when="The public page is unreachable, broken, stale or lacks data, as seen from `station_page_url`.",
    advice=_(
        "Open the public page yourself. The page watch says whether the fault is in the station or in "
        "front of it."
    ),
    cleared=_("The public page is working again."),
)
topic.condition(
    "page_watch_stopped",
    when="The public page has not been checked for 6 minutes.",
    advice=_("Check the public page yourself. Read the error log, and restart the station."),
    cleared=_("The public page is being watched again."),
)
