"""The colours of the hydrometeor classes, and a sweep drawn in them."""

from constants.language import gettext_noop
from processing.records.sweep import Bytes
from processing.volume.hydrometeors.classes import Hydrometeor
from publishing.pictures import legend, ppi
from publishing.pictures.polar_fields import Scale

# Dry and missing are the map's. The rest follow Okabe and Ito's palette, for colour-blind readers.
_KEY = {
    Hydrometeor.DRY: (gettext_noop("dry"), legend.SHADES[legend.DRY].colour),
    Hydrometeor.MISSING: (gettext_noop("missing"), legend.SHADES[legend.MISSING].colour),
    Hydrometeor.UNCLASSIFIED: (gettext_noop("unclassified"), "#77777C"),
    Hydrometeor.RAIN: (gettext_noop("rain"), "#56B4E9"),
    Hydrometeor.BIG_DROPS: (gettext_noop("big drops"), "#0050A0"),
    Hydrometeor.WET_SNOW: (gettext_noop("wet snow"), "#009E73"),
    Hydrometeor.SNOW: (gettext_noop("snow"), "#E3B5D3"),
    Hydrometeor.ICE_CRYSTALS: (gettext_noop("ice crystals"), "#F5EE9A"),
    Hydrometeor.GRAUPEL: (gettext_noop("graupel"), "#E69F00"),
    Hydrometeor.HAIL: (gettext_noop("hail"), "#A00000"),
}
# Hail is last, so a pixel that stands for several gates never hides it.
SCALE = Scale(gettext_noop("Hydrometeor class"), dict(_KEY.values()))


def render(sweep: ppi.Rays, classes: Bytes, site: str) -> bytes:
    return ppi.draw(sweep, classes, SCALE, *ppi.captions(sweep.header, site))
