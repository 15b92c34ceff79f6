"""The watch on the public page."""

from constants.declarations.addresses import Address, Mailboxes
from constants.declarations.constant import Constant, Origin, Scope
from constants.declarations.domains import Blank, Whole
from constants.language import gettext_noop

CONSTANTS = (
    Constant(
        "station_page_url",
        "",
        "",
        Blank(Address(("https", "http"))),
        Origin.PROJECT,
        gettext_noop("The public page, as the public reach it. Empty: it is not watched."),
        label=gettext_noop("Public page's address"),
        scope=Scope.STATION,
        local=True,
    ),
    Constant(
        "station_page_own_url",
        "",
        "",
        Blank(Address(("https", "http"))),
        Origin.PROJECT,
        gettext_noop(
            "The address of this station's own map. It is checked to tell whose fault a problem is. "
            "If empty, both lists are mailed."
        ),
        label=gettext_noop("This station's own page"),
        scope=Scope.STATION,
        local=True,
    ),
    Constant(
        "station_page_patience",
        30,
        "min",
        Whole(1, 1440),
        Origin.SOURCE,
        gettext_noop("How long the public page must be in trouble before its contacts are mailed."),
        label=gettext_noop("Delay before mail on the public page"),
        scope=Scope.STATION,
    ),
    Constant(
        "station_page_stale_after",
        10,
        "min",
        Whole(2, 1440),
        Origin.PROJECT,
        gettext_noop("A page is stale when its newest frame is older than this."),
        label=gettext_noop("Age of a stale page"),
        scope=Scope.STATION,
    ),
    Constant(
        "station_page_centre_recipients",
        [],
        "",
        Mailboxes(),
        Origin.PROJECT,
        gettext_noop("Who is mailed when the public page's fault is the data centre's."),
        label=gettext_noop("Data centre's contacts"),
        scope=Scope.STATION,
        local=True,
    ),
    Constant(
        "station_page_station_recipients",
        [],
        "",
        Mailboxes(),
        Origin.PROJECT,
        gettext_noop("Who is mailed when the public page's fault is a radar's or the station's."),
        label=gettext_noop("Station's contacts"),
        scope=Scope.STATION,
        local=True,
    ),
)
