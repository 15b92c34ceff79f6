"""What to do when a source is in trouble."""

from constants.language import gettext_noop as _
from monitoring.alarms.catalogue import Topic

topic = Topic("Sources")

topic.condition(
    "fetch_failing",
    when="A [source](../running/sources.md) has not been listed for 30 s, "
    "or a poll has hung for five minutes.",
    advice=_("Check the server, the network and the password. Files that were missed come once it works."),
    cleared=_("Source %(item)s can be polled again."),
)
topic.condition(
    "fetch_quiet",
    when="A source answers, but has had no new file for longer than its limit.",
    advice=_("Ask its owner whether files are still made, and whether their folder or names have changed."),
    cleared=_("Source %(item)s is no longer quiet."),
)
topic.condition(
    "fetch_file",
    when="A listed file cannot be downloaded, or one was refused in the last hour.",
    advice=_("Open Sources and read the cause. Saving the source there tries its files again."),
    cleared=_("No file of source %(item)s is in trouble."),
)
