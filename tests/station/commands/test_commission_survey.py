import json
from contextlib import nullcontext
from xml.etree import ElementTree

import numpy as np
import pytest
import xarray as xr

from constants.network import network
from monitoring.commissioning.models import Result
from processing.formats.mlit import polar
from station import database
from station.cli import main
from tests import sweeps
from tests.processing.commissioning import hills
from tests.processing.commissioning.planted import KANTO, zenith_scan
from tests.processing.tables.planting import wall


@pytest.fixture
def commission(capsys):
    def run(*words):
        assert main(["commission", *map(str, words), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def test_elevations_need_only_an_altitude(commission):
    found = commission("elevations", "--altitude", "２４.２")
    assert [found[key] for key in ("low_deg", "high_deg", "set_low_deg", "set_high_deg")] == [
        1.76,
        2.72,
        1.7,
        2.7,
    ]


def test_a_table_from_terrain_serves_its_own_radar_in_process(commission, tmp_path, capsys):
    pixels = np.where(np.arange(300) > 170, 900, 0).astype(np.int16) * np.ones((300, 1), np.int16)
    terrain = hills.geotiff(tmp_path / "a.tif", pixels, KANTO.lon_deg - 0.15, KANTO.lat_deg + 0.15, 0.001)
    raw = sweeps.mlit(tmp_path, "kanto", 0)
    files = commission("blockage", terrain, "--radar", raw, "--range", 10, "--out", tmp_path / "survey")[
        "files"
    ]
    assert ElementTree.parse(files[-1]).getroot().get("aria-label") == "Horizon"

    elsewhere = wall(network()["ujiie"]).write(tmp_path)
    assert main(["process", str(raw), "--out", str(tmp_path / "a"), "--table", files[0]]) == 0
    assert main(["process", str(raw), "--out", str(tmp_path / "b"), "--table", str(elsewhere)]) == 1
    assert "of none of these radars" in capsys.readouterr().err
    lat_deg, lon_deg = sweeps.near("kanto")
    behind, unaware = (
        float(
            xr.load_dataset(next(tmp_path.glob(f"{out}/composite/*.nc")))
            .rain_rate.sel(lat=lat_deg, lon=lon_deg, method="nearest")
            .squeeze()
        )
        for out in "ab"
    )
    assert np.isnan(behind)
    assert unaware > 4


def test_with_a_site_the_result_goes_on_its_checklist(commission, station, monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(database, "opened", nullcontext)
    scan = polar.write(zenith_scan(0.4), tmp_path)[0]
    assert commission("zenith", scan, "--set", "zenith_zdr_mean=0.3")["failed"] == [
        "Mean Zdr: the site's offset"
    ]
    assert commission("zenith", scan, "--site", "Kanto")["verdict"] == "pass"
    assert Result.objects.get().proposed == {"radarproc_zdr_offset": pytest.approx(-0.4, abs=0.1)}
    assert main(["commission", "zenith", str(scan), "--site", "ujiie"]) == 1
    assert "not of the site ujiie" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("elevations", "give --altitude"),
        ("elevations --altitude high", "--altitude: 'high' is not allowed"),
        ("plan --rpm 0", "--rpm"),
        ("masks", "give the radar's files, or --site"),
        ("masks --from 2024-07-01", "need --site"),
        ("blockage . --lat 35", "give --lat, --lon and --altitude"),
    ],
)
def test_a_mistake_is_one_message(capsys, words, cause):
    assert main(["commission", *words.split()]) == 1
    assert cause in capsys.readouterr().err
