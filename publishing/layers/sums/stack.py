"""/api/v1/rain/stack.nc: a period's rain, step by step, on one grid."""

from datetime import datetime, timedelta
from pathlib import Path

from django.http import FileResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.exceptions import NotFound
from rest_framework.request import Request

from constants.errors import BadInput
from constants.language import gettext as _
from processing.sums.amounts import RAIN_AMOUNT, SumGrid
from publishing.api import parameters
from publishing.api.route import Route
from publishing.api.schema import PERIOD, errors
from publishing.layers import downloads
from publishing.layers.sums import files, totals

MOST_VALUES = 250_000_000  # a box of 100 km for a day by the minute, or for 10 days by 10 minutes
NO_FRAMES = _("That period has no frame; /api/v1/frames/ lists them.")
SPAN = (
    OpenApiParameter("start", datetime, required=True, description="The first step begins here."),
    OpenApiParameter("end", datetime, required=True, description="The last step ends here, within 31 days."),
    PERIOD,
)


class StepsRoute(Route):
    usual_step = "10"

    def steps(self) -> tuple[datetime, datetime, int]:
        start, end = (parameters.minute(name, self.given(name) or "") for name in ("start", "end"))
        return (
            start,
            end,
            parameters.step_min("step", self.usual_step if (text := self.given("step")) is None else text),
        )


class Stack(StepsRoute):
    usual_step = "1"

    @extend_schema(
        operation_id="api_v1_rain_stack_nc",
        parameters=[
            *SPAN,
            OpenApiParameter(
                "box", required=True, description="West, south, east and north in degrees, with commas."
            ),
            OpenApiParameter("step", description="Minutes, or hours as in 1h. By default 1."),
        ],
        responses={(200, "application/x-netcdf"): OpenApiTypes.BINARY, **errors(400, 401, 403, 404, 429)},
    )
    def get(self, request: Request) -> FileResponse:
        """The rain of each step of a period, as one CF NetCDF file with a time axis."""
        from processing.formats import grid_netcdf  # only those who need it load HDF5

        (start, end, step_min), box = self.steps(), parameters.box("box", self.given("box") or "")
        step = timedelta(minutes=step_min)
        if (values := box.rows * box.columns * ((end - start) // step)) > MOST_VALUES:
            raise BadInput(
                _(
                    "box: its cells times the steps are %(count)s; the limit is %(limit)s, "
                    "so give a smaller box or a longer step",
                    count=f"{values:,}",
                    limit=f"{MOST_VALUES:,}",
                )
            )
        if not (steps := totals.by_step(self.audience(), start, end, step_min)):
            raise NotFound(NO_FRAMES)
        simulated = any(parts.simulated for parts in steps)
        attributes = files.described(f"steps of {step_min} min", start, end, simulated=simulated)

        def write(folder: Path) -> Path:
            path = folder / f"{'SIMULATED-' * simulated}stack-{start:%Y%m%dT%H%MZ}-{end:%Y%m%dT%H%MZ}.nc"
            grids = (SumGrid(parts.total(box), step_min, within=box) for parts in steps)
            grid_netcdf.write_stack(path, grids, start, step, len(steps), attributes, box, RAIN_AMOUNT)
            return path

        return downloads.response(write, "application/x-netcdf", box)
