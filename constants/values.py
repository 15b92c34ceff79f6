"""A whole set of values: what a revision stores, and what the processing is given.

A revision is JSON of `format`, `station`, `bands` with every value for X, C and S, and `sites` and `devices`
with what is set for each.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple, Self

from constants.bands import Band
from constants.declarations import DECLARED, ORDERED_PAIRS, find
from constants.declarations.constant import Scope
from constants.declarations.domains import plain
from constants.errors import BadInput
from constants.keys import INHERIT, Changes, Key, constants_at
from constants.language import gettext as _
from constants.presets import spelt_out

FORMAT = 1
_SECTIONS = {Scope.BAND: "bands", Scope.SITE: "sites", Scope.DEVICE: "devices"}

# Every constant's value for one radar, by its full name.
Values = Mapping[str, Any]


class Difference(NamedTuple):
    key: Key
    before: Any  # either may be `INHERIT`
    after: Any


def digest_of(document: object) -> str:
    """The SHA-256 of anything that JSON can hold, whatever the order of its keys."""
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()


def split_assignments(texts: Iterable[str]) -> dict[str, str]:
    """Typed values by full name, from `NAME=VALUE` as people type it."""
    typed: dict[str, str] = {}
    for text in spelt_out(texts):
        # `plain` keeps each character's place, so the value can be cut from the text as it was typed.
        equals = plain(text).find("=")
        if equals < 0:
            raise BadInput(_("%(text)s is not NAME=VALUE", text=f"{text!r:.60}"))
        name, value = find(text.strip()[:equals]).name, text.strip()[equals + 1 :].strip()
        if typed.setdefault(name, value) != value:
            raise BadInput(_("%(name)s is given twice, with different values", name=name))
    return typed


def parse_assignments(texts: Iterable[str]) -> dict[str, Any]:
    return {name: DECLARED[name].clean(value) for name, value in split_assignments(texts).items()}


@cache
def _defaults(scope: Scope, band: Band = Band.X) -> Values:
    return {
        name: constant.default_for(band) for name, constant in DECLARED.items() if constant.scope is scope
    }


@cache
def former_defaults() -> Mapping[Key, Any]:
    keys = ConstantSet.defaults().stored
    return {key: key.constant.former for key in keys if key.constant.former is not None}


@dataclass(frozen=True)
class ConstantSet:
    """The station and the bands hold every value, so a stored set keeps its meaning when a default changes.

    A site or a device holds only what is set for it.
    """

    stored: Mapping[Key, Any]

    @classmethod
    def defaults(cls) -> Self:
        places = [(Scope.STATION, "", Band.X), *((Scope.BAND, band.value, band) for band in Band)]
        return cls(
            {
                Key(scope, place, name): value
                for scope, place, band in places
                for name, value in _defaults(scope, band).items()
            }
        )

    @classmethod
    def from_document(cls, document: Mapping[str, Any]) -> Self:
        """A constant declared since it was stored takes its `former` or default. Values are not checked."""
        if document["format"] > FORMAT:
            raise BadInput(
                _("constants of format %(format)s need a newer Amagumo") % {"format": document["format"]}
            )
        stored = {Key(Scope.STATION, "", name): value for name, value in document["station"].items()}
        for scope, section in _SECTIONS.items():
            for place, values in document[section].items():
                stored |= {Key(scope, place, name): value for name, value in values.items()}
        return cls({**cls.defaults().stored, **former_defaults(), **stored})

    def to_document(self) -> dict[str, Any]:
        sections = {section: self._places[scope] for scope, section in _SECTIONS.items()}
        return json.loads(json.dumps({"format": FORMAT, "station": self.station, **sections}))

    @cached_property
    def _places(self) -> dict[Scope, dict[str, dict[str, Any]]]:
        places: dict[Scope, dict[str, dict[str, Any]]] = {scope: {} for scope in Scope}
        for (scope, place, name), value in self.stored.items():
            places[scope].setdefault(place, {})[name] = value
        return places

    @property
    def station(self) -> Values:
        return self._places[Scope.STATION][""]

    @property
    def sites(self) -> Mapping[str, Values]:
        return self._places[Scope.SITE]

    def for_radar(self, band: Band | None, site: str = "") -> Values:
        """Without a band, only what is set for the site itself."""
        by_band = self._places[Scope.BAND][band] if band else {}
        return {**_defaults(Scope.SITE), **by_band, **self.sites.get(site, {})}

    def for_device(self, device: str) -> Values:
        return {**_defaults(Scope.DEVICE), **self._places[Scope.DEVICE].get(device, {})}

    def changed(self, cleaned: Changes) -> Self:
        """With values from `Key.clean`. A site's or a device's own constant at its default is not stored."""
        stored = {**self.stored, **cleaned}
        for key, value in cleaned.items():
            sparse = key.scope in (Scope.SITE, Scope.DEVICE) and key.constant.scope is key.scope
            if value is INHERIT or (sparse and value == _defaults(key.scope)[key.name]):
                del stored[key]
        return type(self)(stored)

    def differences(self, later: "ConstantSet") -> list[Difference]:
        """In the order of the places and of the declarations. A value that one side lacks is `INHERIT`."""
        pairs = {
            key: (self.stored.get(key, INHERIT), later.stored.get(key, INHERIT))
            for key in {*self.stored, *later.stored}
        }
        unlike = [key for key, (before, after) in pairs.items() if before != after]
        return [Difference(key, *pairs[key]) for key in in_order(unlike)] if unlike else []


def in_order(keys: Iterable[Key]) -> list[Key]:
    scopes, bands = (
        [Scope.STATION, Scope.BAND, Scope.SITE, Scope.DEVICE],
        {band.value: n for n, band in enumerate(Band)},
    )
    ranks = {scope: {each.name: rank for rank, each in enumerate(constants_at(scope))} for scope in Scope}
    return sorted(
        keys,
        key=lambda key: (
            scopes.index(key.scope),
            bands.get(key.place, 0),
            key.place,
            ranks[key.scope].get(key.name, -1),
            key.name,
        ),
    )


def contradictions(values: Values) -> dict[tuple[str, str], str]:
    """Each pair of constants that is out of order, and what is wrong with it."""
    found = {}
    for lower, upper in ORDERED_PAIRS:
        low, high = values.get(lower), values.get(upper)
        if low is not None and high is not None and low >= high:
            words = {"lower": f"{lower} ({low:g})", "upper": f"{upper} ({high:g})"}
            found[lower, upper] = _("%(lower)s must be below %(upper)s") % words
    return found
