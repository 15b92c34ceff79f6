from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from pyproj import Geod

from constants.errors import BadInput
from processing.simulator.weather import RainCell, Weather, scene

NOON = datetime(2024, 7, 1, 3, tzinfo=UTC)
EARTH = Geod(ellps="GRS80")
# Kanto, at about 1 km.
LAT, LON = np.arange(35.2, 36.8, 1 / 111)[:, None], np.arange(138.9, 140.4, 1 / 90.2)


@pytest.mark.parametrize("azimuth_deg", [0, 90, 225])
def test_cell_has_half_its_peak_at_half_its_width_and_ends_in_dry(azimuth_deg):
    lon, lat, _ = EARTH.fwd([139] * 3, [43] * 3, [azimuth_deg] * 3, [0, 4000, 30000])
    cell = RainCell(43, 139, 60, 8)
    assert list(Weather([cell]).rate_mm_h(lat, lon, NOON)) == pytest.approx([60, 30, 0], rel=1e-3)
    assert list(Weather([cell, cell], 2).rate_mm_h(lat, lon, NOON)) == pytest.approx([122, 62, 2], rel=1e-3)


def test_cell_moves_from_its_reference_time():
    cell = RainCell(35, 139, 60, 2, east_m_s=10, north_m_s=-10, reference_time=NOON)
    lon, lat, _ = EARTH.fwd(139, 35, 135, 6000 * 2**0.5)
    assert cell.rate_mm_h(lat, lon, NOON + timedelta(minutes=10)) == pytest.approx(60)
    with pytest.raises(ValueError, match="reference_time"):
        RainCell(35, 139, 60, 2, east_m_s=10)


def test_plain_scenes_are_what_they_are_named():
    assert (scene("dry").rate_mm_h(LAT, LON, NOON) == 0).all()
    assert (scene("uniform").rate_mm_h(LAT, LON, NOON) == 5).all()
    with pytest.raises(BadInput, match="storms, front, widespread, vortex, uniform, dry"):
        scene("snow")


@pytest.mark.parametrize("seed", range(-2, 10))
def test_kanto_always_has_heavy_cores_and_dry_ground(seed):
    time = NOON + timedelta(days=np.random.default_rng(seed + 2).uniform(-19000, 60000))
    rate = scene("storms", seed).rate_mm_h(LAT, LON, time)
    assert 0.15 < (rate > 0).mean() < 0.75
    assert (rate.min(), 50 < rate.max() <= 100) == (0, True)


def test_storms_depend_on_seed_place_and_time_alone():
    whole = scene("storms", 1).rate_mm_h(LAT, LON, NOON)
    assert not np.allclose(scene("storms", 2).rate_mm_h(LAT, LON, NOON), whole)
    row, column = np.unravel_index(whole.argmax(), whole.shape)
    assert scene("storms", 1).rate_mm_h(LAT[row, 0], LON[column], NOON) == pytest.approx(
        whole.max(), rel=1e-4
    )


@pytest.mark.parametrize("time", [NOON, datetime(2150, 12, 31, 23, 58, tzinfo=UTC)])
def test_storms_move_with_the_wind_and_change_as_they_go(time):
    def likeness(minutes, east_km, north_km):
        storms = scene("storms")
        later = storms.rate_mm_h(
            LAT + north_km / 111, LON + east_km / 90.2, time + timedelta(minutes=minutes)
        )
        return np.corrcoef(storms.rate_mm_h(LAT, LON, time).ravel(), later.ravel())[0, 1]

    # 13 m/s east and 5 m/s north.
    assert likeness(5, 3.9, 1.5) > 0.9 > 0.75 > likeness(5, 0, 0)
    assert likeness(60, 46.8, 18) < 0.6
