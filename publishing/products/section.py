"""A vertical section along a line."""

from collections.abc import Sequence
from functools import partial

from constants.language import gettext
from processing.volume import geometry, slices
from processing.volume.slices import Section
from processing.volume.volume import Volume
from publishing.pictures import height_view, hydrometeors, volume_scales
from publishing.products import classes, variables
from publishing.products.made import Candidate, Made
from publishing.products.options import Options
from publishing.products.variables import ON_SECTION, SECTION

_FEWEST_ELEVATIONS = 3  # that make more of a section than the delivery sweeps do


def sites(candidates: Sequence[Candidate], options: Options) -> list[str]:
    """The best one: a true volume over half the line, then the most of the line, then the nearest."""
    _, lat_deg, lon_deg = slices.along(options["line"], 50)
    scores = {}
    for slug, header, elevations in candidates:
        ground_m = slices.seen_from(header.radar, lat_deg, lon_deg).ground_m
        if share := (ground_m <= geometry.reach_m(header)).mean():
            is_volume = elevations >= _FEWEST_ELEVATIONS and share >= 0.5
            scores[slug] = (is_volume, round(share, 1), -ground_m.mean())
    return sorted(scores, key=scores.__getitem__)[-1:]


def make(volumes: Sequence[Volume], options: Options) -> Made:
    (volume,), line = volumes, options["line"]
    ends = (f"A {line[0]:.3f}, {line[1]:.3f}", f"B {line[2]:.3f}, {line[3]:.3f}")
    if options["field"] == "zh":
        found = slices.section(volume, lambda layer: layer.zh_dbz, line, blend=True)
        return of_reflectivity(volume, found, gettext("Vertical section"), ends)
    found = slices.section(volume, classes.field_of(volume), line, blend=False)
    codes = classes.codes_of(found.values)
    return Made(
        variables.of_section(found) | classes.as_variable(SECTION, codes, **ON_SECTION),
        partial(
            height_view.render, volume, found, codes, hydrometeors.SCALE, gettext("Vertical section"), ends
        ),
    )


def of_reflectivity(volume: Volume, found: Section, what: str, ends: tuple[str, str] = ("", "")) -> Made:
    scale = volume_scales.REFLECTIVITY
    return Made(
        variables.of_section(found)
        | variables.measured("DBZH", SECTION, found.values, **variables.ZH, **ON_SECTION),
        partial(
            height_view.render, volume, found, volume_scales.shades_of(found.values, scale), scale, what, ends
        ),
    )
