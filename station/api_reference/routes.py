"""Every route that is meant for programs, with its roles and what the schema says of it."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from django.urls import URLResolver, get_resolver

from constants.accounts.roles import Role

Json = dict[str, Any]

_TILE = "A 256-pixel Web Mercator tile, at zoom 0 to 18."
_OVERVIEW = "The whole grid with its legend and time, at most 1,000 pixels a side."
_AREA = "A picture of a frame. `area` is `overview`, `national` or a region, and `series` is `live`."
_PUBLIC = "It ignores cookies and tokens, and shared caches may keep it for up to 60 s."
_PRIVATE = "The session, a token or `period` decides what is allowed. Staff can also see replays."
_PERIOD = "It takes `start` and `end`, up to 31 days apart, or `hours` (6, 24 or 120)."

OUTSIDE_THE_SCHEMA = {
    "/api/v1/schema/": "The OpenAPI schema, in YAML, or in JSON with `format=json`.",
    "/healthz": "`status` is `ok`, or `degraded` with a list of `problems`. Both answer 200. "
    "It is `down`, with 503, if the database does not answer.",
    "/pictures/public/{series}/{minute}/v{version}/{area}.png": f"{_AREA} {_PUBLIC}",
    "/pictures/public/{series}/{minute}/v{version}/{zoom}/{x}/{y}.png": f"{_TILE} Only dry is transparent.",
    "/pictures/private/{series}/{minute}/v{version}/{area}.png": f"The same picture. {_PRIVATE}",
    "/pictures/private/{series}/{minute}/v{version}/{zoom}/{x}/{y}.png": "The same tile, by that rule.",
    "/api/v1/sums/{layer}/{minute}/{version}/overview.png": _OVERVIEW,
    "/api/v1/sums/{layer}/{minute}/{version}/{zoom}/{x}/{y}.png": "A tile of a sum.",
    "/api/v1/sums/{layer}/{minute}/{version}/alarm/{zoom}/{x}/{y}.png": "The rain alarm's hatching, in `1h`.",
    "/api/v1/nowcast/{layer}/{minute}/{version}/overview.png": _OVERVIEW,
    "/api/v1/nowcast/{layer}/{minute}/{version}/{zoom}/{x}/{y}.png": "A tile of a forecast.",
    "/api/v1/wmts/{layer}/{time}/{zoom}/{x}/{y}.png": "A tile for a WMTS client. `time` may be `latest`.",
    "/members/basins/{number}/report/": f"A basin's event report, for printing. {_PERIOD}",
    "/members/basins/{number}/film.gif": "The film of the same period, in up to 48 pictures.",
    "/station/audit.csv": "The audit trail, with the filters of its page.",
    "/station/availability.csv": "A month's availability.",
    "/station/devices.csv": "The devices, in the form that the import takes, without their secrets.",
    "/station/maintenance/{table}.csv": "`table` is `register` or `history`. "
    "`of=site/kanto` or `of=device` narrows it.",
}


class Operation(NamedTuple):
    method: str
    path: str
    view: Any
    about: Json

    @property
    def callers(self) -> str:
        return callers(self.view, is_write=self.method != "GET")


def callers(view: Any, *, is_write: bool = False) -> str:
    role = Role(view.least_role_to_write if is_write else view.least_role)
    return ", or ".join([str(role.label), *(f"a {kind} token" for kind in view.machines)])


def views() -> dict[str, Any]:
    """By their paths, as the schema writes them."""
    return dict(_views(get_resolver().url_patterns, "/"))


def operations(schema: Json) -> list[Operation]:
    known = views()
    return [
        Operation(method.upper(), path, known[path], about)
        for path, methods in schema["paths"].items()
        for method, about in methods.items()
    ]


def _views(patterns: Iterable[Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for each in patterns:
        path = prefix + re.sub(r"<(?:\w+:)?(\w+)>", r"{\1}", str(each.pattern))
        if isinstance(each, URLResolver):
            yield from _views(each.url_patterns, path)
        else:
            yield path, each.callback
