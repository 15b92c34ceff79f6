"""What can be wrong with a radar, and what is remembered of it from one sweep to the next."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

from constants.language import gettext as _
from constants.language import gettext_noop

FORMAT = 1


class Fault(StrEnum):
    """The values are public: in manifests, alarms and the API."""

    DECLARED = "declared"
    DEAD = "dead_transmitter"
    FROZEN = "repeated_sweep"
    TURNED = "azimuth"
    HIGH = "reads_high"
    LOW = "reads_low"
    NOISY = "noise"


WORDS = {
    Fault.DECLARED: gettext_noop("the radar declares a fault"),
    Fault.DEAD: gettext_noop("no echo comes back, as with a dead transmitter"),
    Fault.FROZEN: gettext_noop("it repeats an earlier sweep with new times"),
    Fault.TURNED: gettext_noop("its azimuths are turned by %(size).0f deg"),
    Fault.HIGH: gettext_noop("its Zh reads %(size).0f dB high"),
    Fault.LOW: gettext_noop("its Zh reads %(size).0f dB low"),
    Fault.NOISY: gettext_noop("its noise has risen by %(size).0f dB"),
}

NAMES = {
    Fault.DECLARED: gettext_noop("declared fault"),
    Fault.DEAD: gettext_noop("dead transmitter"),
    Fault.FROZEN: gettext_noop("repeated sweep"),
    Fault.TURNED: gettext_noop("turned azimuths"),
    Fault.HIGH: gettext_noop("Zh too high"),
    Fault.LOW: gettext_noop("Zh too low"),
    Fault.NOISY: gettext_noop("raised noise"),
}


class Basis(StrEnum):
    SWEEP = "sweep"  # the sweep itself shows it
    PAST = "past"
    NEIGHBOURS = "neighbours"


class Sign(NamedTuple):
    fault: Fault
    basis: Basis
    size: float = 0.0  # in degrees or decibels

    def in_words(self) -> str:
        return _(WORDS[self.fault], size=self.size)


class Usual(NamedTuple):
    """A sound sweep at one elevation."""

    angle_deg: float
    start_s: float
    landmarks: str
    landmarks_s: float  # when they were seen
    are_fixed: bool  # they are known to be the ground
    was_wet: bool
    noise_dbz: float | None
    floor_dbz: float | None


@dataclass(frozen=True, kw_only=True)
class Record:
    """A site after one of its sweeps. It forgets soon, so that two stations with one past agree again."""

    fault: Sign | None = None  # for which it is out of the composite
    suspicion: Sign | None = None  # what its neighbours say for the first time
    recovery: int = 0  # in per cent
    disagrees_with: tuple[str, ...] = ()  # sites; nothing shows which is wrong
    radome_loss_db: float = 0.0  # more than a wet radome takes as a rule
    bias_db: float | None = None  # against its neighbours
    wet_s: float = 0.0  # when rain last fell on it, if it may still be wet
    soaked_s: float = 0.0  # and heavy rain
    rainy: tuple[tuple[float, float], ...] = ()  # each elevation whose last sweep saw wide rain, and when
    fingerprints: tuple[int, ...] = ()
    calibration: str = ""
    usual: tuple[Usual, ...] = ()

    def to_json(self) -> dict[str, Any]:
        return {"format": FORMAT, **vars(self)}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Record":
        fields = {name: each for name, each in stored.items() if name != "format"}
        for name in "fault", "suspicion":
            fields[name] = sign_from_json(fields[name])
        for name in "disagrees_with", "fingerprints":
            fields[name] = tuple(fields[name])
        fields["rainy"] = tuple(map(tuple, fields.get("rainy", ())))
        fields["usual"] = tuple(Usual(*each) for each in fields["usual"])
        return cls(**fields)


def sign_from_json(stored: list[Any] | None) -> Sign | None:
    return Sign(Fault(stored[0]), Basis(stored[1]), stored[2]) if stored else None
