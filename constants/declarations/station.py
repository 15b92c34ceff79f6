"""Constants of sites, devices and the station as a whole."""

from constants.bands import Band
from constants.declarations.addresses import Address, Addresses
from constants.declarations.constant import Constant, Origin, Scope
from constants.declarations.domains import Blank, Choice, Masks, Number, Text, Unset, Whole
from constants.language import gettext_noop

SITE = (
    Constant(
        "site_latitude",
        None,
        "deg",
        Unset(Number(-89, 89)),
        Origin.PROJECT,
        gettext_noop("The antenna's latitude. Unset: as its files give it."),
        scope=Scope.SITE,
    ),
    Constant(
        "site_longitude",
        None,
        "deg",
        Unset(Number(-180, 180)),
        Origin.PROJECT,
        gettext_noop("The antenna's longitude. Unset: as its files give it."),
        scope=Scope.SITE,
    ),
    Constant(
        "site_altitude",
        None,
        "m",
        Unset(Number(-500, 9000)),
        Origin.PROJECT,
        gettext_noop("The antenna's height above the sea. Unset: as its files give it."),
        scope=Scope.SITE,
    ),
    Constant(
        "site_band",
        None,
        "",
        Unset(Choice(tuple(Band.__members__))),
        Origin.PROJECT,
        gettext_noop("The band, for a radar whose files give none."),
        scope=Scope.SITE,
    ),
    Constant(
        "site_elevation_low",
        None,
        "deg",
        Unset(Number(-3, 30)),
        Origin.PROJECT,
        gettext_noop("The low delivery elevation. With neither set, the two lowest from 0 to 5 degrees."),
        scope=Scope.SITE,
    ),
    Constant(
        "site_elevation_high",
        None,
        "deg",
        Unset(Number(-3, 30)),
        Origin.PROJECT,
        gettext_noop("The high delivery elevation."),
        scope=Scope.SITE,
    ),
    Constant(
        "site_cadence",
        None,
        "min",
        Unset(Whole(1, 30)),
        Origin.PROJECT,
        gettext_noop(
            "How often the radar reports. Unset: 1 for MLIT files, otherwise learnt, and 5 until then."
        ),
        scope=Scope.SITE,
    ),
    Constant(
        "site_masks",
        [],
        "",
        Masks(),
        Origin.PROJECT,
        gettext_noop("Areas whose gates are missing, each for a band of elevations."),
        scope=Scope.SITE,
    ),
)
COMMON = (
    Constant(
        "station_name",
        "",
        "",
        Text(60),
        Origin.PROJECT,
        gettext_noop("The name on this station's pages, and at its twin."),
        scope=Scope.STATION,
        local=True,
    ),
    Constant(
        "station_twin_url",
        "",
        "",
        Blank(Address(("https", "http"))),
        Origin.PROJECT,
        gettext_noop("The twin station's address. Changing it clears the twin's token."),
        scope=Scope.STATION,
        local=True,
    ),
    Constant(
        "station_twin_interval",
        3,
        "s",
        Whole(1, 60),
        Origin.PROJECT,
        gettext_noop("How often the twin's constants and checksums are fetched."),
        scope=Scope.STATION,
    ),
    Constant(
        "device_destinations",
        [],
        "",
        Addresses(Address(("tcp", "ftp"))),
        Origin.PROJECT,
        gettext_noop("Where the station sends each composite. Changing an address clears its password."),
        scope=Scope.DEVICE,
        local=True,
    ),
    Constant(
        "station_deadline",
        30,
        "s",
        Whole(1, 600),
        Origin.PROJECT,
        gettext_noop("How long after the minute the map waits for a late site."),
        scope=Scope.STATION,
    ),
)
