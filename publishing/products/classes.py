"""Hydrometeor classes, at one height or near the ground."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from constants.language import gettext
from processing.formats.field_netcdf import Variable
from processing.records.sweep import NO_DATA, NO_ECHO, Bytes, Floats
from processing.volume import slices
from processing.volume.hydrometeors.classes import Hydrometeor
from processing.volume.hydrometeors.fuzzy import classify
from processing.volume.volume import Layer, Volume
from publishing.pictures import hydrometeors, plan_view
from publishing.products import variables
from publishing.products.made import Made
from publishing.products.options import Options


def make(volumes: Sequence[Volume], options: Options) -> Made:
    (volume,), height_km = volumes, options["height_km"]
    plane = volume.plane
    if height_km is None:
        what, found = gettext("lowest beam"), slices.near_the_ground(volume, field_of(volume), plane.columns)
    else:
        what = gettext("at %(height)s km", height=f"{height_km:g}")
        found = slices.at_heights(volume, field_of(volume), plane.columns, height_km * 1000, blend=False)
    return Made(
        variables.of_plane(plane, volume.header.radar, height_km)
        | as_variable(variables.PLANE, codes_of(found), **variables.ON_PLANE),
        partial(plan_view.render, volume, plane, codes_of(found), hydrometeors.SCALE, what),
    )


def field_of(volume: Volume) -> slices.FieldOf:
    def field(layer: Layer) -> Floats:
        codes = classify(layer.source(), layer.rain, volume.values, volume.band)
        states = [codes == Hydrometeor.DRY, codes == Hydrometeor.MISSING]
        return np.select(states, [NO_ECHO, NO_DATA], codes.astype(np.float32))

    return field


def codes_of(field: Floats) -> Bytes:
    states = [field == NO_ECHO, np.isnan(field)]
    return np.select(states, [float(Hydrometeor.DRY), float(Hydrometeor.MISSING)], field).astype(np.uint8)


def as_variable(dims: tuple[str, ...], codes: Bytes, **attributes: str) -> dict[str, Variable]:
    return {"hydrometeor": variables.coded(dims, codes, [each.label for each in Hydrometeor], **attributes)}
