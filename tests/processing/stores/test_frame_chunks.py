import zlib

import numpy as np

from processing.stores import frame_chunks


def test_counts_round_to_hundredths_and_keep_rain_dry_and_missing_apart():
    rate_mm_h = np.array([[0, 1e-9, 0.014, 0.016, 81.234, 655.34, 1e6, np.inf, np.nan]], "f4")
    expected = [[0, 1, 1, 2, 8123, 65534, 65534, 65534, 65535]]
    assert frame_chunks.to_counts(rate_mm_h).tolist() == expected
    assert frame_chunks.to_counts(rate_mm_h.repeat(2, axis=1)[:, ::2]).tolist() == expected


def test_only_a_chunk_that_is_all_dry_or_all_absent_has_no_body():
    counts, flags = np.zeros((320, 320), "u2"), np.full((320, 320), 9, "u1")
    counts[:40, 40:120], flags[:40, 40:80] = 0xFFFF, 0  # absent, and then missing with a flag
    counts[:40, 120:160] = 7  # even rain
    counts[39, 199] = flags[39, 239] = 1  # one last cell differs
    counts[:40, 240:280] = np.random.default_rng(0).integers(0, 0x10000, (40, 40))
    codes, bodies = frame_chunks.pack(counts, flags)
    assert [number for number, body in enumerate(bodies) if body] == [2, 3, 4, 5, 6]
    assert codes[[0, 1, 63]].tolist() == [0x109, 0, 0x109]
    steps = np.diff(counts[:40, 240:280].ravel(), prepend=np.uint16(0))
    assert zlib.decompress(bodies[6]) == bytes([*(steps & 0xFF), *(steps >> 8), *[9] * 1600])
