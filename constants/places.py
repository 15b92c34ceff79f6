"""Each constant of one place as people see it: its value in force, and where that comes from."""

from dataclasses import dataclass
from typing import Any

from constants.bands import Band
from constants.declarations.constant import Origin, Scope
from constants.keys import Key, constants_at
from constants.values import ConstantSet


@dataclass(frozen=True)
class Setting:
    key: Key
    value: Any
    default: Any
    origin: Origin
    inherited_from: str  # "band X" or "default"; empty if it is set at this place


def band_of_site(constants: ConstantSet, site: str, known_band: str) -> Band | None:
    """The band that a site's files give, or else the one that is set for it."""
    band = known_band or constants.for_radar(None, site)["site_band"]
    return Band(band) if band else None


def settings_at(
    constants: ConstantSet, scope: Scope, place: str, site_band: Band | None = None
) -> list[Setting]:
    """A site with no band shows only its own constants and its overrides."""
    band = Band(place) if scope is Scope.BAND else site_band
    settings = []
    for constant in constants_at(scope):
        key, default = Key(scope, place, constant.name), constant.default_for(band or Band.X)
        if key in constants.stored:
            value = constants.stored[key]
            source = "default" if value == default and scope in (Scope.STATION, Scope.BAND) else ""
        elif constant.scope is scope:
            value, source = default, "default"
        elif band:
            value, source = constants.for_radar(band)[constant.name], f"band {band}"
        else:
            continue
        settings.append(Setting(key, value, default, constant.origin_for(band or Band.X), source))
    return settings
