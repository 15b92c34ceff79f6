"""Keeping what depends only on a sweep's geometry and the constants, since a site repeats its few scans."""

from collections.abc import Callable, Hashable
from datetime import UTC, datetime
from functools import lru_cache, wraps
from typing import Any, TypeVar, cast

from constants.values import Values
from processing.records.sweep import Header, Radar, Scan

Function = TypeVar("Function", bound=Callable[..., Any])

_GEOMETRIES = 256  # MLIT's network has 130 that give rain
_NEVER = datetime.min.replace(tzinfo=UTC)


class _Constants(dict[str, Any]):
    def __hash__(self) -> int:  # type: ignore[override]
        return 0  # lists have no hash, and a site has too few sets of constants to need one


def per_geometry(function: Function) -> Function:
    """For `function(header, values, *more)`. Its results are shared, so nobody may change them.

    It is handed a header that is blank but for the radar, the angle and the gates.
    """

    @lru_cache(_GEOMETRIES)
    def made(radar: Radar, angle_deg: float, gates: tuple[int, float, float], *rest: Hashable) -> Any:
        return function(Header("", radar, Scan.PPI, angle_deg, _NEVER, _NEVER, 0, *gates, {}), *rest)

    @wraps(function)
    def kept(header: Header, values: Values, *more: Hashable) -> Any:
        gates = header.gates, header.first_gate_m, header.gate_m
        return made(header.radar, header.angle_deg, gates, _Constants(values), *more)

    return cast(Function, kept)
