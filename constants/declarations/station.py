"""Constants of a site's habits and of the station's timing."""

from constants.bands import Band
from constants.declarations.constant import Constant, Origin, Scope, gettext_noop
from constants.declarations.domains import Choice, Masks, Number, Unset, Whole

CONSTANTS = (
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
