"""A sweep's radial velocity from above: as measured, and beside it as repaired."""

import io

import numpy as np
from PIL import Image

from constants.language import gettext as _
from constants.language import gettext_noop
from processing.records.sweep import Floats
from processing.volume.doppler.velocity import Velocity
from publishing.pictures import legend, ppi
from publishing.pictures.legend import DRY, MISSING
from publishing.pictures.png import as_png
from publishing.pictures.polar_fields import Scale

# Blues towards the radar and oranges away, which colour-blind eyes tell apart too.
_COLOURS = "#08204F #12469B #2F7BD1 #6FB0EA #AAD5F5 #D9EEFA #FDF0C4 #FDD382 #F9A23F #E3690F #A93A08 #5E1A05"
_STEPS_M_S = (-30, -20, -15, -10, -5, 0, 5, 10, 15, 20, 30)
_STATES = {
    gettext_noop("none"): legend.SHADES[DRY].colour,
    gettext_noop("no rays"): legend.SHADES[MISSING].colour,
}


def render(velocity: Velocity, site: str) -> bytes:
    panels = [_panel(velocity, velocity.measured_m_s, _("Measured velocity"), site)]
    if velocity.repaired_m_s is not None:
        panels.append(_panel(velocity, velocity.repaired_m_s, _("Repaired velocity"), site))
    picture = Image.new("RGB", (ppi.WIDTH * len(panels), ppi.HEIGHT))
    for place, panel in enumerate(panels):
        picture.paste(Image.open(io.BytesIO(panel)), (ppi.WIDTH * place, 0))
    return as_png(picture)


def render_best(velocity: Velocity, site: str) -> bytes:
    """One panel, which a phone can show."""
    if velocity.repaired_m_s is None:
        return _panel(velocity, velocity.measured_m_s, _("Measured velocity"), site)
    return _panel(velocity, velocity.repaired_m_s, _("Repaired velocity"), site)


def _panel(velocity: Velocity, values_m_s: Floats, which: str, site: str) -> bytes:
    header, limit_m_s = velocity.header, velocity.folding.nyquist_m_s
    title = _("%(velocity)s, m/s away from the radar", velocity=which)
    if limit_m_s:
        title = _("%(title)s; folds at %(limit)s", title=title, limit=f"{limit_m_s:.1f}")
    shades = np.where(np.isfinite(values_m_s), len(_STATES) + np.digitize(values_m_s, _STEPS_M_S), DRY)
    return ppi.draw(
        velocity,
        shades.astype(np.uint8),
        Scale(title, _STATES, tuple(_COLOURS.split()), _STEPS_M_S, keeps_peaks=False),
        *ppi.captions(header, site),
    )
