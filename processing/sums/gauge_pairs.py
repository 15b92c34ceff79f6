"""Pairing a sum with the gauges' readings, and the record of what came of it."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from processing.gauges.records import Gauge, Readings
from processing.stores.sum_file import SumFile
from processing.sums import adjustment
from processing.sums.amounts import amounts_at, rounded_mm

FORMAT = 2  # 1 lacks the fit's `offsets`
WINDOWS = ("1h", "3h", "24h")  # in 10 minutes a bucket tips too seldom


def adjustment_of(
    stored: SumFile, window_min: int, end: int, readings: Iterable[Readings]
) -> dict[str, Any] | None:
    """As JSON. None if too few gauges have the whole window, or none has rain in it."""
    caught_mm = _caught_mm(readings, end, window_min)
    gauges = sorted(caught_mm, key=lambda gauge: gauge.code)
    lat_deg, lon_deg = np.array([(each.lat_deg, each.lon_deg) for each in gauges], float).reshape(-1, 2).T
    radar_mm = amounts_at(stored, window_min, lat_deg, lon_deg).sum_mm
    seen = ~np.isnan(radar_mm)
    pairs = adjustment.Pairs(lat_deg, lon_deg, np.array([caught_mm[each] for each in gauges]), radar_mm).only(
        seen
    )
    if (found := adjustment.adjust(pairs)) is None:
        return None
    gauges = [gauge for gauge, is_seen in zip(gauges, seen, strict=True) if is_seen]
    return {
        "format": FORMAT,
        "fit": found.fit.as_json(),
        "score": {
            "used": len(found.uses) - found.uses.count(adjustment.Use.SUSPECT),
            "suspect": found.uses.count(adjustment.Use.SUSPECT),
            "scored": found.scored,
            "radar_rmse_mm": round(found.radar_rmse_mm, 3),
            "adjusted_rmse_mm": round(found.adjusted_rmse_mm, 3),
        },
        "gauges": [
            {
                "code": gauge.code,
                "name": gauge.name,
                "lat": gauge.lat_deg,
                "lon": gauge.lon_deg,
                "use": found.uses[number].value,
                "gauge_mm": rounded_mm(pairs.gauge_mm[number]),
                "radar_mm": rounded_mm(pairs.radar_mm[number]),
                "left_out_mm": rounded_mm(found.left_out_mm[number]),
            }
            for number, gauge in enumerate(gauges)
            if pairs.gauge_mm[number] or pairs.radar_mm[number]
        ],
    }


def _caught_mm(readings: Iterable[Readings], end: int, window_min: int) -> dict[Gauge, float]:
    """Of the gauges whose periods fill the window exactly, with none missing."""
    caught_mm = {}
    for each in readings:
        if each.gauge.is_placed and window_min % each.step_min == 0:
            inside = np.isin(each.end_min, np.arange(end, end - window_min, -each.step_min))
            total_mm = float(each.rain_mm[inside].sum())
            if inside.sum() == window_min // each.step_min and not np.isnan(total_mm):
                caught_mm[each.gauge] = total_mm
    return caught_mm
