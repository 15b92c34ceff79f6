"""Constants of a site's volume products."""

from constants.declarations.constant import Constant, Origin, Scope
from constants.declarations.domains import Flag, Number, Whole
from constants.language import gettext_noop

LONGEST_SPAN_MIN = 30

CONSTANTS = (
    Constant(
        "volume_span",
        10,
        "min",
        Whole(5, LONGEST_SPAN_MIN),
        Origin.PROJECT,
        gettext_noop("A volume holds the newest sweep of each elevation within this time."),
        scope=Scope.SITE,
    ),
    Constant(
        "volume_beam_width",
        1.2,
        "deg",
        Number(0.1, 5),
        Origin.PROJECT,
        gettext_noop("The beam's width. CAPPIs and sections reach half of it past the outermost beams."),
        scope=Scope.SITE,
    ),
    Constant(
        "volume_echo_top_minimum",
        18,
        "dBZ",
        Number(-10, 60),
        Origin.PROJECT,
        gettext_noop("The echo top is the greatest height with this reflectivity."),
        scope=Scope.SITE,
    ),
    Constant(
        "volume_cappi_elevations",
        3,
        "",
        Whole(1, 5),
        Origin.PROJECT,
        gettext_noop("The simple CAPPI uses this many of the lowest elevations. JMA used 3 or 5."),
        scope=Scope.SITE,
    ),
    Constant(
        "volume_two_scans",
        True,
        "",
        Flag(),
        Origin.PROJECT,
        gettext_noop("The simple CAPPI drops, as interference, an echo that the scan before it lacks."),
        scope=Scope.SITE,
    ),
    Constant(
        "volume_jma_peak",
        True,
        "",
        Flag(),
        Origin.PROJECT,
        gettext_noop("A cell of JMA's grid takes its strongest gate. Otherwise it takes its last."),
        scope=Scope.SITE,
    ),
)
