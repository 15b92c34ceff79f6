import gzip
import zipfile
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

from constants.errors import BadFile
from processing.records.rain_sweep import RainSweep
from processing.records.sweep import Header, Radar, Scan
from processing.stores import product_file

TIME = datetime(2026, 7, 1, tzinfo=UTC)
HEADER = Header(
    "ODIM", Radar("", "", 35.0, 139.0, 10.0, 0.03), Scan.PPI, 1.5, TIME, TIME, 1, 4, 75.0, 150.0, {}
)
RATE = np.array([[1e-4, 0, np.nan, 81.234]], "f4")
ZH = np.array([[-31.234, -np.inf, np.nan, 999]], "f4")
PRODUCT = RainSweep(
    HEADER, np.array([0.6]), RATE, np.array([[32, 32, 8, 48]], "u1"), ZH, RATE, RATE, ("a note",)
)


def test_the_rain_is_exact_and_no_echo_stays_apart_from_no_data(tmp_path):
    product_file.write(tmp_path / "p.zip", PRODUCT)
    back = product_file.read(tmp_path / "p.zip")
    np.testing.assert_array_equal(back.rate_mm_h, RATE)
    np.testing.assert_allclose(back.zh_dbz, [[-31.23, -np.inf, np.nan, 327.66]])
    assert (back.header, back.notes, back.flags.tolist()) == (HEADER, ("a note",), [[32, 32, 8, 48]])


def test_numpy_opens_it_as_documented(tmp_path):
    product_file.write(tmp_path / "p.zip", PRODUCT)
    with zipfile.ZipFile(tmp_path / "p.zip") as archive, gzip.open(archive.open("zh_dbz.npy.gz")) as member:
        assert np.load(member).tolist() == [[-3123, -32767, -32768, 32766]]


@pytest.mark.parametrize("dry_gates", [0, 400])
@pytest.mark.parametrize("order", "CF")
def test_wide_rain_and_little_are_both_exact_and_open_as_documented(tmp_path, dry_gates, order):
    rate = np.random.default_rng(0).lognormal(size=(90, 500)).astype("f4", order=order)
    rate[:, :dry_gates] = 0
    header, flags = replace(HEADER, rays=90, gates=500), np.zeros(rate.shape, "u1")
    product_file.write(
        tmp_path / "p.zip", RainSweep(header, np.arange(90.0), rate, flags, rate, rate, rate, ())
    )
    np.testing.assert_array_equal(product_file.read(tmp_path / "p.zip", rain_only=True).rate_mm_h, rate)
    with (
        zipfile.ZipFile(tmp_path / "p.zip") as archive,
        gzip.open(archive.open("rate_mm_h.npy.gz")) as member,
    ):
        np.testing.assert_array_equal(np.load(member), rate)


def test_a_damaged_or_later_file_is_refused(tmp_path):
    path = tmp_path / "p.zip"
    product_file.write(path, PRODUCT)
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(BadFile, match="damaged"):
        product_file.read(path)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("description.json", '{"format": 2}')
    with pytest.raises(BadFile, match="newer Amagumo"):
        product_file.read(path)


def test_a_wrong_bit_in_any_byte_is_refused_as_damage_or_changes_nothing(tmp_path):
    product_file.write(path := tmp_path / "p.zip", PRODUCT)
    sound = path.read_bytes()
    for place in range(len(sound)):
        for bit in 1, 8:
            path.write_bytes(sound[:place] + bytes([sound[place] ^ bit]) + sound[place + 1 :])
            with suppress(BadFile):
                back = product_file.read(path, rain_only=True)
                assert (back.header, back.rate_mm_h.tobytes()) == (HEADER, RATE.tobytes())
