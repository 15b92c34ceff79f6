"""A section seen from the side: distance across, and height above the sea upwards."""

import numpy as np
from PIL import ImageDraw

from constants.language import gettext as _
from processing.records.sweep import Bytes
from processing.volume.slices import TOP_M, Section
from processing.volume.volume import Volume
from publishing.pictures import figures, ppi
from publishing.pictures.plan_view import captions
from publishing.pictures.png import as_png
from publishing.pictures.polar_fields import Scale

LEFT, TOP, RIGHT, BOTTOM = 60, 52, 620, 372  # of the plot, in pixels: whole ones for each cell
WIDTH, HEIGHT = ppi.WIDTH, BOTTOM + 56 + ppi.BOTTOM


def render(
    volume: Volume, section: Section, shades: Bytes, scale: Scale, what: str, ends: tuple[str, str]
) -> bytes:
    figure = figures.new(WIDTH, HEIGHT)
    axes = figures.axes(figure, LEFT, TOP, RIGHT, BOTTOM, text_size=16)
    half_m = (section.distance_m[1] - section.distance_m[0]) / 2
    extent_km = (
        (section.distance_m[0] - half_m) / 1000,
        (section.distance_m[-1] + half_m) / 1000,
        0,
        TOP_M / 1000,
    )
    colours = np.asarray(ppi.painted(shades[::-1], scale).convert("RGB"))
    axes.imshow(colours, extent=extent_km, aspect="auto", interpolation="nearest")
    axes.set(xlabel=_("distance, km"), ylabel=_("height, km"))
    for name, share, side in zip(ends, (0, 1), ("left", "right"), strict=True):
        axes.text(share, -0.13, name, transform=axes.transAxes, horizontalalignment=side, fontsize=16)
    picture = figures.as_image(figure)
    pen = ImageDraw.Draw(picture)
    ppi.draw_captions(pen, volume.header, *captions(volume, what), mark_at=(RIGHT - 140, TOP + 6))
    ppi.draw_legend(pen, scale, HEIGHT - ppi.BOTTOM)
    return as_png(picture)
