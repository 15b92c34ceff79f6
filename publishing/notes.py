"""A sweep's notes in the reader's language. Products store them in English; one not listed here stays so."""

from django.utils.translation import gettext_noop

from publishing.phrases import Phrases

_KNOWN = Phrases(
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
    gettext_noop("site_blockage_table names no blockage table of this place, and is not used"),
    gettext_noop("site_clutter_map names no clutter map of this place, and is not used"),
    gettext_noop("{angle} deg: {count} gates that a second scan lacks are shown as missing"),
    gettext_noop("{angle} deg: no second scan, so interference may remain"),
    gettext_noop("dual-PRF outliers are repaired; it folds at {figure} m/s"),
    gettext_noop("as measured: the file gives no pair of PRFs, and it folds beyond {figure} m/s"),
    gettext_noop("its velocity folds at {figure} m/s, and was not unfolded by two PRFs"),
    gettext_noop("the file does not say at which speed its velocity folds"),
    gettext_noop("a sweep holds no velocity"),
    gettext_noop("no two radars' beams meet in rain"),
)
translated = _KNOWN.translated
