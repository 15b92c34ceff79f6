import gzip

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageColor

from processing.formats.mlit import composite as mlit_composite
from processing.nowcast.forecast import outlook
from processing.nowcast.scores import tally
from publishing.pictures.animation import FORECAST_INK
from station.cli import main
from tests.processing.nowcast.showers import on_the_mesh, past, showers
from tests.publishing.lettering import record, unreadable
from tests.samples import SAMPLES

NAME = "nowcast/20240701T0600Z"
SHAPE = (70, 90)


def grid(frames=None, km=1.0, west=139.0):
    frames = dict(sorted((frames or past(shape=SHAPE)).items()))
    rain = np.stack(list(frames.values()))
    axes = {
        "time": [np.datetime64(time.replace(tzinfo=None), "ns") for time in frames],
        "lat": 35 + 0.009 * km * np.arange(rain.shape[1]),
        "lon": west + 0.011 * km * np.arange(rain.shape[2]),
    }
    return xr.Dataset({"rain_rate": (tuple(axes), rain, {"units": "mm h-1"})}, axes)


def run(command, folder, *paths):
    return main([command, *map(str, paths), "--out", str(folder / "out")])


def forecast_of(folder, dataset, **saving):
    dataset.to_netcdf(folder / "rain.nc", **saving)
    assert run("nowcast", folder, folder / "rain.nc") == 0
    return xr.load_dataset(folder / "out" / f"{NAME}.nc")


def with_rate(dataset, factor=1, **attributes):
    return dataset.assign(rain_rate=(dataset.rain_rate * factor).assign_attrs(attributes))


@pytest.fixture
def no_film(monkeypatch):
    monkeypatch.setattr("publishing.pictures.animation.render", lambda *_, **__: b"")


def test_a_grid_of_1_km_is_forecast_on_its_own_cells(tmp_path):
    made, expected = forecast_of(tmp_path, given := grid()), outlook(past(shape=SHAPE))
    assert made.rain_rate.dims == made.probability.dims[1:] == ("time", "lat", "lon")
    assert made.threshold.values.tolist() == [1, 10, 20, 50]
    assert made.forecast_reference_time == given.time[-1]
    assert_array_equal(made.time - given.time[-1].values, np.arange(5, 61, 5).astype("m8[m]"))
    assert_array_equal(made.lon, given.lon)
    assert_array_equal(made.rain_rate, expected.rate_mm_h)
    assert_allclose(made.probability.sel(threshold=10)[5], expected.probability(10, 30), rtol=1e-6)
    assert_array_equal(made.rain_amount[1], expected.amount_mm(60))
    assert (made.probability.min(), made.probability.max()) == (0, 1)
    with Image.open(tmp_path / "out" / f"{NAME}.gif") as film:
        corners = [film.seek(index) or film.convert("RGB").getpixel((0, 0)) for index in range(film.n_frames)]
    is_marked = np.abs(np.subtract(corners, ImageColor.getrgb(FORECAST_INK))).max(axis=1) < 12
    assert is_marked.tolist() == [False] * 5 + [True] * 12


@pytest.mark.parametrize(
    ("change", "saving"),
    [
        (lambda given: given.isel(lat=slice(None, None, -1), time=[3, 0, 4, 1, 2]), {}),
        (lambda given: given.transpose("lon", "time", "lat").isel(lon=slice(None, None, -1)), {}),
        (lambda given: given.rename(lat="latitude", lon="longitude"), {"format": "NETCDF3_CLASSIC"}),
        (
            lambda given: with_rate(given, units="mm/hr", standard_name="rainfall_rate").rename(
                rain_rate="RR"
            ),
            {},
        ),
        (lambda given: with_rate(given.astype(float), 1 / 3600, units="kg m**-2 s**-1"), {}),
        (lambda given: given, {"encoding": {"time": {"units": "minutes since 2024-07-01 09:00:00+09:00"}}}),
    ],
)
def test_a_grid_laid_out_otherwise_gives_the_same_forecast(tmp_path, no_film, change, saving):
    assert_array_equal(
        forecast_of(tmp_path, change(grid()), **saving).rain_rate, outlook(past(shape=SHAPE)).rate_mm_h
    )


def test_a_file_for_each_frame_and_one_that_is_bad(tmp_path, no_film, capsys):
    for index in range(5):
        grid().isel(time=index).to_netcdf(tmp_path / f"{index}.nc")
    (tmp_path / "cut.nc").write_bytes((tmp_path / "0.nc").read_bytes()[:3000])
    for _again in range(2):
        assert run("nowcast", tmp_path, tmp_path) == 1
        (complaint,) = (line for line in capsys.readouterr().err.splitlines() if line.startswith("amagumo:"))
        assert "cut.nc: truncated" in complaint
    assert_array_equal(
        xr.load_dataset(tmp_path / "out" / f"{NAME}.nc").rain_rate, outlook(past(shape=SHAPE)).rate_mm_h
    )


@pytest.mark.parametrize("west", [139.0, 179.5])
def test_a_coarser_grid_is_forecast_on_the_mesh(tmp_path, no_film, west):
    given = grid({time: rain[::2, ::2] for time, rain in past().items()}, km=2, west=west)
    made = forecast_of(tmp_path, given.assign_coords(lon=(given.lon + 180) % 360 - 180))
    assert_allclose(np.diff(made.lat), 1 / 120)
    said = made.rain_rate[3].sel(lat=given.lat, lon=given.lon, method="nearest").values
    known = ~np.isnan(said)
    assert known.mean() > 0.8
    assert tally(said[known], showers(20)[::2, ::2][known], 5).csi > 0.7


BAD = {
    "named rain_rate": lambda given: given.rename(rain_rate="temperature"),
    'are "dBZ"': lambda given: with_rate(given, units="dBZ"),
    'are "mm"': lambda given: with_rate(given, units="mm"),
    'are ""': lambda given: with_rate(given, units=""),
    "declare it as _FillValue": lambda given: given.where(given.rain_rate > 0, -999),
    "holds inf mm/h": lambda given: given.where(given.rain_rate > 0, np.inf),
    "dimensions (time, y, x)": lambda given: given.rename(lat="y", lon="x"),
    "dimensions (height, time, lat, lon)": lambda given: given.expand_dims(height=2),
    "dimensions (time, lat, lon)": lambda given: given.drop_vars("lon"),
    "lat must be in degrees": lambda given: given.assign_coords(lat=given.lat * 1e5),
    "lat must rise or fall": lambda given: given.roll(lat=3, roll_coords=True),
    "values of lon are missing": lambda given: given.assign_coords(lon=given.lon.where(given.lon > 139)),
    "1 by 90 cells": lambda given: given.isel(lat=[0]),
    "0 times": lambda given: given.isel(time=[]),
    "cannot be read as dates": lambda given: given.assign_coords(time=range(5)),
    "of the same minute": lambda given: given.isel(time=[0, 1, 4, 4]),
    "cut a region out": lambda given: given.assign_coords(lat=np.linspace(-60, 60, 70), lon=np.arange(90.0)),
    "this is a forecast": lambda given: given.assign_coords(forecast_reference_time=given.time[0].values),
}


@pytest.mark.parametrize("command", ["nowcast", "process"])
@pytest.mark.parametrize("cause", BAD)
def test_a_bad_grid_is_refused_with_its_cause(tmp_path, capsys, command, cause):
    BAD[cause](grid()).to_netcdf(tmp_path / "bad.nc")
    assert run(command, tmp_path, tmp_path / "bad.nc") == 1
    assert cause in capsys.readouterr().err.partition("bad.nc: ")[2]
    assert not list((tmp_path / "out").rglob("*.nc"))


def test_a_packed_grid_is_refused(tmp_path, capsys):
    grid().to_netcdf(tmp_path / "rain.nc")
    (tmp_path / "rain.gz").write_bytes(gzip.compress((tmp_path / "rain.nc").read_bytes()))
    assert run("nowcast", tmp_path, tmp_path / "rain.gz") == 1
    assert "unpack it" in capsys.readouterr().err


def test_too_little_history_is_explained(tmp_path, capsys):
    grid().isel(time=[3, 4]).to_netcdf(tmp_path / "rain.nc")
    assert run("nowcast", tmp_path, tmp_path / "rain.nc") == 1
    assert "too little history" in capsys.readouterr().err


@pytest.mark.parametrize("command", ["nowcast", "process"])
def test_a_forecast_is_never_taken_for_measured_rain(tmp_path, no_film, command):
    forecast_of(tmp_path, grid())
    assert (
        run(
            command,
            tmp_path / "again",
            tmp_path / "out" / f"{NAME}.nc",
            *["--with", "sums"] * (command == "process"),
        )
        == 1
    )
    assert not list((tmp_path / "again").rglob("*.nc"))


def test_process_takes_grids_as_frames_and_its_composites_give_a_forecast(tmp_path, no_film):
    given = grid().where(lambda each: each.lat < 35.5).assign_attrs(simulated="true")
    given.to_netcdf(tmp_path / "rain.nc")
    assert run("process", tmp_path, tmp_path / "rain.nc") == 0
    newest = xr.load_dataset(tmp_path / "out/composite/20240701T0600Z.nc")
    assert_array_equal(
        newest.rain_rate.sel(lat=given.lat, lon=given.lon, method="nearest"), given.rain_rate[-1]
    )
    assert newest.rain_rate.sel(lat=slice(None, 34.995)).isnull().all()
    assert run("nowcast", tmp_path, tmp_path / "out") == 0
    assert xr.load_dataset(tmp_path / "out" / f"{NAME}.nc").simulated == "true"


def test_lang_puts_the_animation_and_the_sums_in_japanese(tmp_path, monkeypatch):
    written = record(monkeypatch)
    grid().to_netcdf(tmp_path / "rain.nc")
    assert run("nowcast", tmp_path, tmp_path / "rain.nc", "--lang", "ja") == 0
    assert "【予測】15:00 JST の 5 分後" in written
    assert run("process", tmp_path, tmp_path / "rain.nc", "--with", "sums", "--lang", "ja") == 0
    assert list(tmp_path.glob("out/sums/**/*.png"))
    assert unreadable(written) == set()


def test_an_hour_of_5_minute_grids_sums_whole(tmp_path):
    grid({time: np.full((9, 9), 12.0) for time in past(range(0, 61, 5), shape=(1, 1))}).to_netcdf(
        tmp_path / "rain.nc"
    )
    assert run("process", tmp_path, tmp_path / "rain.nc", "--with", "sums") == 0
    (hour,) = (tmp_path / "out/sums").glob("*1h/*0600Z.nc")
    assert xr.load_dataset(hour).rain_amount.max() == pytest.approx(12)


def test_mlit_composites_give_a_forecast(tmp_path, no_film):
    for time, rain in past().items():
        mlit_composite.write(
            mlit_composite.Composite(time, on_the_mesh(rain)), tmp_path / "in", mlit_composite.OWN_AREA
        )
    assert run("nowcast", tmp_path, tmp_path / "in") == 0
    made = xr.load_dataset(tmp_path / "out" / f"{NAME}.nc")
    assert (made.lat[0], made.lon[0]) == pytest.approx((53 / 1.5 + 1 / 240, 139 + 1 / 160))
    said = made.rain_rate[5].values
    assert tally(said[~np.isnan(said)], showers(30)[~np.isnan(said)], 5).csi > 0.7


def test_real_radars_give_a_forecast_that_beats_persistence(tmp_path, no_film):
    if not (folder := SAMPLES / "storms" / "black-forest").is_dir():
        pytest.skip(f"no sample folder {folder}; set AMAGUMO_SAMPLES")
    assert run("nowcast", tmp_path, *folder.glob("*T16[012]0Z.h5")) == 0
    assert run("process", tmp_path, *folder.glob("*T16[24]0Z.h5")) == 0
    said = xr.load_dataset(tmp_path / "out/nowcast/20080602T1620Z.nc").rain_rate[3].values
    before, came = (
        xr.load_dataset(path).rain_rate.coarsen(lat=4, lon=4).mean().values
        for path in sorted(tmp_path.glob("out/composite/*.nc"))
    )
    known = ~np.isnan(said + before + came)
    assert tally(said[known], came[known], 5).csi > 1.3 * tally(before[known], came[known], 5).csi
