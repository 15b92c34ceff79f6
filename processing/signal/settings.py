"""What a site tunes in its signal processing. A station never sees I/Q, so these are not its constants."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from typing import Any

from constants.declarations.domains import Choice, Domain, Number, Unset, Whole, plain
from constants.errors import BadInput


def _setting(default: Any, domain: Domain) -> Any:
    return field(default=default, metadata={"domain": domain})


@dataclass(frozen=True)
class Settings:
    interference_db: float = _setting(10.0, Number(3, 200))
    clutter_filter: str = _setting("fft", Choice(("fft", "iir", "none")))
    clutter_notch_m_s: float = _setting(1.2, Number(0.1, 5))
    clutter_contrast_db: float = _setting(6.0, Number(0, 40))
    clutter_maximum_db: float = _setting(45.0, Number(10, 200))
    dual_prf_db: float = _setting(10.0, Number(3, 200))
    estimator: str | None = _setting(None, Unset(Choice(("fft", "pulse-pair"))))
    snr_minimum_db: float = _setting(0.0, Number(-5, 20))
    width_maximum_m_s: float | None = _setting(None, Unset(Number(1, 100)))
    shortest_run: int = _setting(3, Whole(1, 20))
    fewest_neighbours: int = _setting(3, Whole(0, 8))

    @property
    def by_pulse_pair(self) -> bool:
        return self.estimator == "pulse-pair" if self.estimator else self.clutter_filter == "iir"

    @property
    def widest_m_s(self) -> float:
        """The two estimators give a wide spectrum different widths, so XRAIN has a limit for each."""
        return self.width_maximum_m_s or (4.5 if self.by_pulse_pair else 6.0)


DOMAINS: dict[str, Domain] = {each.name: each.metadata["domain"] for each in fields(Settings)}


def parse(assignments: Iterable[str]) -> Settings:
    """From `NAME=VALUE` as people type it."""
    chosen: dict[str, Any] = {}
    for text in assignments:
        name, equals, typed = plain(text).partition("=")
        name = name.strip().lower().replace("-", "_")
        if not equals or name not in DOMAINS:
            raise BadInput(f"{text!r:.60} is not NAME=VALUE with one of {', '.join(DOMAINS)}")
        try:
            value = DOMAINS[name].clean(typed)
        except BadInput as error:
            raise BadInput(f"{name}: {error}") from None
        if chosen.setdefault(name, value) != value:
            raise BadInput(f"{name} is given twice, with different values")
    return Settings(**chosen)
