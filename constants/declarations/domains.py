"""The kinds of value that a constant can have. Each reads typed text or JSON, and says what it accepts."""

import json
import math
import re
from dataclasses import dataclass
from typing import Any, Protocol

from constants.errors import BadInput

MASKS_PER_SITE = 200
CORNERS_PER_MASK = 1000
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
# Full-width forms, the minus sign, the hyphen, and the long vowel that a Japanese keyboard gives for "-".
# NFKC would do more harm than good: it reads 10² as 102.
_ORDINARY = {code + 0xFEE0: code for code in range(0x21, 0x7F)} | str.maketrans("\u3000−‐ー", " ---")


class Domain(Protocol):
    def clean(self, given: object) -> Any:
        """The value as it is stored, or `BadInput`."""

    def describe(self) -> str: ...


def plain(text: str) -> str:
    """Typed text with full-width characters made ordinary."""
    return text.translate(_ORDINARY).strip()


def as_text(value: object) -> str:
    """A stored value as a person would type it. Its domain reads it back."""
    if value is None:
        return "auto"
    if isinstance(value, str | float):
        return str(value).removesuffix(".0")
    return json.dumps(value, separators=(",", ":"))


def _refusal(given: object, domain: Domain) -> BadInput:
    return BadInput(f"{given!r:.60} is not allowed; give {domain.describe()}")


def _as_number(given: object) -> float:
    """NaN if it is no number."""
    text = plain(str(given))
    return float(text) if _NUMBER.fullmatch(text) else math.nan


@dataclass(frozen=True)
class Number:
    low: float
    high: float

    def clean(self, given: object) -> float:
        if not self.low <= (value := _as_number(given)) <= self.high:
            raise _refusal(given, self)
        return value

    def describe(self) -> str:
        return f"{self.low:g} to {self.high:g}"


@dataclass(frozen=True)
class Whole:
    low: int
    high: int

    def clean(self, given: object) -> int:
        value = _as_number(given)
        if not (self.low <= value <= self.high and value.is_integer()):
            raise _refusal(given, self)
        return int(value)

    def describe(self) -> str:
        return f"a whole number, {self.low} to {self.high}"


@dataclass(frozen=True)
class Flag:
    def clean(self, given: object) -> bool:
        word = plain(str(given)).lower()
        if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
            raise _refusal(given, self)
        return word in ("true", "yes", "on", "1")

    def describe(self) -> str:
        return "true or false"


@dataclass(frozen=True)
class Choice:
    options: tuple[str, ...]

    def clean(self, given: object) -> str:
        for option in self.options:
            if option.lower() == plain(str(given)).lower():
                return option
        raise _refusal(given, self)

    def describe(self) -> str:
        return " or ".join(self.options)


@dataclass(frozen=True)
class Unset:
    """Another domain's value, or none, which leaves the choice to the station."""

    inner: Domain

    def clean(self, given: object) -> Any:
        if given is None or plain(str(given)).lower() in ("", "auto"):
            return None
        return self.inner.clean(given)

    def describe(self) -> str:
        return f"{self.inner.describe()}, or auto"


@dataclass(frozen=True)
class Polynomial:
    """Coefficients of the elevation in degrees, lowest power first."""

    lead: Number

    def clean(self, given: object) -> list[float]:
        terms = given if isinstance(given, list) else plain(str(given)).strip("[]").split(",")
        if not 1 <= len(terms) <= 4:
            raise _refusal(given, self)
        return [self.lead.clean(terms[0]), *map(Number(-0.1, 0.1).clean, terms[1:])]

    def describe(self) -> str:
        return f"1 to 4 coefficients, the first {self.lead.describe()}"


@dataclass(frozen=True)
class Masks:
    def clean(self, given: object) -> list[dict[str, Any]]:
        try:
            masks = json.loads(plain(given) or "[]") if isinstance(given, str) else given
            if not isinstance(masks, list) or len(masks) > MASKS_PER_SITE:
                raise _refusal(given, self)
            return [self._clean_one(**mask) for mask in masks]
        except (TypeError, ValueError, RecursionError) as error:
            raise _refusal(given, self) from error

    def _clean_one(self, polygon: list[Any], elevation_deg: tuple[Any, Any] = (-90, 90)) -> dict[str, Any]:
        low_deg, high_deg = map(Number(-90, 90).clean, elevation_deg)
        if not 3 <= len(polygon) <= CORNERS_PER_MASK:
            raise BadInput(f"a mask needs 3 to {CORNERS_PER_MASK} corners, not {len(polygon)}")
        if low_deg > high_deg:
            raise BadInput(f"a mask's elevations go from low to high, not {low_deg:g} to {high_deg:g}")
        corners = [[Number(-180, 180).clean(lon), Number(-90, 90).clean(lat)] for lon, lat in polygon]
        return {"polygon": corners, "elevation_deg": [low_deg, high_deg]}

    def describe(self) -> str:
        mask = '{"polygon": [[lon, lat], ...], "elevation_deg": [low, high]}'
        return f"up to {MASKS_PER_SITE} masks as [{mask}, ...]"
