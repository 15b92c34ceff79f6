"""Zh and rhohv by height, side by side, with the melting layer and the 0 C height in use."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
from PIL import ImageDraw

from constants.language import gettext as _
from constants.language import gettext_noop
from processing.freezing.melting import HEIGHT_M, Layer, Profile
from processing.records.freezing_level import FreezingLevel, Source
from processing.volume.volume import Volume
from publishing.pictures import figures, ppi
from publishing.pictures.chart import INK
from publishing.pictures.plan_view import captions
from publishing.pictures.png import as_png

TOP, BOTTOM, HEIGHT = 52, 452, 600  # in pixels
_TOP_KM = 8
_BAND = "#FBE9B7"
_FROM = {
    Source.MODEL: gettext_noop("the weather model"),
    Source.RADAR: gettext_noop("the radar's layer"),
    Source.CONSTANT: gettext_noop("the constant"),
    Source.SEASON: gettext_noop("the season"),
}
# In the order of a profile's fields: a title, the left and right edges in pixels, and the values at those.
_PANELS = (("Zh, dBZ", 60, 320, (0, 60)), ("rhohv", 360, 620, (0.8, 1)))


def render(
    volume: Volume, profiles: Mapping[float, Profile], layer: Layer | None, level: FreezingLevel
) -> bytes:
    """`profiles` are by elevation."""
    figure = figures.new(ppi.WIDTH, HEIGHT)
    in_use = _(
        "0 C in use: %(height)s km above the sea, from %(source)s",
        height=f"{level.height_m / 1000:.1f}",
        source=_(_FROM[level.source]),
    )
    seen = _("Melting layer: none is seen") if profiles else _("Melting layer: no sweep can show it")
    band_km = 0.0, 0.0
    if layer:
        band_km = layer.bottom_m / 1000, layer.top_m / 1000
        seen = _("Melting layer: %(low)s to %(high)s km", low=f"{band_km[0]:.1f}", high=f"{band_km[1]:.1f}")
    for place, (title, left, right, ends) in enumerate(_PANELS):
        axes = figures.axes(figure, left, TOP, right, BOTTOM, text_size=16)
        axes.set(xlabel=title, xlim=ends, ylim=(0, _TOP_KM), ylabel="" if place else _("height, km"))
        axes.tick_params(labelleft=not place)
        marks = [
            axes.axhline(
                level.height_m / 1000, color=INK, linewidth=2, dashes=(4, 4), label=in_use, zorder=3
            ),
            axes.axhspan(*band_km, color=_BAND, linewidth=0, label=seen),
        ]
        for (angle_deg, profile), colour in zip(profiles.items(), cycle(figures.COLOURS)):
            values = np.clip(profile[place], *ends)
            axes.plot(values, HEIGHT_M / 1000, color=colour, linewidth=2, label=ppi.degrees(angle_deg, 1))
    figure.legend(handles=marks, loc="lower left", bbox_to_anchor=(0, 0.07), fontsize=15, borderpad=0)
    if lines := axes.lines[1:]:
        figure.legend(
            handles=lines,
            loc="lower left",
            ncols=6,
            fontsize=13,
            borderpad=0,
            handlelength=1,
            columnspacing=1,
        )
    picture = figures.as_image(figure)
    mark_at = (_PANELS[0][2] - 140, TOP + 6)
    ppi.draw_captions(
        ImageDraw.Draw(picture), volume.header, *captions(volume, _("Melting layer")), mark_at=mark_at
    )
    return as_png(picture)
