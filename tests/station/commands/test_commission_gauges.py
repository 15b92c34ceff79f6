import json

import pytest

from station.cli import main
from tests import sweeps
from tests.samples import SAMPLES, radar_files


@pytest.fixture
def commission(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        assert main(["commission", *map(str, arguments)]) == status
        return capsys.readouterr()

    return run


@pytest.fixture
def files(tmp_path):
    """Ten minutes of 3 mm/h, and a gauge that caught twice as much."""
    (tmp_path / "raw").mkdir()
    for minute in range(1, 11):
        sweeps.mlit(tmp_path / "raw", "kanto", minute, 3.0)
    lat, lon = sweeps.near("kanto")
    (tmp_path / "rain.csv").write_text(f"id,lat,lon,time,rain 10min\nA,{lat},{lon},2024-07-01T12:10Z,1\n")
    return "raw", "--gauges", "rain.csv"


def test_gauges_tells_what_a_file_holds_and_what_was_assumed(commission, files):
    printed = commission("gauges", "rain.csv")
    assert "2024-07-01T12:00Z to 2024-07-01T12:10Z, 1 of 10 min, 0 missing, 1 mm in all" in printed.out
    assert "names no unit" in printed.err


def test_a_fit_is_carried_to_the_score_with_its_storms(commission, files, tmp_path):
    fit = json.loads(commission("fit", *files, "--json").out)
    assert (fit["verdict"], fit["proposed"]) == ("not enough data", {})
    fit |= {
        "proposed": {"radarproc_b_weak": 200 / 2**1.6},
        "storms": [["2024-07-01T11:00Z", "2024-07-01T12:00Z"]],
    }
    (tmp_path / "fit.json").write_text(json.dumps(fit))
    printed = commission(
        "accuracy", *files, "--fit", "fit.json", "--reference", "raw", "--json", "--plots", "plots"
    )
    row = json.loads(printed.out)["rows"][0]
    assert (row["radar"]["ratio"], row["reference"]["ratio"]) == pytest.approx((1, 0.5), rel=0.05)
    assert row["verdict"] == "not enough data"
    assert "were fitted to" in printed.err
    assert (tmp_path / "plots" / "10min.svg").read_text().startswith("<svg")
    assert "region 2" in commission("accuracy", *files, "--composite").out
    assert "is not what" in commission("accuracy", *files, "--fit", "rain.csv", status=1).err


def test_files_and_a_station_do_not_mix(commission):
    assert "give either" in commission("fit", "raw", "--site", "kanto", status=1).err


def test_okinawas_sweep_is_scored_against_its_17_gauges(commission):
    gauges = SAMPLES / "gauges" / "amedas-1h-ending-20230801T2000Z.csv"
    arguments = (*radar_files("okinawa"), "--gauges", gauges, "--time", "2023-08-01T20:00Z", "--json")
    found = json.loads(commission("accuracy", *arguments, "--sparse").out)
    hourly = found["rows"][-1]["radar"]
    assert (found["gauges"], hourly["pairs"], found["verdict"]) == (17, 17, "not enough data")
    # A separate, plain implementation gives 0.54 and 8.6 mm; uncorrected Z = 200 R^1.6 gives 0.33 and 10.9.
    assert hourly["ratio"] == pytest.approx(0.54, abs=0.1)
    assert hourly["rmse_mm"] == pytest.approx(8.6, abs=1)
