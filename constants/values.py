"""A whole set of values: what a revision stores, and what the processing is given."""

import copy
import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

from constants.bands import Band
from constants.declarations import DECLARED, ORDERED_PAIRS, find
from constants.declarations.constant import Constant, Scope
from constants.declarations.domains import plain
from constants.errors import BadInput

FORMAT = 1

# Every constant's value for one radar, by its full name.
Values = Mapping[str, Any]


def digest_of(document: object) -> str:
    """The SHA-256 of anything that JSON can hold, whatever the order of its keys."""
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()


def parse_assignments(texts: Iterable[str]) -> dict[str, Any]:
    """Checked values by full name, from `NAME=VALUE` as people type it."""
    changes: dict[str, Any] = {}
    for text in texts:
        name, equals, typed = plain(text).partition("=")
        if not equals:
            raise BadInput(f"{text!r:.60} is not NAME=VALUE")
        constant = find(name)
        value = constant.clean(typed)
        if changes.setdefault(constant.name, value) != value:
            raise BadInput(f"{constant.name} is given twice, with different values")
    return changes


def _defaults(scope: Scope, band: Band = Band.X) -> dict[str, Any]:
    return {
        name: constant.default_for(band) for name, constant in DECLARED.items() if constant.scope is scope
    }


@dataclass(frozen=True)
class ConstantSet:
    """Bands hold every value, so that a stored set keeps its meaning when a default changes."""

    station: Mapping[str, Any]
    bands: Mapping[Band, Mapping[str, Any]]
    sites: Mapping[str, Mapping[str, Any]]  # only what each site overrides

    @classmethod
    def defaults(cls) -> Self:
        return cls(_defaults(Scope.STATION), {band: _defaults(Scope.BAND, band) for band in Band}, {})

    @classmethod
    def from_document(cls, document: Mapping[str, Any]) -> Self:
        """A constant declared since the document was stored takes its default."""
        if document["format"] > FORMAT:
            raise BadInput(f"constants of format {document['format']} need a newer Amagumo")
        base = cls.defaults()
        bands = {band: {**base.bands[band], **document["bands"][band]} for band in Band}
        return cls({**base.station, **document["station"]}, bands, document["sites"])

    def to_document(self) -> dict[str, Any]:
        bands = {str(band): values for band, values in self.bands.items()}
        return copy.deepcopy({"format": FORMAT, "station": self.station, "bands": bands, "sites": self.sites})

    def for_radar(self, band: Band | None, site: str = "") -> Values:
        """Without a band, only the site's and the station's constants."""
        by_band = self.bands[band] if band else {}
        return {**self.station, **_defaults(Scope.SITE), **by_band, **self.sites.get(site, {})}

    def changed(
        self, changes: Mapping[str, Any], *, band: Band | None = None, site: str | None = None
    ) -> Self:
        """With new values for one site, one band, or else every band. `check` the result."""
        document = self.to_document()
        for name, value in changes.items():
            for place in _places(document, DECLARED[name], band, site):
                place[name] = DECLARED[name].clean(value)
        return self.from_document(document)

    def check(self, bands_of_sites: Mapping[str, Band | None]) -> None:
        """Refuse values that contradict each other, for a band or at a site."""
        for band in Band:
            check_pairs(self.for_radar(band), f"{band} band")
        for site in self.sites:
            check_pairs(
                self.for_radar(self.sites[site].get("site_band") or bands_of_sites.get(site), site), site
            )


def check_pairs(values: Values, where: str) -> None:
    for lower, upper in ORDERED_PAIRS:
        low, high = values.get(lower), values.get(upper)
        if low is not None and high is not None and low >= high:
            raise BadInput(f"{lower} ({low:g}) must be below {upper} ({high:g}) for {where}")


def _places(document: dict[str, Any], constant: Constant, band: Band | None, site: str | None) -> list[Any]:
    if constant.scope is Scope.STATION:
        if band or site:
            raise BadInput(f"{constant.name} holds for the whole station, not for a band or a site")
        return [document["station"]]
    if site:
        return [document["sites"].setdefault(site, {})]
    if constant.scope is Scope.SITE:
        raise BadInput(f"{constant.name} belongs to a site; name one")
    return [document["bands"][each] for each in ([band] if band else Band)]
