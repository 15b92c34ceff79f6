"""Rain whose motion is known, on cells of 1 km."""

from datetime import UTC, datetime, timedelta
from functools import lru_cache

import numpy as np

from processing.nowcast import kilometre_mesh
from processing.records.mesh import BlockId, Box

START = datetime(2024, 7, 1, 6, tzinfo=UTC)
AGES_MIN = (0, 5, 10, 15, 20)
WIND = (0.25, 0.6)  # cells a minute, northward and eastward


def at(minutes):
    return START + timedelta(minutes=minutes)


def showers(minutes, wind=WIND, shape=(160, 160), seed=0, turning=0.0):
    """`turning` is in radians a minute, about the middle."""
    return _showers(minutes, tuple(wind), shape, seed, turning).copy()


@lru_cache(maxsize=256)
def _showers(minutes, wind, shape, seed, turning):
    rng = np.random.default_rng(seed)
    middle = complex(shape[1], shape[0]) / 2
    rows, columns = np.indices(shape)
    place = (columns + 1j * rows - middle) * np.exp(-1j * turning * minutes) - complex(*wind[::-1]) * minutes
    rate = np.zeros(shape)
    for north, east, width, peak in rng.uniform((-140, -140, 3, 4), (140, 140, 8, 45), (90, 4)):
        rate += peak * np.exp(-0.5 * np.minimum(abs(place - complex(east, north)) / width, 9) ** 2)
    return np.where(rate < 0.1, 0, rate).astype(np.float32)


def past(ages_min=AGES_MIN, **weather):
    return {at(-age): showers(-age, **weather) for age in ages_min}


def on_the_mesh(rate_mm_h, corner=(53, 139)):
    """A grid of the quarter mesh, from an array of whole blocks."""
    box = Box(corner[0] * 320, corner[1] * 320, *(4 * size for size in rate_mm_h.shape))
    blocks = {each: rate_mm_h[kilometre_mesh.place_of(each, box)] for each in box.blocks()}
    assert BlockId.wrapped(*corner) in blocks
    return dict(kilometre_mesh.Refined(blocks, blocks.__getitem__))
