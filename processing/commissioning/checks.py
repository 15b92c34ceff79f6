"""A measured figure beside its limit, and the verdict on several of them."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from constants.language import gettext as _


class Verdict(StrEnum):
    """From best to worst."""

    PASS = "pass"
    NOT_ENOUGH_DATA = "not enough data"
    FAIL = "fail"

    @property
    def label(self) -> str:
        return {"pass": _("Passed"), "not enough data": _("Not enough data"), "fail": _("Not passed")}[self]


@dataclass(frozen=True)
class Check:
    name: str  # marked for translation, and translated where it is shown
    value: float | None  # None if it could not be measured
    unit: str = ""
    least: float | None = None
    most: float | None = None

    @property
    def verdict(self) -> Verdict:
        if self.value is None:
            return Verdict.NOT_ENOUGH_DATA
        above = self.least is None or self.value >= self.least
        below = self.most is None or self.value <= self.most
        return Verdict.PASS if above and below else Verdict.FAIL

    @property
    def figure(self) -> str:
        return "–" if self.value is None else f"{self.value:.9g} {self.unit}".strip()

    @property
    def limit(self) -> str:
        ends = [f"{sign} {end:.5g}" for sign, end in (("≥", self.least), ("≤", self.most)) if end is not None]
        unit = self.unit if ends and self.value is None else ""  # otherwise the figure beside it has the unit
        return f"{', '.join(ends)} {unit}".strip()


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    """Nothing at all is not a pass."""
    return max(verdicts, key=list(Verdict).index, default=Verdict.NOT_ENOUGH_DATA)
