"""Every constant, by name. Plain Python: the processing reads these without Django."""

import difflib

from constants.declarations import (
    alarms,
    commissioning,
    composite,
    devices,
    distribution,
    logs,
    page_watch,
    phase,
    quality,
    rain,
    rain_map,
    station,
    storage,
    sums,
    volume,
)
from constants.declarations.constant import Constant
from constants.declarations.domains import plain
from constants.errors import BadInput
from constants.language import gettext as _
from constants.language import gettext_noop

GROUPS = {
    gettext_noop("Calibration and quality control"): quality.CONSTANTS,
    gettext_noop("Kdp, attenuation and extinction"): phase.CONSTANTS,
    gettext_noop("Rain rate"): rain.CONSTANTS,
    gettext_noop("Composite"): composite.CONSTANTS,
    gettext_noop("Site"): (*station.SITE, *commissioning.TABLES),
    gettext_noop("Volume products"): volume.CONSTANTS,
    gettext_noop("Station and devices"): station.COMMON,
    gettext_noop("Distribution"): distribution.CONSTANTS,
    gettext_noop("Rain map"): rain_map.CONSTANTS,
    gettext_noop("Sums"): sums.CONSTANTS,
    gettext_noop("Alarms and mail"): alarms.CONSTANTS,
    gettext_noop("Watching devices"): devices.CONSTANTS,
    gettext_noop("Limits of the quality checks"): commissioning.LIMITS,
    gettext_noop("Logs"): logs.CONSTANTS,
    gettext_noop("Storage"): storage.CONSTANTS,
    gettext_noop("Public-page watch"): page_watch.CONSTANTS,
}
DECLARED = {constant.name: constant for group in GROUPS.values() for constant in group}

# In each pair the first must be below the second.
ORDERED_PAIRS = (
    ("radarproc_kdp_minimum", "radarproc_kdp_maximum"),
    ("radarproc_kdp_adp_low", "radarproc_kdp_adp_high"),
    ("radarproc_nadp_high", "radarproc_nadp_low"),
    ("compradar_zr_full_range", "compradar_far_range"),
    ("compradar_kdp_full_range", "compradar_far_range"),
    ("site_elevation_low", "site_elevation_high"),
    ("snmp_disk_warning", "snmp_disk_critical"),
)


def find(typed: str) -> Constant:
    """The constant that a person means. `radarproc_` may be left off, and MLIT's misprint is accepted."""
    name = plain(typed).lower().replace("ponitclutter", "pointclutter")
    if constant := DECLARED.get(name) or DECLARED.get(f"radarproc_{name}"):
        return constant
    short = {declared.removeprefix("radarproc_"): declared for declared in DECLARED}
    near = difflib.get_close_matches(name.removeprefix("radarproc_"), short, n=1)
    message = _("no constant is named %(name)s") % {"name": f"{typed!r:.60}"}
    raise BadInput(message + (_("; did you mean %(name)s?") % {"name": short[near[0]]} if near else ""))
