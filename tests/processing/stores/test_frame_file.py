import struct
import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from constants.errors import BadFile
from processing.records.map_tiles import Tile
from processing.records.mesh import BlockId, Box, CellFlag, Cells, mosaic
from processing.stores import frame_file, frame_peaks

TOKYO = BlockId(53, 139)


def random_block(seed):
    """Chunks that are missing, dry, or a mixture."""
    rng = np.random.default_rng(seed)
    rate = rng.choice([np.nan, 0, 1e-4, 1], (320, 320)) * rng.uniform(0.1, 300, (320, 320))
    block = Cells(rate.astype("f4"), rng.integers(0, 16, (320, 320), "u1"))
    for row, column, kind in rng.integers(0, 8, (40, 3)):
        chunk = np.s_[row * 40 : row * 40 + 40, column * 40 : column * 40 + 40]
        block.rate_mm_h[chunk], block.flags[chunk] = [np.nan, 0][kind % 2], [0, 0, 2, 9][kind % 4]
    return block


@pytest.fixture(scope="module")
def two_blocks(tmp_path_factory):
    """On either side of the date line."""
    path = tmp_path_factory.mktemp("frame") / "f"
    frame_file.write(path, {BlockId(0, 179): random_block(1), BlockId(0, -180): random_block(2)}, {})
    return path


@given(
    seed=st.integers(0, 2**32), block_id=st.builds(BlockId, st.integers(-134, 134), st.integers(-180, 179))
)
def test_rain_dry_and_missing_come_back_apart(tmp_path_factory, seed, block_id):
    path, block = tmp_path_factory.mktemp("frame") / "f", random_block(seed)
    frame_file.write(path, {block_id: block}, {})
    row, column = np.random.default_rng(seed).integers(0, 320, 2)
    with frame_file.FrameFile(path) as frame:
        back = frame[block_id]
        rate, flags = frame.at((block_id.row * 320 + row + 0.5) / 480, block_id.column + (column + 0.5) / 320)
    np.testing.assert_allclose(back.rate_mm_h, block.rate_mm_h, atol=0.01)
    assert np.array_equal(back.rate_mm_h == 0, block.rate_mm_h == 0)
    assert np.array_equal(back.flags, block.flags)
    assert (rate, flags) == (
        pytest.approx(back.rate_mm_h[row, column], nan_ok=True),
        block.flags[row, column],
    )


def test_format_1_opens_as_documented(tmp_path):
    """Packed from the layout in docs/formats/stored-formats.md, and not by the writer."""
    steps = np.zeros(1600, "<u2")
    steps[:3] = 1234, 65535 - 1234, 1  # 12.34 mm/h, missing, and dry from there on
    body = zlib.compress(steps.tobytes()[::2] + steps.tobytes()[1::2] + bytes([5]) + bytes(1599))
    at = 24 + 4 + 64 * 8
    table = struct.pack("<hhIIII", 53, 139, at, len(body), 0x109, 0) + bytes(62 * 8)
    pixels = zlib.compress(bytes([0, 1, 30]) + bytes(256 * 256 - 3))
    peaks = struct.pack("<IBBBIBBBI", 2, 0, 0, 0, 3, 7, 113, 50, len(pixels)) + b"..." + pixels
    (tmp_path / "f").write_bytes(
        b"AMAGUMOF" + struct.pack("<IIII", 1, 1, at + len(body), 8) + table + body + b'{"a": 1}' + peaks
    )
    with frame_file.FrameFile(tmp_path / "f") as frame:
        cells, description = frame[TOKYO], frame.description
        stored, absent = frame.grades(Tile(7, 113, 50)), frame.grades(Tile(7, 113, 51))
    np.testing.assert_allclose(frame_peaks.RATES_MM_H[stored[0, :3]], [0, np.nan, 20])
    assert (absent == 1).all()
    np.testing.assert_allclose(cells.rate_mm_h[0, [0, 1, 2, 40, 80]], [12.34, np.nan, 0, 0, np.nan])
    assert cells.flags[0, [0, 1, 40, 80]].tolist() == [5, 0, 9, 0]
    assert description == {"a": 1}


@given(st.integers(-330, 330), st.integers(-330, 650), st.integers(1, 400), st.integers(1, 700))
def test_within_a_box_there_are_its_cells_and_no_others(two_blocks, row, column, rows, columns):
    box = Box(row, 179 * 320 + column, rows, columns)
    with frame_file.FrameFile(two_blocks) as whole, frame_file.FrameFile(two_blocks, box) as part:
        expected, found = mosaic(whole, box), mosaic(part, box)
        valued = sum(np.isfinite(block.rate_mm_h).sum() for block in part.values())
    np.testing.assert_array_equal(found.rate_mm_h, expected.rate_mm_h)
    np.testing.assert_array_equal(found.flags, expected.flags)
    assert valued == np.isfinite(expected.rate_mm_h).sum()


def test_a_block_is_not_found_across_two_others(tmp_path):
    frame_file.write(tmp_path / "f", {BlockId(1, 3): random_block(1), BlockId(6, 7): random_block(2)}, {})
    with frame_file.FrameFile(tmp_path / "f") as frame:
        assert all(np.isnan(frame.at(2.3, 6 + step / 10)[0]) for step in range(10))


def test_outside_every_block_is_missing(tmp_path):
    frame_file.write(tmp_path / "f", {}, {})
    with frame_file.FrameFile(tmp_path / "f") as frame:
        assert frame.at(35.6, 139.7) == (pytest.approx(np.nan, nan_ok=True), CellFlag(0))


def test_a_rate_past_the_largest_is_held_there_and_not_missing(tmp_path):
    block = Cells.missing()
    block.rate_mm_h[0, 0] = 1e6
    frame_file.write(tmp_path / "f", {TOKYO: block}, {})
    with frame_file.FrameFile(tmp_path / "f") as frame:
        assert frame[TOKYO].rate_mm_h[0, 0] == pytest.approx(655.34)


def test_the_checksum_covers_the_cells_alone(tmp_path):
    one, other = random_block(1), random_block(2)
    first = frame_file.write(tmp_path / "a", {TOKYO: one, BlockId(0, 0): other}, {"version": 1})
    assert frame_file.write(tmp_path / "b", {BlockId(0, 0): other, TOKYO: one}, {"version": 2}) == first
    one.flags[5, 5] ^= 1
    assert frame_file.write(tmp_path / "c", {TOKYO: one, BlockId(0, 0): other}, {"version": 1}) != first


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: data[:5000], "truncated"),
        (lambda data: data[:8] + b"\2" + data[9:], "needs a newer Amagumo"),
        (lambda data: b"x" + data[1:], "not a stored frame"),
        (lambda data: data[:600] + bytes(50) + data[650:], "damaged"),
        (lambda data: data[:32] + bytes(4) + data[36:], "damaged"),
        (lambda data: data[:32] + b"\xff" * 4 + data[36:], "truncated"),
    ],
)
def test_a_damaged_frame_is_an_error_and_never_dry(tmp_path, damage, cause):
    path = tmp_path / "f"
    frame_file.write(path, {TOKYO: random_block(3)}, {})
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(BadFile, match=cause), frame_file.FrameFile(path) as frame:
        frame[TOKYO]
