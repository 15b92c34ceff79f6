"""A sweep's notes in the reader's language. Products store them in English; one not listed here stays so."""

import re

from django.utils.translation import gettext, gettext_noop

_FIGURE = re.compile(r"-?[\d.]+(?= (?:km|m|dBZ)\b)")
_TIME = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\dZ")
_KNOWN = {
    gettext_noop("blockage is unknown: dry may be shadow"),
    gettext_noop("the terrain model has gaps, behind which dry may be shadow"),
    gettext_noop("the blockage table was made for an antenna at {figure} m"),
    gettext_noop("the clutter map does not hold this elevation"),
    gettext_noop("the 0 C height, {figure} km, is the constant's"),
    gettext_noop("the 0 C height, {figure} km at the radar, is from the weather model's run of {time}"),
    gettext_noop("the 0 C height, {figure} km, is from the melting layer that the radar saw at {time}"),
    gettext_noop("the melting layer's top is at {figure} km"),
    gettext_noop("no melting layer is seen, which does not mean that there is none"),
    gettext_noop("no sweep of 5 to 10 degrees has rhohv, so no melting layer can be seen"),
    gettext_noop("the rain rate is the file's own: primary processing is skipped"),
    gettext_noop("no quality flags: dry may be extinction"),
    gettext_noop("no phidp: the rain is from Z-R alone, with no correction for attenuation"),
    gettext_noop("no rhohv: the rhohv test is skipped"),
    gettext_noop("no unfiltered reflectivity: the clutter test is skipped"),
    gettext_noop("no clutter-filtered reflectivity: the clutter test is skipped"),
    gettext_noop("no SNR: the noise level, {figure} dBZ at 1 km, is estimated from the weakest echoes"),
    gettext_noop("no SNR: the noise level, {figure} dBZ at 1 km, is taken from an earlier sweep"),
    gettext_noop("no SNR: the noise level, {figure} dBZ at 1 km, is assumed"),
}


def translated(note: str) -> str:
    figure, time = _FIGURE.search(note), _TIME.search(note)
    pattern = _TIME.sub("{time}", _FIGURE.sub("{figure}", note, count=1), count=1)
    if pattern not in _KNOWN:
        return note
    return gettext(pattern).format(figure=figure and figure[0], time=time and time[0])
