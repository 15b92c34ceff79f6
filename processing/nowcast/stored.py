"""A forecast into a station's file, and from there into NetCDF and scores."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from processing.nowcast import kilometre_mesh, scores
from processing.nowcast.forecast import Forecast, Outlook
from processing.nowcast.kilometre_mesh import Refined
from processing.nowcast.model import MISSING_PERCENT
from processing.records.mesh import BlockId, box_around
from processing.records.sweep import Bytes, Floats
from processing.stores import forecast_file
from processing.stores.forecast_file import LEADS_MIN, PERIODS_MIN, THRESHOLDS_MM_H, ForecastFile, Plane
from processing.stores.frame_file import FrameFile


def write(path: Path, forecast: Forecast, description: Mapping[str, Any]) -> None:
    def planes(block_id: BlockId) -> tuple[Floats, Bytes]:
        outlook = forecast.blocks[block_id]
        rain = outlook.initial_mm_h, *outlook.rate_mm_h, *map(outlook.amount_mm, PERIODS_MIN)
        return np.array(rain), outlook.percent

    forecast_file.write(
        path, sorted(forecast.blocks), planes, {"start": forecast.start.isoformat(), **description}
    )


def export(stored: ForecastFile, path: Path, attributes: Mapping[str, str]) -> None:
    """As the NetCDF file that `amagumo nowcast` writes, a block at a time."""
    from processing.nowcast import netcdf  # only those who need it load HDF5

    box = box_around(stored.blocks)

    def parts() -> Iterator[netcdf.Part]:
        for block_id in stored.blocks:
            rates = np.array([stored.block(block_id, Plane.rate(lead)) for lead in (0, *LEADS_MIN)])
            chances = [
                [stored.block(block_id, Plane.probability(threshold, lead)) for lead in LEADS_MIN]
                for threshold in THRESHOLDS_MM_H
            ]
            percent = np.fmin(np.array(chances), MISSING_PERCENT).astype(np.uint8)
            yield Outlook(rates[0], rates[1:], percent), kilometre_mesh.place_of(block_id, box)

    start = datetime.fromisoformat(stored.description["start"])
    netcdf.write_parts(path, start, *kilometre_mesh.centres_deg(box), parts(), attributes)


def score(stored: ForecastFile, lead_min: int, truth: FrameFile) -> scores.Scores:
    def grid(plane: Plane, factor: float = 1) -> Refined:
        return Refined(stored.blocks, lambda block_id: stored.block(block_id, plane) * factor)

    chances = {each: grid(Plane.probability(each, lead_min), 0.01) for each in THRESHOLDS_MM_H}
    return scores.score(
        grid(Plane.rate(lead_min)), chances, grid(Plane.rate(0)), kilometre_mesh.of_frame(truth)
    )
