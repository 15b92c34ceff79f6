"""The mean rain of many sweeps of one elevation, gate by gate."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from constants.values import Values
from processing.commissioning.records import Record
from processing.primary.rays import ray_spacing_deg
from processing.sweep import Doubles, Header
from processing.tables.applying import process_with_tables
from processing.tables.table import Shelf


@dataclass(frozen=True)
class MeanRain:
    header: Header  # the first sweep's, with the last one's end
    azimuth_deg: Doubles  # the rays share the circle equally
    rate_mm_h: Doubles  # over the sweeps in which the gate is not missing; NaN if there is none
    wet_share: Doubles  # of those sweeps
    sweeps: int


def mean_rain(records: Sequence[Record], values: Values, shelf: Shelf) -> MeanRain:
    """Each sweep is laid on the first one's gates, since rays and gates may change from sweep to sweep."""
    rains = (process_with_tables(record.load(), values, shelf) for record in records)
    first = next(rains)
    header, rays = first.header, round(360 / ray_spacing_deg(first.azimuth_deg))
    # Where within its share of the circle a ray usually points.
    phase = np.angle(np.exp(1j * np.radians(first.azimuth_deg) * rays).mean())
    azimuth_deg = (round(float(np.degrees(phase)) % 360 / rays, 3) + np.arange(rays) * 360 / rays) % 360
    azimuth_deg.sort()
    total, wet, seen = np.zeros((3, rays, header.gates))
    for rain in chain([first], rains):
        away_deg = np.abs((rain.azimuth_deg - azimuth_deg[:, None] + 180) % 360 - 180)
        gate = np.rint((header.range_m - rain.header.first_gate_m) / rain.header.gate_m).astype(np.intp)
        rate_mm_h = rain.rate_mm_h[away_deg.argmin(axis=1)].take(gate, 1, mode="clip")
        rate_mm_h[away_deg.min(axis=1) > ray_spacing_deg(rain.azimuth_deg)] = np.nan
        rate_mm_h[:, (gate < 0) | (gate >= rain.header.gates)] = np.nan
        total += np.nan_to_num(rate_mm_h)
        wet += rate_mm_h > 0
        seen += ~np.isnan(rate_mm_h)
    simulated = any(record.header.simulated for record in records)
    header = replace(header, rays=rays, end=records[-1].header.end, simulated=simulated)
    with np.errstate(invalid="ignore"):
        return MeanRain(header, azimuth_deg, total / seen, wet / seen, len(records))
