"""What to do when a program is about to lose its way in."""

from constants.language import gettext_noop as _
from monitoring.alarms.catalogue import Topic

topic = Topic("The station")

topic.condition(
    "token_expiring",
    when=(
        "A machine's or a staff member's token has expired, or will within 14 days (for a "
        "short-lived one, within the last quarter of its life). Only tokens used in the last 35 "
        "days count."
    ),
    advice=_("Issue a new token, put it in the program that uses this one, and then revoke this one."),
    cleared=_("The token %(item)s is no longer in use."),
)
