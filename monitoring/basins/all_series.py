"""All basins by time, for a runoff model: as CSV, and as the NetCDF time series that Delft-FEWS imports."""

from collections.abc import Sequence
from datetime import timedelta
from pathlib import Path

import numpy as np
from django.http import FileResponse, StreamingHttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.exceptions import NotFound
from rest_framework.request import Request

from constants import clock
from constants.language import gettext as _
from processing.formats import cf, field_netcdf
from processing.formats.field_netcdf import Variable
from processing.records.mesh import COLUMNS_PER_DEG, ROWS_PER_DEG
from processing.sums.amounts import RAIN_AMOUNT
from processing.sums.basins import Mean
from publishing.api.schema import errors
from publishing.basins import basin_steps
from publishing.basins.basin_rain import LEAST_COVERED
from publishing.csv_download import csv_download
from publishing.layers import downloads
from publishing.layers.sums import files
from publishing.layers.sums.models import Basin
from publishing.layers.sums.stack import NO_FRAMES, SPAN, StepsRoute
from publishing.layers.sums.step_means import Step

FORMAT = "basins 1"
_QUERY = [*SPAN, OpenApiParameter("step", description="Minutes, or hours as in 1h. By default 10.")]
_ERRORS = errors(400, 401, 403, 404)
_FILL = np.float32(-9999)


class _AllBasins(StepsRoute):
    def table(self) -> tuple[list[Basin], list[Step], str]:
        """And a file's name, without its suffix."""
        start, end, step_min = self.steps()
        if not (basins := list(Basin.objects.defer("outline").order_by("name"))):
            raise NotFound(_("The station has no basins."))
        if not (steps := basin_steps.of(self.audience(), basins, start, end, step_min)):
            raise NotFound(NO_FRAMES)
        mark = "SIMULATED-" * any(step.simulated for step in steps)
        return basins, steps, f"{mark}basins-{start:%Y%m%dT%H%MZ}-{end:%Y%m%dT%H%MZ}"


class AsCsv(_AllBasins):
    @extend_schema(
        operation_id="api_v1_all_basins_series_csv",
        parameters=_QUERY,
        responses={(200, "text/csv"): OpenApiTypes.STR, **_ERRORS},
    )
    def get(self, request: Request) -> StreamingHttpResponse:
        """A row for each step and a column for each basin, in mm. A cell is empty under 90% cover."""
        basins, steps, name = self.table()
        headings = clock.column("time"), *(basin.name for basin in basins), "simulated"
        rows = (
            (clock.cell(step.end), *map(_mean_mm, step.means), str(step.simulated).lower()) for step in steps
        )
        return csv_download(f"{name}.csv", [headings, *rows])


class AsNetcdf(_AllBasins):
    @extend_schema(
        operation_id="api_v1_all_basins_series_nc",
        parameters=_QUERY,
        responses={(200, "application/x-netcdf"): OpenApiTypes.BINARY, **_ERRORS},
    )
    def get(self, request: Request) -> FileResponse:
        """Every basin's rain as CF time series, laid out as Delft-FEWS's NETCDF-CF_TIMESERIES."""
        (start, end, step_min), (basins, steps, name) = self.steps(), self.table()
        simulated = any(step.simulated for step in steps)
        attributes = files.described("means over basins", start, end, simulated=simulated)
        attributes |= {"amagumo_format": FORMAT, "featureType": "timeSeries", "coordinate_system": "WGS 1984"}

        def write(folder: Path) -> Path:
            variables = _places(basins) | _series(steps, timedelta(minutes=step_min))
            field_netcdf.write(path := folder / f"{name}.nc", variables, attributes)
            return path

        return downloads.response(write, "application/x-netcdf")


def _mean_mm(mean: Mean) -> float | None:
    """A model reads no footnote, so a part of a basin must not pass for the whole."""
    return mean.mean_mm if mean.covered >= LEAST_COVERED else None


def _series(steps: Sequence[Step], step: timedelta) -> dict[str, Variable]:
    ends_min = np.array([each.end.timestamp() / 60 for each in steps])
    time = {
        **cf.TIME,
        "units": "minutes since 1970-01-01 00:00:00.0 +0000",
        "axis": "T",
        "bounds": "time_bnds",
    }
    dims, placed = ("stations", "time"), {"coordinates": "lat lon station_id"}
    rain_mm = np.array([[_mean_mm(mean) for mean in each.means] for each in steps], np.float32).T
    covered = np.array([[mean.covered for mean in each.means] for each in steps], np.float32).T
    bounds_min = np.c_[ends_min - step / timedelta(minutes=1), ends_min]
    return {
        "time": Variable(("time",), ends_min, time),
        "time_bnds": Variable(("time", "nv"), bounds_min, {"_FillValue": False}),
        RAIN_AMOUNT.name: Variable(
            dims, np.nan_to_num(rain_mm, nan=float(_FILL)), {**RAIN_AMOUNT.cf, **placed, "_FillValue": _FILL}
        ),
        "covered": Variable(
            dims, covered, {"long_name": "share of the basin that has a sum", "units": "1", **placed}
        ),
    }


def _places(basins: Sequence[Basin]) -> dict[str, Variable]:
    middles = []
    for basin in basins:
        row, first, stop = np.array(basin.runs).T
        middles.append(np.average([row + 0.5, (first + stop) / 2], axis=1, weights=stop - first))
    rows, columns = np.array(middles).T
    ids = {"long_name": "station identification code", "cf_role": "timeseries_id"}
    return {
        "lat": Variable(("stations",), rows / ROWS_PER_DEG, cf.LAT),
        "lon": Variable(("stations",), columns / COLUMNS_PER_DEG, cf.LON),
        "station_id": Variable(
            ("stations", "char_leng_id"), _letters([str(each.pk) for each in basins]), ids
        ),
        "station_names": Variable(
            ("stations", "char_leng_name"),
            _letters([each.name for each in basins]),
            {"long_name": "station name"},
        ),
    }


def _letters(texts: Sequence[str]) -> np.ndarray:
    return np.array([text.encode() for text in texts]).view("S1").reshape(len(texts), -1)
