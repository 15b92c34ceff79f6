import numpy as np
import xarray as xr
from PIL import Image

from constants.network import network
from processing.formats.mlit import polar
from processing.simulator import radar, weather
from station.cli import main
from tests.processing.formats.radar_files import odim
from tests.processing.sweeps import TIME


def process(path, out):
    return main(["process", str(path), "--out", str(out), "--with", "velocity"])


def test_outliers_planted_in_a_raw_file_are_in_vradh_and_not_in_vraddh(tmp_path):
    scene = (network()["kanto"], weather.scene("vortex"), TIME, 3)
    polar.write(radar.observe(*scene, effects=radar.Effects(wrong_fold_share=0.05)), tmp_path / "raw")
    assert process(tmp_path / "raw", tmp_path / "out") == 0

    made = xr.load_dataset(min(tmp_path.glob("out/polar/*.nc")))
    true_m_s = radar.observe(*scene).moments["velocity"]
    wrong, still_wrong = (np.abs(made[name].values - true_m_s) > 1 for name in ("VRADH", "VRADDH"))
    assert wrong.sum() > 5000
    assert still_wrong.sum() < 0.05 * wrong.sum()
    assert Image.open(min(tmp_path.glob("out/velocity/*.png"))).width > 1000


def test_files_that_lack_something_say_what(tmp_path, capsys):
    (files := tmp_path / "files").mkdir()
    odim(files / "rain.h5")
    assert process(files / "rain.h5", tmp_path / "out") == 0
    assert "hold no velocity" in capsys.readouterr().err

    odim(
        files / "velocity.h5",
        dataset1_data1_what={"quantity": "VRADH", "gain": 0.05, "offset": -7},
        how={"NI": 8},
    )
    assert process(files / "velocity.h5", tmp_path / "out") == 1
    assert "no reflectivity; give the file that holds it too" in capsys.readouterr().err

    assert process(files, tmp_path / "both") == 0
    assert "VRADH but no VRADDH, because its velocity folds at 8.0 m/s" in capsys.readouterr().err
    assert {"VRADH", "VRADDH"} & set(xr.load_dataset(min(tmp_path.glob("both/polar/*.nc")))) == {"VRADH"}
