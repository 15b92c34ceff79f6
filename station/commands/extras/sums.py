"""`amagumo process --with sums`, and all else that is made by adding frames up."""

import csv
import tempfile
from collections.abc import Iterable, Sequence
from contextlib import nullcontext, suppress
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from statistics import median_low
from typing import Any

import numpy as np

from constants import clock
from constants.declarations import DECLARED
from constants.errors import BadInput
from constants.textfiles.cells import guarded_remark
from constants.textfiles.decoding import LARGEST_FILE_BYTES
from processing.batch import Composite, Polar
from processing.formats import atomic
from processing.formats.mlit import composite as mlit_composite
from processing.formats.quantity import Quantity
from processing.gauges import merge
from processing.gauges.records import minute_number, time_of
from processing.records.mesh import BlockId, Cells, Grid
from processing.stores import frame_file
from processing.stores.planes_file import PlanesFile
from processing.stores.sum_file import SumFile
from processing.sums import (
    accumulate,
    basins,
    gauge_pairs,
    geojson,
    heavy_rain,
    period,
    running,
    terms,
    wettest,
)
from processing.sums.adjustment import LEAST_GAUGES, Fit
from processing.sums.amounts import RAIN_AMOUNT, SumGrid, least_minutes
from processing.sums.cumulative import CUMULATIVE, Spell
from processing.sums.period import Span, Total
from processing.sums.soil_water import SOIL_WATER, Soil
from processing.sums.terms import MARK_MIN, WINDOWS_MIN, Held, Source, Terms
from publishing.api import parameters
from publishing.basins import basin_table
from publishing.layers.sums import files, kinds, spots
from publishing.layers.sums.kinds import HOUR, PLAIN, Kind
from publishing.pictures import overview
from publishing.pictures.legend import Scale
from publishing.pictures.shaded import ShadedGrid
from station.commands.commission import gauge_options
from station.commands.extras.extra import Extra
from station.commands.picture_language import drawing_in

_LONGEST_PERIOD_MIN = 15
_CARRIED: dict[str, tuple[running.Carried, Scale, Quantity]] = {
    "cumulative": (Spell, kinds.CUMULATIVE, CUMULATIVE),
    "soil-water": (Soil, kinds.SOIL_WATER, SOIL_WATER),
}
_GAUGE_COLUMNS = ("code", "name", "lat", "lon", "use", "gauge_mm", "radar_mm", "left_out_mm")


class Maker(Extra):
    """The frames are stored as a station's are, and summed by the same steps."""

    def __init__(self, *given: Any) -> None:
        super().__init__(*given)
        for name, option in (("basins", "basin"), ("adjusted", "gauges")):
            if name in self.names and not getattr(self.args, option):
                raise BadInput(f"--with {name} needs --{option}")
        constant = DECLARED["station_rain_alarm"]
        self._threshold_mm = constant.clean(self.args.rain_alarm or constant.default)
        self._period = {
            name: _minute(f"--{name}", text)
            for name in ("start", "end")
            if (text := getattr(self.args, name))
        }
        if len(self._period) == 2:
            period.check(**self._period)
        self._shapes = [shape for path in self.args.basin for shape in _shapes_in(path)]
        self._readings = (
            merge.joined(gauge_options.read(self.args.gauges, self.args)) if self.args.gauges else []
        )
        self._scratch = tempfile.TemporaryDirectory(prefix=".sums-", dir=self.root)
        self._frames: dict[int, Held] = {}
        self._periodic: set[int] = set()  # the minutes of grids that come at a period of their own
        self._alarms: list[Sequence[object]] = []
        self._means: list[Sequence[object]] = []
        self._written: list[Path] = []

    def add(self, product: Polar | Composite) -> None:
        if isinstance(product, Composite):
            simulated = any(sweep.header.simulated for sweep in product.sweeps)
            self._keep(product.time, product.held_until or product.time, product.grid, simulated)

    def add_finished(self, composite: mlit_composite.Composite) -> None:
        minute, grid = minute_number(composite.time), composite.grid
        if minute in self._frames:  # MLIT's areas come in files of their own
            with frame_file.FrameFile(self._path_of(self._frames[minute].source)) as earlier:
                grid = _overlaid(dict(earlier), grid)
        was_simulated = minute in self._frames and self._frames[minute].source.simulated
        self._keep(composite.time, time_of(minute + 1), grid, composite.simulated or was_simulated)
        if not composite.is_minutely:
            self._periodic.add(minute)

    def _hold_periodic(self) -> None:
        """Each such grid stands until the next is due."""
        gaps_min = [later - earlier for earlier, later in pairwise(sorted(self._periodic))]
        period_min = min(median_low(gaps_min or [1]), _LONGEST_PERIOD_MIN)
        for minute in self._periodic:
            self._frames[minute] = Held(self._frames[minute].source, minute + max(period_min - 1, 1))

    def finish(self) -> int:
        with self._scratch:
            self._hold_periodic()
            standing = terms.standing(self._frames.values())
            last = max(self._frames, default=0)
            for end in sorted(standing):
                is_kept = end == last or (end < last and end % MARK_MIN == 0)
                if is_kept and {"sums", "basins", "adjusted"} & {*self.names}:
                    self._sums_to(end, standing)
                if is_kept and end % MARK_MIN == 0 and _CARRIED.keys() & self.names:
                    self._carry_on(end, standing)
                if "rain-alarm" in self.names and (is_kept or end in self._frames):
                    self._look_for_heavy_rain(end, standing)
            if "period" in self.names and standing:
                self._write_period(standing)
        if "rain-alarm" in self.names:
            headings = (clock.column("time"), *spots.Spot._fields, "threshold_mm", "simulated")
            self._write_table(self.root / "sums" / "rain-alarm.csv", [headings, *self._alarms])
        if "basins" in self.names:
            self._write_table(self.root / "sums" / "basins.csv", [basin_table.headings(), *self._means])
        self._say_what_lacks()
        return len(self._written)

    def _keep(self, time: datetime, held_until: datetime, grid: Grid, simulated: bool) -> None:
        source = Source(minute_number(time), 1, "", simulated)
        frame_file.write(self._path_of(source), grid, {})
        self._frames[source.minute] = Held(source, minute_number(held_until))

    def _path_of(self, source: Source) -> Path:
        return Path(self._scratch.name, f"{source.minute}.frame")

    def _summed(self, layer: Kind, wanted: Terms) -> SumFile:
        path, is_whole = Path(self._scratch.name, f"{layer.window}.sum"), False
        while not is_whole:
            step = accumulate.step_towards(wanted, [path], self._path_of)
            step.write(path)
            is_whole = step.is_whole
        return SumFile(path)

    def _sums_to(self, end: int, standing: dict[int, Source]) -> None:
        means, simulated = [], False
        for layer in PLAIN:
            wanted = terms.terms_of(standing, end, layer.window_min)
            is_enough = sum(wanted.values()) >= least_minutes(layer.window_min)
            if not (is_enough or self._shapes):
                continue
            simulated |= (is_simulated := terms.is_simulated(wanted))
            with self._summed(layer, wanted) as stored:
                means.append(
                    list(basins.means(stored, layer.window_min, [each.runs for each in self._shapes]))
                )
                if is_enough and "sums" in self.names:
                    self._write_map(layer, end, SumGrid(stored, layer.window_min), is_simulated, None)
                if is_enough and "adjusted" in self.names and layer.window in gauge_pairs.WINDOWS:
                    self._adjust(Kind(layer.window, is_adjusted=True), end, stored, is_simulated)
        for shape, *of_shape in zip(self._shapes, *means, strict=True):
            self._means.append(basin_table.row(time_of(end), shape.name, of_shape, simulated=simulated))

    def _total(self, standing: dict[int, Source], span: Span) -> tuple[Total, bool]:
        """And whether it is simulated."""
        held = terms.terms_of(standing, span[1], span[1] - span[0])
        frames = [(self._path_of(source), minutes) for source, minutes in held.items()]
        return Total((), frames), terms.is_simulated(held)

    def _write_period(self, standing: dict[int, Source]) -> None:
        start = self._period.get("start", time_of(min(self._frames) - 1))
        end = self._period.get("end", time_of(max(self._frames)))
        period.check(start, end)
        span = minute_number(start), minute_number(end)
        total, simulated = self._total(standing, span)
        if not total.frames:
            raise BadInput(
                f"--with period: no frame lies between {clock.shown(start)} and {clock.shown(end)}"
            )
        framed_min, window_min = sum(minutes for _path, minutes in total.frames), span[1] - span[0]
        if framed_min < least_minutes(window_min):
            self.say(
                f"Frames stand for only {framed_min} of the period's {window_min} minutes, so it is missing"
            )
        grids: dict[str, tuple[Scale, Grid]] = {"period": (kinds.PERIOD, dict(SumGrid(total, window_min)))}
        for window, scale in kinds.WETTEST.items():
            spans, found = period.windows(span, WINDOWS_MIN[window]), dict[BlockId, wettest.Wettest]()
            wettest.take_in(found, (self._total(standing, each)[0] for each in spans), WINDOWS_MIN[window])
            grids[f"wettest-{window}"] = scale, {each: found[each].cells(len(spans)) for each in found}
        for name, (scale, grid) in grids.items():
            self._write_grid(
                name, scale, grid, end, files.described(scale.title, start, end, simulated=simulated)
            )

    def _carry_on(self, end: int, standing: dict[int, Source]) -> None:
        path = Path(self._scratch.name, "running.zip")
        rain, simulated = self._total(standing, (end - MARK_MIN, end))
        with PlanesFile(path) if path.exists() else nullcontext() as before:
            simulated = running.write_next(path, before, rain, end, simulated=simulated)
        with PlanesFile(path) as stored:
            for name in _CARRIED.keys() & self.names:
                kind, scale, quantity = _CARRIED[name]
                attributes = files.described(scale.title, None, time_of(end), simulated=simulated)
                self._write_grid(
                    name, scale, running.grid_of(kind, stored), time_of(end), attributes, quantity
                )

    def _adjust(self, layer: Kind, end: int, stored: SumFile, simulated: bool) -> None:
        if found := gauge_pairs.adjustment_of(stored, layer.window_min, end, self._readings):
            grid, score = SumGrid(stored, layer.window_min, Fit.from_json(found["fit"])), found["score"]
            self._write_map(layer, end, grid, simulated, score)
            rows = ([gauge[name] for name in _GAUGE_COLUMNS] for gauge in found["gauges"])
            self._write_table(path := self._named(layer.name, time_of(end), "csv"), [_GAUGE_COLUMNS, *rows])
            self.say(
                f"{path}: RMSE {score['radar_rmse_mm']:.2f} mm, adjusted {score['adjusted_rmse_mm']:.2f} mm, "
                f"at {score['scored']} gauges that were left out in turn; suspect gauges: {score['suspect']}"
            )

    def _look_for_heavy_rain(self, end: int, standing: dict[int, Source]) -> None:
        wanted = terms.terms_of(standing, end, HOUR.window_min)
        with self._summed(HOUR, wanted) as stored:
            found = spots.spots_of(heavy_rain.peaks(stored, HOUR.window_min, self._threshold_mm))
        time, simulated = (
            clock.cell(time_of(end)),
            str(terms.is_simulated(wanted)).lower(),
        )
        self._alarms += ((time, *spot, self._threshold_mm, simulated) for spot in found)

    def _named(self, name: str, end: datetime, suffix: str) -> Path:
        return self.root / "sums" / name / f"{end:%Y%m%dT%H%M}Z.{suffix}"

    def _write_map(self, layer: Kind, end: int, grid: Grid, simulated: bool, score: Any) -> None:
        attributes = files.attributes(layer, time_of(end), simulated, score)
        self._write_grid(layer.name, layer.scale, grid, time_of(end), attributes)

    def _write_grid(
        self,
        name: str,
        scale: Scale,
        grid: Grid,
        end: datetime,
        attributes: dict[str, str],
        quantity: Quantity = RAIN_AMOUNT,
    ) -> None:
        if grid:
            data, picture = self._named(name, end, "nc"), self._named(name, end, "png")
            files.write_netcdf(data, grid, end, attributes, quantity)
            simulated = attributes["simulated"] == "true"
            with drawing_in(self.args.lang):
                png = overview.render(ShadedGrid(grid, scale), end, simulated=simulated, radars=())
            atomic.write_bytes(picture, png)
            self._written += data, picture

    def _write_table(self, path: Path, rows: Iterable[Sequence[object]]) -> None:
        with atomic.writing(path) as partial, partial.open("w", encoding="utf-8-sig", newline="") as file:
            csv.writer(file).writerows(
                [guarded_remark(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
            )
        self._written.append(path)

    def _say_what_lacks(self) -> None:
        made = {path.parent.name for path in self._written}
        if "sums" in self.names and (lacking := [layer.name for layer in PLAIN if layer.name not in made]):
            self.say(f"No sum over {', '.join(lacking)}: frames must stand for 90% of its minutes")
        if "soil-water" in self.names:
            self.say("The soil's tanks start empty, so the index is too low for its first 5 days")
        if "adjusted" in self.names and not any(name.endswith("-adjusted") for name in made):
            self.say(
                f"No adjusted sum: it needs an hour of frames or more, and {LEAST_GAUGES} gauges in the rain "
                "that have positions and readings for the whole of the same period"
            )
        if "rain-alarm" in self.names:
            minutes = len({row[0] for row in self._alarms})
            self.say(
                f"Minutes at which a cell had over {self._threshold_mm:g} mm in the last hour: {minutes}"
            )


def _minute(option: str, text: str) -> datetime:
    """Without a zone it is on the station's clock."""
    with suppress(ValueError):
        if (typed := datetime.fromisoformat(text)).tzinfo is None:
            text = clock.read(typed).isoformat()
    return parameters.minute(option, text)


def _shapes_in(path: Path) -> list[geojson.Shape]:
    with path.open("rb") as file:
        return geojson.read(file.read(LARGEST_FILE_BYTES + 1), str(path))


def _overlaid(under: Grid, over: Grid) -> Grid:
    blocks = {**under, **over}
    for block_id in under.keys() & over.keys():
        top, below = over[block_id], under[block_id]
        shows = np.isnan(top.rate_mm_h)
        blocks[block_id] = Cells(
            np.where(shows, below.rate_mm_h, top.rate_mm_h), np.where(shows, below.flags, top.flags)
        )
    return blocks
