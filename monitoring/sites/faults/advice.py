"""What to do about a radar that sends sweeps, and is wrong."""

from constants.language import gettext_noop as _
from monitoring.alarms.catalogue import Topic

topic = Topic("Sites and the map")

topic.condition(
    "faulty",
    when=(
        "A live site is [found faulty](../duty/faults.md), and is left off the map. It is only "
        "a warning while the finding is overruled."
    ),
    advice=_(
        "Call the radar's engineer. The site returns by itself once it is sound. If the radar is right, "
        "overrule the finding on its health page."
    ),
    cleared=_("The radar is sound again."),
)
topic.condition(
    "wrong_clock",
    when=(
        "A site's files were refused because [their times are wrong](../duty/faults.md#clocks), "
        "and none has come on time since."
    ),
    advice=_("Set the clock and time zone of the radar, and check the station's."),
    cleared=_("Its files are no longer refused for their times."),
)
topic.condition(
    "radars_disagree",
    when="For 90 s a site's rain has differed from a neighbour's, and nothing shows which is wrong.",
    advice=_("Compare the two sites' sweeps and health plots. If one is wrong, stop it on its page."),
    cleared=_("It no longer disagrees with its neighbours."),
)
topic.condition(
    "radome_loss",
    when="For 90 s a site under heavy rain or snow has read 8.5 dB low or more.",
    advice=_(
        "Its rain may be too light. If this outlasts the weather, have the radome and the gain checked."
    ),
    cleared=_("It no longer reads low."),
)
topic.condition(
    "site_status",
    when="The site status in a site's MLIT files (byte 52) is neither 4 nor 0.",
    advice=_("Ask the radar's engineer what the status means. If its data is wrong, stop the site."),
    cleared=_("Its site status is normal again."),
)
