"""A site's tables, and the limits of the quality checks, which the source leaves to the operator."""

import re
from dataclasses import dataclass

from constants.declarations.constant import Constant, Origin, Scope
from constants.declarations.domains import Blank, Number, plain, refusal
from constants.language import gettext as _
from constants.language import gettext_noop


@dataclass(frozen=True)
class Digest:
    def clean(self, given: object) -> str:
        if not re.fullmatch("[0-9a-f]{64}", digest := plain(str(given)).lower()):
            raise refusal(given, self)
        return digest

    def describe(self) -> str:
        return _("the 64 characters that begin a table's file name")


def _table(name: str, help: str, label: str) -> Constant:
    return Constant(name, "", "", Blank(Digest()), Origin.PROJECT, help, label, scope=Scope.SITE)


def _limit(name: str, default: float, unit: str, most: float, help: str, label: str) -> Constant:
    return Constant(name, default, unit, Number(0, most), Origin.PROJECT, help, label, scope=Scope.STATION)


TABLES = (
    _table(
        "site_blockage_table",
        gettext_noop("The blockage table, as commissioning made it from terrain."),
        label=gettext_noop("Beam blockage table"),
    ),
    _table(
        "site_clutter_map",
        gettext_noop("The clutter map, as commissioning made it from a clear sky."),
        label=gettext_noop("Clear-sky clutter map"),
    ),
)
LIMITS = (
    _limit(
        "zenith_zdr_mean",
        1,
        "dB",
        10,
        gettext_noop("The largest mean Zdr, before any offset."),
        label=gettext_noop("Zenith: mean Zdr"),
    ),
    _limit(
        "zenith_zdr_deviation",
        0.8,
        "dB",
        10,
        gettext_noop("The largest deviation of Zdr."),
        label=gettext_noop("Zenith: Zdr deviation"),
    ),
    _limit(
        "zenith_zdr_step",
        0.5,
        "dB",
        10,
        gettext_noop("The largest step in Zdr between azimuths."),
        label=gettext_noop("Zenith: Zdr step"),
    ),
    _limit(
        "zenith_phidp_deviation",
        5,
        "deg",
        180,
        gettext_noop("The largest deviation of phidp."),
        label=gettext_noop("Zenith: phidp deviation"),
    ),
    _limit(
        "zenith_phidp_step",
        4,
        "deg",
        180,
        gettext_noop("The largest step in phidp between azimuths."),
        label=gettext_noop("Zenith: phidp step"),
    ),
    _limit(
        "zenith_rhohv_mean",
        0.97,
        "",
        1,
        gettext_noop("The least mean rhohv."),
        label=gettext_noop("Zenith: mean rhohv"),
    ),
    _limit(
        "zenith_rhohv_deviation",
        0.02,
        "",
        1,
        gettext_noop("The largest deviation of rhohv."),
        label=gettext_noop("Zenith: rhohv deviation"),
    ),
    _limit(
        "ppi_clutter_left",
        20,
        "%",
        100,
        gettext_noop(
            "The check fails if the clutter filter leaves more than this share of the clutter gates."
        ),
        label=gettext_noop("PPI: clutter left"),
    ),
    _limit(
        "ppi_rain_lost",
        5,
        "%",
        100,
        gettext_noop(
            "The check fails if the clutter filter takes 3 dB from more than this share of the rain gates."
        ),
        label=gettext_noop("PPI: rain lost"),
    ),
    _limit(
        "ppi_phidp_step",
        3,
        "deg",
        180,
        gettext_noop("The largest step in phidp between the pulses."),
        label=gettext_noop("PPI: phidp step"),
    ),
)
