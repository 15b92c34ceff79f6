"""The colours of the volume products. No echo and missing look as dry and missing do on the map."""

import numpy as np

from constants.language import gettext_noop
from processing.records.sweep import NO_ECHO, Bytes, Floats
from processing.volume.echo_top import STEPS_KM
from processing.volume.jma import DISPLAY_STEPS_MM_H
from publishing.pictures import legend
from publishing.pictures.legend import DRY, MISSING
from publishing.pictures.polar_fields import Field, Scale, scale_of

_STATES = {gettext_noop("no echo"): legend.SHADES[DRY].colour, "missing": legend.SHADES[MISSING].colour}
_RAIN = tuple(shade.colour for shade in legend.RAIN)
_ZH = scale_of(Field.ZH)

REFLECTIVITY = Scale(_ZH.title, _STATES, _ZH.classes, _ZH.steps)
# From pale to dark, and unlike rain's colours.
ECHO_TOP = Scale(
    gettext_noop("Echo top, km above the sea. Hatched: at least this"),
    _STATES,
    ("#F7F3B5", "#CBE48A", "#84CC7A", "#3DAF8F", "#2886A5", "#3D5BAA", "#63309A", "#B0006D"),
    STEPS_KM,
)
JMA_DISPLAY = Scale(
    gettext_noop("mm/h by Z = 200 R^1.6. Figures: the echo top's level in each 50 km"),
    _STATES,
    tuple(_RAIN[place] for place in (1, 2, 4, 5, 6, 7)),
    DISPLAY_STEPS_MM_H,
)


def shades_of(values: Floats, scale: Scale) -> Bytes:
    classes = len(scale.states) + np.searchsorted(scale.steps, values, side="right")
    return np.select([values == NO_ECHO, np.isnan(values)], [DRY, MISSING], classes).astype(np.uint8)
