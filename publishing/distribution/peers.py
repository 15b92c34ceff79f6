"""Who is sent composites, and who is asked for them, by the constants and the tokens."""

from dataclasses import dataclass, field
from typing import Any

from django.db.models import QuerySet

from constants import prepared, secret_store
from constants.accounts.models import Token
from constants.models import Revision
from publishing.distribution.models import Link

_KINDS = {"device_destinations": Link.Kind.DESTINATION, "station_sources": Link.Kind.SOURCE}


@dataclass(frozen=True)
class Peer:
    kind: str
    name: str
    secret: str = field(repr=False)  # a password or token, which may be empty; for a receiver, its digest


def peers() -> list[Peer]:
    """An address that two devices name is one destination."""
    constants, found = Revision.objects.latest().constants, dict[tuple[str, str], str]()
    for key in sorted((key for key in constants.stored if key.name in _KINDS), key=str):
        for address in secret_store.addresses_at(constants, key):
            place = _KINDS[key.name], address
            found[place] = found.get(place) or secret_store.get(key, address) or ""
    return [*(Peer(*place, secret) for place, secret in found.items()), *receivers()]


def receivers() -> list[Peer]:
    return [Peer(Link.Kind.RECEIVER, name, digest) for name, digest in _tokens()]


@prepared.rows
def _tokens() -> QuerySet[Any]:
    return Token.objects.filter(kind=Token.Kind.RECEIVER).order_by("name").values_list("name", "digest")


def links_by_peer() -> dict[tuple[str, str], Link]:
    """By its kind and name."""
    return {(link.kind, link.name): link for link in _links()}


@prepared.rows
def _links() -> QuerySet[Link]:
    return Link.objects.all()
