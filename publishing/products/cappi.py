"""Reflectivity at one height."""

from collections.abc import Sequence
from functools import partial

from processing.records.sweep import Floats
from processing.volume import slices
from processing.volume.volume import Volume
from publishing.pictures import plan_view, volume_scales
from publishing.products import variables
from publishing.products.made import Made
from publishing.products.options import Options


def make(volumes: Sequence[Volume], options: Options) -> Made:
    (volume,), height_km = volumes, options["height_km"]
    columns = volume.plane.columns
    zh_dbz = slices.at_heights(volume, lambda layer: layer.zh_dbz, columns, height_km * 1000, blend=True)
    return of_reflectivity(volume, zh_dbz, height_km, f"CAPPI {height_km:g} km")


def of_reflectivity(
    volume: Volume, zh_dbz: Floats, height_km: float, what: str, notes: Sequence[str] = ()
) -> Made:
    scale = volume_scales.REFLECTIVITY
    return Made(
        variables.of_plane(volume.plane, volume.header.radar, height_km)
        | variables.measured("DBZH", variables.PLANE, zh_dbz, **variables.ZH, **variables.ON_PLANE),
        partial(plan_view.render, volume, volume.plane, volume_scales.shades_of(zh_dbz, scale), scale, what),
        notes,
    )
