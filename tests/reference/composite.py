"""The composite of docs/method/processing.md in full: every gate against every cell, by exact geodesics.

It shares only the data model with the kernels.
"""

import warnings
from types import SimpleNamespace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from processing.records.mesh import CellFlag, Cells
from processing.records.sweep import GateFlag
from tests.reference.geometry import EARTH, height_and_distance_m, lon_lat_deg


def compose(sweeps, box):
    """The cells of a box, from (site, product, values). Its outer 4 cells lack neighbours beyond it."""
    shape = (box.rows, box.columns)
    kdp_weight = np.zeros(shape)
    rain_layer, surely_wet = np.zeros((2, *shape), bool)
    weight, rain = ({site: np.zeros(shape) for site, _, _ in sweeps} for _ in range(2))
    seen = {site: np.zeros(shape, bool) for site, _, _ in sweeps}
    extinct = {site: np.zeros(shape, bool) for site in seen}
    for site, product, values in sweeps:
        well, poorly = np.zeros((2, *shape), bool)
        for cells, weights, rate, flags, in_view in _not_dry_beyond_the_edge(product, values, box):
            extinct[site][cells] |= bool(flags & GateFlag.EXTINCTION)
            if not np.isnan(rate):
                seen[site][cells] = True
                (well if in_view and rate >= 0.5 else poorly)[cells] = True
                weight[site][cells] += weights
                rain[site][cells] += weights * rate
                kdp_weight[cells] += weights * bool(flags & GateFlag.KDP)
                rain_layer[cells] |= bool(flags & GateFlag.RAIN_LAYER)
        surely_wet |= well & ~poorly & (values["radarproc_method"] == "amagumo")

    weight = sum(np.where(surely_wet & (rain[site] == 0), 0, weight[site]) for site in weight)
    rain = sum(rain.values())
    valid = weight > 0
    flagged = np.any(list(extinct.values()), axis=0)
    doubtful = flagged & ~np.any([seen[site] & ~extinct[site] for site in seen], axis=0)

    def without_false_dry(rate):
        return np.where(doubtful & (rate == 0), np.nan, rate)

    rate = without_false_dry(np.where(valid, rain / np.where(valid, weight, 1), np.nan))
    rate = without_false_dry(median(rate))
    rate = np.where(flagged, rate, fill_gaps(rate))
    flags = (
        valid * CellFlag.VALID.value
        + flagged * CellFlag.EXTINCTION.value
        + (valid & (kdp_weight >= weight / 2)) * CellFlag.KDP.value
        + rain_layer * CellFlag.RAIN_LAYER.value
    )
    return Cells(rate, flags.astype(np.uint8))


def _not_dry_beyond_the_edge(product, values, box):
    header, reaches = product.header, list(_reaches(product, values, box))
    height_m, ground_m = height_and_distance_m(header)
    edge_m = ground_m[height_m < values["compradar1_maximum_height"]].max(initial=0) + header.gate_m / 2
    lon, lat = np.meshgrid(box.lon_deg, box.lat_deg)
    radar = np.full_like(lon, header.radar.lon_deg), np.full_like(lat, header.radar.lat_deg)
    counts = (EARTH.inv(*radar, lon, lat)[2] <= edge_m) | (values["radarproc_method"] == "xrain")
    for cells, _, rate, *_ in reaches:
        counts[cells] |= rate > 0
    for (rows, columns), weights, *rest in reaches:
        kept = counts[rows, columns]
        yield (rows[kept], columns[kept]), weights[kept], *rest


def _reaches(product, values, box):
    """For each gate low enough: the cells that it reaches, its weight in each, its rate, flags and view."""
    c = SimpleNamespace(**{name.removeprefix("compradar_"): value for name, value in values.items()})
    header, top_m = product.header, values["compradar1_maximum_height"]
    range_m = header.range_m
    height_m, _ = height_and_distance_m(header)
    gate_lon, gate_lat = lon_lat_deg(header, product.azimuth_deg)
    steps_deg = [step for step in np.diff(product.azimuth_deg) if step <= 5]  # a wider one is a gap
    spacing = np.radians(np.median(steps_deg or [1]))
    radius_m = np.maximum(
        c.sample_radius_coeff_hor * range_m + c.sample_radius_offset_hor,
        np.hypot(header.gate_m, range_m * spacing) / 2,
    )
    lat_deg, lon_deg = box.lat_deg, box.lon_deg
    last_m = range_m[height_m < top_m].max(initial=1)
    for ray, gate in np.ndindex(product.rate_mm_h.shape):
        if height_m[gate] >= top_m:
            continue
        lon, lat = gate_lon[ray, gate], gate_lat[ray, gate]
        generous_deg = radius_m[gate] / 100_000
        near_rows = np.flatnonzero(np.abs(lat_deg - lat) < generous_deg)
        near_columns = np.flatnonzero(
            np.abs((lon_deg - lon + 180) % 360 - 180) < generous_deg / np.cos(np.radians(lat))
        )
        rows, columns = near_rows.repeat(len(near_columns)), np.tile(near_columns, len(near_rows))
        distance_m = EARTH.inv(
            np.full(len(rows), lon), np.full(len(rows), lat), lon_deg[columns], lat_deg[rows]
        )[2]
        within = distance_m <= radius_m[gate]
        flags = int(product.flags[ray, gate])
        by_kdp = flags & GateFlag.KDP
        full_km, far = (c.kdp_full_range, c.kdp_far_weight) if by_kdp else (c.zr_full_range, c.zr_far_weight)
        weights = (
            c.weight_band
            * 10 ** -np.interp(range_m[gate] / last_m, [1 - c.edge_fade, 1], [0, 4 * bool(c.edge_fade)])
            * np.interp(range_m[gate] / 1000, [full_km, c.far_range], [1, far])
            / (1 + c.weight_hor * (distance_m[within] / top_m) ** 2)
            / (1 + c.weight_alt * (height_m[gate] / top_m) ** 2)
        )
        in_view = height_m[gate] < 3000 and range_m[gate] <= c.far_range * 1000
        yield (rows[within], columns[within]), weights, float(product.rate_mm_h[ray, gate]), flags, in_view


def _squares(rate, size):
    return sliding_window_view(np.pad(rate, size // 2, constant_values=np.nan), (size, size))


def median(rate):
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # of squares with no value
        return np.where(np.isnan(rate), np.nan, np.nanmedian(_squares(rate, 3), axis=(2, 3)))


def fill_gaps(rate):
    offsets = np.arange(-3, 4)
    bell = np.exp(-(offsets[:, None] ** 2 + offsets**2) / (2 * 1.5**2))
    filled, squares = rate.copy(), _squares(rate, 7)
    for cell in zip(*np.nonzero(np.isnan(rate)), strict=True):
        square = squares[cell]
        has = ~np.isnan(square)
        if has[:3, :3].any() and has[:3, 4:].any() and has[4:, :3].any() and has[4:, 4:].any():
            filled[cell] = np.average(square[has], weights=bell[has])
    return filled
