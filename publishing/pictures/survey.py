"""A commissioning survey as a document that JSON can hold, with its pictures drawn."""

import base64
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from constants import clock
from constants.language import gettext_noop
from processing.commissioning.survey import AZIMUTH, Disc, Plot, Survey
from processing.records.sweep import NO_ECHO
from publishing.pictures import graph, legend, ppi
from publishing.pictures.polar_fields import Field, Scale, scale_of

_RAIN, _ZH = scale_of(Field.RR), scale_of(Field.ZH)
_MISSING = _RAIN.states["missing"]
_SCALES = {
    "rain": replace(_RAIN, title=gettext_noop("Mean Rr, mm/h"), keeps_peaks=False),
    "nor": replace(_ZH, title=gettext_noop("Zh before the clutter filter, dBZ")),
    "mti": replace(_ZH, title=gettext_noop("Zh after the clutter filter, dBZ")),
    "blocked": Scale(
        gettext_noop("Blocked share of the beam, percent"),
        {gettext_noop("not blocked"): "#FFFFFF", gettext_noop("unknown"): _MISSING},
        ("#FEE8C8", "#FDBB84", "#FC8D59", "#D7301F", "#7F0000"),
        (10, 25, 50, 75),
    ),
    "height": Scale(
        gettext_noop("Lowest clear beam, km above the sea"),
        {gettext_noop("ground level"): "#FFFFFF", gettext_noop("not covered"): _MISSING},
        ("#F7FCB9", "#D9F0A3", "#ADDD8E", "#78C679", "#41AB5D", "#238443", "#005A32"),
        (0.5, 1, 1.5, 2, 3, 4),
        keeps_peaks=False,
    ),
}
_SCALES["clutter"] = replace(_SCALES["rain"], keeps_peaks=True)


def document_of(survey: Survey) -> dict[str, Any]:
    return {
        "figures": survey.figures,
        "checks": [asdict(check) for check in survey.checks],
        "remarks": [remark._asdict() for remark in survey.remarks],
        "plots": [plot_of(plot) for plot in survey.plots],
        "discs": [
            {
                "title": disc.title,
                "elevation_deg": disc.elevation_deg,
                "centre_deg": [disc.header.radar.lat_deg, disc.header.radar.lon_deg],
                "pixel_m": ppi.pixel_m(disc.header),
                "png": base64.b64encode(png_of(disc)).decode(),
            }
            for disc in survey.discs
        ],
    }


def plot_of(plot: Plot) -> dict[str, Any]:
    return vars(plot) | {
        "curves": [[label, _listed(x), _listed(y), style] for label, x, y, style in plot.curves]
    }


def _listed(values: ArrayLike) -> list[float | None]:
    return [round(value, 4) if np.isfinite(value) else None for value in np.asarray(values, float).tolist()]


def svg_of(plot: Mapping[str, Any], translate: Callable[[str], str] = str) -> str:
    """Of one of a document's plots."""

    def said(text: str) -> str:
        return text and translate(text)

    around = plot["x_title"] == AZIMUTH
    x_axis = graph.Axis(said(plot["x_title"]), (0, 360) if around else None, step=45 if around else None)
    traces = [graph.Trace(said(label), *rest) for label, *rest in plot["curves"]]
    return graph.svg(said(plot["title"]), x_axis, graph.Axis(said(plot["y_title"])), traces)


def png_of(disc: Disc) -> bytes:
    scale, values, header = _SCALES[disc.quantity], disc.values, disc.header
    shades = len(scale.states) + np.searchsorted(scale.steps, values, side="right")
    shades[values == NO_ECHO if disc.quantity in ("nor", "mti") else values < 0.01] = legend.DRY
    shades[np.isnan(values)] = legend.MISSING
    angle = "" if disc.elevation_deg is None else ppi.degrees(disc.elevation_deg)
    start, end = (f"{clock.local(time):%Y-%m-%d %H:%M}" for time in (header.start, header.end))
    when = " - ".join(dict.fromkeys([start, end])) + f" {clock.local(header.end):%Z}" if header.format else ""
    return ppi.draw(disc, shades.astype(np.uint8), scale, angle, when)
