"""The folder that `amagumo process` fills."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from importlib.metadata import version
from pathlib import Path

from tqdm import tqdm

from processing.batch import Composite, Polar
from processing.formats import atomic, grid_netcdf, polar_netcdf
from processing.formats.mlit import composite as mlit_composite
from processing.formats.mlit import polar as mlit_polar
from processing.records.mesh import Grid
from processing.records.rain_sweep import RainSweep
from processing.records.sweep import Moment, Sweep
from publishing.pictures import overview
from station.commands.picture_language import drawing_in


class ProductFolder:
    def __init__(self, root: Path, *, mlit: bool, language: str, say: Callable[[str], None]) -> None:
        self._root, self._mlit, self._language, self._say = root, mlit, language, say
        self._maps = self._sweeps = 0
        self._source = f"Amagumo {version('amagumo')}"

    @property
    def is_empty(self) -> bool:
        return not (self._maps or self._sweeps)

    def summary(self) -> str:
        return f"Rain maps: {self._maps}. Polar files: {self._sweeps}."

    def add(self, product: Polar | Composite, fields: Sequence[polar_netcdf.Field] = ()) -> None:
        if isinstance(product, Polar):
            self._add_polar(product, fields)
        else:
            self._add_composite(product)

    def add_finished(self, composite: mlit_composite.Composite, name: str) -> None:
        self._add_map(
            composite.time, composite.grid, composite.simulated, {}, {"history": f"converted from {name!a}"}
        )

    def _add_polar(self, polar: Polar, fields: Sequence[polar_netcdf.Field]) -> None:
        header = polar.product.header
        name = f"{polar.site}-{header.start:%Y%m%dT%H%M%S}Z-el{header.angle_deg:.2f}.nc"
        attributes = {"instrument_name": polar.site, "constants": json.dumps(polar.values)}
        polar_netcdf.write(
            self._root / "polar" / name, polar.product, self._attributes(header.simulated, attributes), fields
        )
        self._sweeps += 1
        if self._mlit:
            mlit_polar.write(_as_sweep(polar.site, polar.product), self._root / "mlit")

    def _add_composite(self, composite: Composite) -> None:
        sweeps = composite.sweeps
        radars = {sweep.site: (sweep.header.radar.lat_deg, sweep.header.radar.lon_deg) for sweep in sweeps}
        used = [
            f"{sweep.site} {sweep.header.angle_deg:.2f} deg {sweep.header.end:%H:%M:%S}Z" for sweep in sweeps
        ]
        simulated = any(sweep.header.simulated for sweep in sweeps)
        attributes = {"sweeps": "; ".join(used)}
        if composite.left_out:
            attributes["left_out"] = "; ".join(
                f"{site} {fault}" for site, fault in composite.left_out.items()
            )
        self._add_map(composite.time, composite.grid, simulated, radars, attributes)
        if self._mlit:
            finished = mlit_composite.Composite(composite.time, composite.grid, simulated)
            mlit_composite.write(finished, self._root / "mlit", mlit_composite.OWN_AREA)

    def _add_map(
        self,
        time: datetime,
        grid: Grid,
        simulated: bool,
        radars: Mapping[str, tuple[float, float]],
        attributes: Mapping[str, str],
    ) -> None:
        if not grid:
            self._say(f"{time:%Y-%m-%d %H:%M}Z: no map, because every cell is missing")
            return
        path = self._root / "composite" / f"{time:%Y%m%dT%H%M}Z.nc"
        grid_netcdf.write(path, grid, time, self._attributes(simulated, attributes))
        marks = [(site, *place) for site, place in radars.items()]
        with drawing_in(self._language):
            png = overview.render(grid, time, simulated=simulated, radars=marks)
        atomic.write_bytes(path.with_suffix(".png"), png)
        self._maps += 1
        tqdm.write(f"{path.with_suffix('.png')}  {', '.join(radars)}{'  (simulated)' * simulated}")

    def _attributes(self, simulated: bool, others: Mapping[str, str]) -> dict[str, str]:
        title = "SIMULATED rain rate" if simulated else "Radar rain rate"
        return {"title": title, "source": self._source, "simulated": json.dumps(simulated), **others}


def _as_sweep(site: str, product: RainSweep) -> Sweep:
    moments = {
        Moment.ZH: product.zh_dbz,
        Moment.ZDR: product.zdr_db,
        Moment.KDP: product.kdp_deg_km,
        Moment.RATE: product.rate_mm_h,
        Moment.FLAGS: product.flags.astype("f4"),
    }
    header = product.header
    header = replace(header, radar=replace(header.radar, name=header.radar.name or site))
    return Sweep(header, product.azimuth_deg, product.azimuth_deg * 0 + header.angle_deg, moments)
