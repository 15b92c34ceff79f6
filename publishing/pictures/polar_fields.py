"""What can be shown of a sweep, and in which colours. Dry and missing look as they do on the map."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from constants.language import gettext_noop
from processing.records.rain_sweep import EchoClass, RainSweep
from processing.records.sweep import NO_ECHO, Bytes, GateFlag
from publishing.pictures import legend
from publishing.pictures.legend import DRY, MISSING


class Field(StrEnum):
    RR = "rr"
    ZH = "zh"
    ZDR = "zdr"
    KDP = "kdp"
    ECHO = "qf-echo"
    MASK = "qf-mask"
    ABNORMAL = "qf-abnormal"
    BLOCKED = "qf-blocked"
    EXTINCTION = "qf-extinction"
    KDP_USED = "qf-kdp"
    RAIN_LAYER = "qf-rain-layer"

    @property
    def flag(self) -> GateFlag | None:
        name = self[3:].upper().replace("-", "_")
        return GateFlag.__members__.get(name) if self.startswith("qf-") else None


@dataclass(frozen=True)
class Scale:
    """A gate's shade is its place in `colours`: first the states, then the classes of value.

    The title and the states' names are in English, and are translated as they are drawn.
    """

    title: str
    states: dict[str, str]  # colour by name
    classes: tuple[str, ...] = ()
    steps: tuple[float, ...] = ()  # between the classes
    keeps_peaks: bool = True  # a pixel takes the highest shade of its gates, and not the middle gate's

    @property
    def colours(self) -> tuple[str, ...]:
        return *self.states.values(), *self.classes


_STATES = {
    gettext_noop("dry"): legend.SHADES[DRY].colour,
    gettext_noop("missing"): legend.SHADES[MISSING].colour,
}
_RAIN, _FLAGGED = 2, 3
_PLAIN_RAIN, _FLAG = "#D9EEDD", "#B0006D"
_CLASSES = tuple(shade.colour for shade in legend.RAIN)
_SIGNED = ("#5B4B8A", "#B7A9DB", *_CLASSES[2:])  # purples below zero

_FALSE_ECHOES = {
    EchoClass.CLUTTER: (gettext_noop("clutter"), "#8C510A"),
    EchoClass.CLEAR_AIR: (gettext_noop("clear air"), "#E69F00"),
    EchoClass.INTERFERENCE: (gettext_noop("interference"), _FLAG),
    EchoClass.SECOND_TRIP: (gettext_noop("second trip"), "#0072B2"),
    EchoClass.SPECK: (gettext_noop("speck"), "#222222"),
}
_FLAG_TITLES = {
    Field.MASK: gettext_noop("QF mask"),
    Field.ABNORMAL: gettext_noop("QF abnormal"),
    Field.BLOCKED: gettext_noop("QF blocked"),
    Field.EXTINCTION: gettext_noop("QF extinction"),
    Field.KDP_USED: gettext_noop("QF Kdp used"),
    Field.RAIN_LAYER: gettext_noop("QF rain layer"),
}

_MOMENTS = {
    Field.ECHO: Scale(
        gettext_noop("QF echo class"),
        {**_STATES, gettext_noop("rain"): _PLAIN_RAIN} | dict(_FALSE_ECHOES.values()),
    ),
    Field.RR: Scale("Rr, mm/h", _STATES, _CLASSES, tuple(shade.from_mm_h or 0 for shade in legend.RAIN[1:])),
    Field.ZH: Scale("Zh, dBZ", _STATES, _CLASSES, (10, 20, 25, 30, 35, 40, 45, 50)),
    Field.ZDR: Scale(
        "Zdr, dB",
        {**_STATES, gettext_noop("no value"): _PLAIN_RAIN},
        _SIGNED,
        (-1, 0, 0.5, 1, 1.5, 2, 3, 4),
        False,
    ),
    Field.KDP: Scale(
        "Kdp, deg/km",
        {**_STATES, gettext_noop("no value"): _PLAIN_RAIN},
        _SIGNED,
        (-0.5, 0, 0.3, 0.6, 1, 2, 3, 5),
        False,
    ),
}


def scale_of(field: Field) -> Scale:
    if field.flag is None:
        return _MOMENTS[field]
    return Scale(
        _FLAG_TITLES[field], {**_STATES, gettext_noop("rain"): _PLAIN_RAIN, gettext_noop("flag set"): _FLAG}
    )


def shades_of(sweep: RainSweep, field: Field) -> Bytes:
    """By ray and gate."""
    of_rain = legend.shades_of(sweep.rate_mm_h)
    if field is Field.RR:
        return of_rain
    shades = np.minimum(of_rain, _RAIN)
    if field is Field.ECHO:
        for shade, kind in enumerate(_FALSE_ECHOES, _FLAGGED):
            shades[sweep.echo_class == kind] = shade
        return shades
    if field.flag:
        shades[sweep.flags & np.uint8(field.flag) != 0] = _FLAGGED
        return shades
    values = {Field.ZH: sweep.zh_dbz, Field.ZDR: sweep.zdr_db, Field.KDP: sweep.kdp_deg_km}[field]
    if field is Field.ZH:
        shades = np.where(values == NO_ECHO, np.uint8(DRY), np.uint8(MISSING))
    scale, known = _MOMENTS[field], np.isfinite(values)
    shades[known] = len(scale.states) + np.searchsorted(
        np.array(scale.steps, np.float32), values[known], side="right"
    )
    return shades
