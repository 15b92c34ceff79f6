"""The horizontal wind, from the radars that see the same rain."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from constants.errors import BadInput
from constants.language import about, gettext, joined
from processing.formats import cf
from processing.formats.field_netcdf import Variable
from processing.primary.position import placed
from processing.records.beam import EARTH
from processing.records.sweep import Radar, Scan
from processing.volume import geometry, selection
from processing.volume.doppler.dual_doppler import wind_from
from processing.volume.doppler.radials import HIGHEST_ELEVATION_DEG, Radials
from processing.volume.doppler.velocity import may_be_unfolded, velocity_of
from processing.volume.doppler.wind_field import COLUMNS_PER_DEG, ROWS_PER_DEG, WindField
from processing.volume.volume import Volume
from publishing.pictures import plan_view
from publishing.pictures import wind as picture
from publishing.products import variables
from publishing.products.made import Candidate, Made
from publishing.products.options import MOST_AROUND, Options

_MOST_ELEVATIONS = 6
_MOST_ARROWS = 4000
_WRITTEN = {
    "eastward_wind": ("east_m_s", {"standard_name": "eastward_wind", "units": "m s-1"}),
    "northward_wind": ("north_m_s", {"standard_name": "northward_wind", "units": "m s-1"}),
    "altitude": ("height_m", {"standard_name": "altitude", "units": "m"}),
    "crossing_angle": ("crossing_deg", {"long_name": "angle between the beams", "units": "degree"}),
}


def sites(candidates: Sequence[Candidate], options: Options) -> list[str]:
    """Those with usable velocity whose range overlaps another's. Real radars put simulated ones out."""
    usable = [each for each in candidates if may_be_unfolded(each.header)]
    usable = [each for each in usable if not each.header.simulated] or usable
    if around := options["around"]:
        usable = sorted(usable, key=lambda each: _distance_m(each.header.radar, *around))[:MOST_AROUND]
    return sorted(
        one.slug for one in usable if any(one is not other and _overlap(one, other) for other in usable)
    )


def make(volumes: Sequence[Volume], options: Options) -> Made:
    notes: list[str] = []
    sweeps = [sweep for volume in volumes for sweep in _radials(volume, notes)]
    places = {each.site: (each.header.radar.lat_deg, each.header.radar.lon_deg) for each in sweeps}
    if len(places) < 2:
        raise BadInput(
            joined("; ", [gettext("wind needs the velocity of two radars"), *dict.fromkeys(notes)])
        )
    height_km = options["height_km"]
    wind = wind_from(sweeps, None if height_km is None else height_km * 1000)
    if not wind:
        notes.append(gettext("no two radars' beams meet in rain"))
    headers = [each.header for each in sweeps]
    drawn = partial(
        picture.render,
        wind,
        [(site, *place) for site, place in places.items()],
        replace(headers[0], simulated=any(header.simulated for header in headers)),
        gettext("Wind, lowest measured")
        if height_km is None
        else gettext("Wind at %(height)s km", height=f"{height_km:g}"),
        plan_view.period_of(headers),
    )
    return Made(_variables(wind, *places[sweeps[0].site]), drawn, notes, _arrows(wind))


def _distance_m(radar: Radar, lat_deg: float, lon_deg: float) -> float:
    return EARTH.inv(radar.lon_deg, radar.lat_deg, lon_deg, lat_deg)[2]


def _overlap(one: Candidate, other: Candidate) -> bool:
    apart_m = _distance_m(one.header.radar, other.header.radar.lat_deg, other.header.radar.lon_deg)
    return apart_m < geometry.reach_m(one.header) + geometry.reach_m(other.header)


def _radials(volume: Volume, notes: list[str]) -> Iterator[Radials]:
    since, _ = selection.period(volume.time, Scan.PPI)
    layers = [
        layer
        for layer in volume.layers
        if layer.header.start >= since and layer.header.angle_deg <= HIGHEST_ELEVATION_DEG
    ]
    for layer in layers[:_MOST_ELEVATIONS]:
        try:
            if not (velocity := velocity_of(placed(layer.source(), volume.values))):
                notes.append(gettext("%(site)s: a sweep holds no velocity", site=volume.site))
            elif velocity.repaired_m_s is None:
                notes.append(about(volume.site, velocity.note))
            else:
                yield Radials.of(volume.site, layer.rain, velocity.repaired_m_s)
        except BadInput as error:  # one radar's bad sweep must not take the others' wind
            notes.append(gettext("%(site)s: a sweep is left out: %(cause)s", site=volume.site, cause=error))


def _variables(wind: WindField, lat_deg: float, lon_deg: float) -> variables.Variables:
    """On the least grid that holds the wind and a point, so that it is never empty."""
    rows, columns = (
        np.append(wind.cells[axis], math.floor(point))
        for axis, point in (("row", lat_deg * ROWS_PER_DEG), ("column", lon_deg * COLUMNS_PER_DEG))
    )
    all_rows, all_columns = (np.arange(each.min(), each.max() + 1) for each in (rows, columns))
    found = {
        "lat": Variable(("lat",), (all_rows + 0.5) / ROWS_PER_DEG, variables.LAT),
        "lon": Variable(("lon",), (all_columns + 0.5) / COLUMNS_PER_DEG, variables.LON),
        "crs": Variable((), np.array(0, np.int32), cf.WGS84),
    }
    for name, (field, attributes) in _WRITTEN.items():
        grid = np.full((all_rows.size, all_columns.size), np.nan, np.float32)
        grid[rows[:-1] - all_rows[0], columns[:-1] - all_columns[0]] = wind.cells[field]
        found[name] = Variable(
            ("lat", "lon"), grid, attributes | {"coordinates": "time", "grid_mapping": "crs"}
        )
    return found


def _arrows(wind: WindField) -> dict[str, Any]:
    every = 1
    while len(few := wind.thinned(every)) > _MOST_ARROWS:
        every += 1
    columns = [few.lat_deg.round(4), few.lon_deg.round(4)]
    columns += [few.cells[name].astype(float).round(1) for name in ("east_m_s", "north_m_s")]
    columns += [few.cells["height_m"].round(-1)]
    return {"spacing_km": every, "arrows": np.stack(columns, axis=1).tolist()}
