"""Rain grids, weather models and terrain that claim just too much. The claim alone is refused."""

import struct
import zipfile

import netCDF4
import numpy as np
import pytest
import tifffile

from constants.errors import BadFile
from processing.commissioning import terrain
from processing.formats import cf_grid, grib
from tests.processing.freezing.planting import LAT_DEG, TEMPERATURE, model_file
from tests.processing.sweeps import TIME


@pytest.mark.parametrize(
    ("times", "rows", "columns", "span_deg", "limit"),
    [(1, 10_000, 10_001, 1, "100,000,000"), (20_001, 2, 2, 1, "20000"), (1, 40, 40, 31.5, "limit is 1500")],
    ids=["cells", "times", "meshes"],
)
def test_a_rain_grid(tmp_path, times, rows, columns, span_deg, limit):
    axes = {
        "time": np.arange(times),
        "lat": np.linspace(10, 10 + span_deg, rows),
        "lon": np.linspace(120, 120 + span_deg, columns),
    }
    with netCDF4.Dataset(path := tmp_path / "rain.nc", "w") as file:
        for name, values in axes.items():
            file.createDimension(name, values.size)
            file.createVariable(name, "f8", name)[:] = values
        file["time"].units = "minutes since 2024-07-01"
        file.createVariable("rain_rate", "f4", tuple(axes), zlib=True).units = "mm/h"
    with pytest.raises(BadFile, match=limit):
        cf_grid.read(path, path.name, tmp_path)


def test_a_weather_model(tmp_path):
    long = model_file(tmp_path / "long", TIME, dict.fromkeys(range(201), 2000), (TEMPERATURE,))
    wide = model_file(tmp_path / "wide", TIME, {0: 2000})
    shape, claimed = struct.pack(">II", *LAT_DEG.shape[::-1]), struct.pack(">II", 2000, 2001)
    wide.write_bytes(wide.read_bytes().replace(shape, claimed, 1))
    for path, limit in (long, "200 times"), (wide, "4,000,000 points"):
        with pytest.raises(BadFile, match=limit):
            grib.read(path, path.name)


def test_terrain(tmp_path):
    with zipfile.ZipFile(many := tmp_path / "many.zip", "w") as archive:
        for number in range(201):
            archive.writestr(f"{number}.hgt", b"")
    tifffile.imwrite(wide := tmp_path / "wide.tif", shape=(8500, 10_001), dtype="i2")  # a sparse file
    for path, limit in (many, "200"), (wide, "85000000"):
        with pytest.raises(BadFile, match=limit):
            next(terrain.tiles(path, path.name))
