import argparse
import shutil
from datetime import UTC, datetime
from types import SimpleNamespace

import netCDF4
import numpy as np
import pytest

from constants.errors import BadInput
from processing.formats.mlit import polar
from processing.simulator.weather import scene
from station.commands import simulate

NOW = datetime(2024, 7, 1, 3, 30, 40, tzinfo=UTC)


def run(out, options):
    parser = argparse.ArgumentParser()
    simulate.add_arguments(parser)
    return simulate.run(parser.parse_args(["--out", str(out), *options.split()]))


def test_writes_marked_raw_files_and_the_truth_across_jst_midnight(tmp_path, capsys):
    assert run(tmp_path, "--sites funabashi --start 2024-06-30T23:59 --minutes 2 --seed 3") == 0
    assert "2024-06-30 23:59 JST (2024-06-30 14:59 UTC)" in capsys.readouterr().out
    raw, truth = sorted((tmp_path / "raw").iterdir()), sorted((tmp_path / "truth").iterdir())
    assert [path.name for path in raw + truth] == [
        "FUNABASHI0-20240630-2359-P008-EL020000.tgz",
        "FUNABASHI0-20240701-0000-P008-EL010000.tgz",
        "20240630T1459Z.nc",
        "20240630T1500Z.nc",
    ]
    assert polar.read(raw[1], raw[1].name)[0].header.simulated
    with netCDF4.Dataset(truth[1]) as dataset:
        dataset.set_auto_mask(False)
        assert (dataset.simulated, dataset.amagumo_format) == ("true", "truth 1")
        lat, lon, rate = (dataset[name][:] for name in ("lat", "lon", "rain_rate"))
    # 80 km each way from the site.
    assert (lat[0] < 34.98, lat[-1] > 36.41, lon[0] < 139.13, lon[-1] > 140.89) == (True,) * 4
    expected = scene("storms", 3).rate_mm_h(lat[:, None], lon, datetime(2024, 6, 30, 15, tzinfo=UTC))
    np.testing.assert_allclose(rate, expected, atol=1e-3)


def test_volume_form_and_scene_are_obeyed(tmp_path):
    run(tmp_path, "--sites uki --start 2024-07-01T00:00Z --minutes 1 --volume --form bare --scene dry")
    names = [path.name for path in (tmp_path / "raw").iterdir()]
    assert (len(names), {name[-8:] for name in names}) == (24, {"EL010000", "EL030000", "EL040000"})
    with netCDF4.Dataset(tmp_path / "truth" / "20240701T0000Z.nc") as dataset:
        assert dataset["rain_rate"][:].max() == 0


def test_without_a_start_the_run_ends_at_the_last_whole_minute():
    assert [f"{minute:%H:%M:%S}" for minute in simulate.minutes_of(None, 2, NOW)] == ["03:29:00", "03:30:00"]


@pytest.mark.parametrize(
    "start", ["2024-07-01T03:00Z", "2024-07-01T12:00+09:00", "２０２４/０７/０１ １２：００"]
)
def test_start_takes_its_own_zone_or_else_jst(start):
    assert simulate.minutes_of(start, 1, NOW) == [datetime(2024, 7, 1, 3, tzinfo=UTC)]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--minutes 0", "1 to 1440"),
        ("--minutes 99999999999", "1 to 1440"),
        ("--start noon", "not a time"),
        ("--start 0001-01-01T00:00", "years"),
        ("--start 2024-07-01T12:00:30", "whole minute"),
        ("--sites atlantis", "no site 'atlantis'"),
    ],
)
def test_bad_option_is_named_before_anything_is_written(tmp_path, options, cause):
    with pytest.raises(BadInput, match=cause):
        run(tmp_path, options)
    assert not list(tmp_path.iterdir())


def test_run_that_would_fill_the_disk_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=10_000_000))
    with pytest.raises(BadInput, match=r"about 64 MB.* 10 MB free"):
        run(tmp_path, "")
