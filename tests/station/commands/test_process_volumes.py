import netCDF4
import numpy as np
import pytest

from station.cli import main
from tests import sweeps
from tests.publishing.lettering import record, unreadable


def process(*arguments):
    return main(["process", *map(str, arguments)])


def test_each_volume_gives_its_files_in_which_no_echo_and_missing_differ(tmp_path, capsys):
    raw, out = tmp_path / "raw", tmp_path / "out"
    for minute, step, rate_mm_h in (-6, 12, 5), (0, 1, 5), (0, 11, 0):
        sweeps.mlit(raw, "kanto", minute, rate_mm_h, step=step, simulated=True)
    lat_deg, lon_deg = sweeps.near("kanto")
    wishes = f"--with cappi --height 1 --height 2.5 --with section --line {lat_deg},{lon_deg},36,140".split()
    assert process(raw, "--out", out, *wishes) == 0
    assert "Further files: 12." in capsys.readouterr().out
    assert sorted(path.stem for path in (out / "cappi").glob("*.png")) == [
        f"kanto-20240701T{time}Z-{height}km" for time in (1155, 1200) for height in (1, 2.5)
    ]
    assert not list(out.glob(".*"))
    with netCDF4.Dataset(out / "section/kanto-20240701T1200Z-line1.nc") as section:
        assert (section.simulated, section.sweeps.count("kanto")) == ("true", 3)
        state = section["DBZH_state"][:]
        assert section["DBZH_state"].flag_meanings == "no_echo missing echo"
        assert set(np.unique(state)) == {0, 1, 2}
        assert np.array_equal(section["DBZH"][:].mask, state != 2)


def test_lang_puts_the_pictures_in_japanese_and_leaves_the_data_in_english(tmp_path, monkeypatch):
    written = record(monkeypatch)
    for step in 1, 11:
        sweeps.mlit(tmp_path / "raw", "kanto", 0, 5, step=step, simulated=True)
    wishes = ["--with", "cappi", "--with", "classes", "--lang", "ja"]
    assert process(tmp_path / "raw", "--out", tmp_path / "out", *wishes) == 0
    assert sum("模擬" in text for text in written) == len(list(tmp_path.glob("out/*/*.png"))) > 2
    assert unreadable(written) == set()
    for path in tmp_path.glob("out/*/*.nc"):
        with netCDF4.Dataset(path) as data:
            assert getattr(data, "comment", "").isascii()


@pytest.mark.parametrize(
    ("wishes", "cause"),
    [
        ("--with section", "--line: give the latitude"),
        ("--with cappi --height 2000", "--height: '2000' is not allowed"),
        ("--height 2", "--height needs --with cappi"),
        ("--with rhi", "--with rhi: these files give none"),
    ],
)
def test_a_wish_that_cannot_be_met_is_named(tmp_path, capsys, wishes, cause):
    path = sweeps.mlit(tmp_path / "raw", "kanto", 0, step=5)
    assert process(path, "--out", tmp_path / "out", *wishes.split()) != 0
    assert cause in capsys.readouterr().err
