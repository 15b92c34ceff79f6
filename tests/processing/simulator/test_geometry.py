import numpy as np
import pytest
from pyproj import Geod

from constants.network import network
from processing.simulator import geometry


@pytest.mark.parametrize(("site_id", "rays", "reach_m"), [("kanto", 300, 80e3), ("hakodake", 512, 300e3)])
def test_gates_lie_within_a_metre_of_the_geodesic(site_id, rays, reach_m):
    site, distance_m = network()[site_id], np.linspace(0, reach_m, 23)
    lat, lon = geometry.positions_deg(site, distance_m)
    azimuth, distance = np.meshgrid((np.arange(rays) + 0.5) * 360 / rays, distance_m, indexing="ij")
    earth, ones = Geod(ellps="GRS80"), np.ones_like(lat)
    true_lon, true_lat, _ = earth.fwd(ones * site.lon_deg, ones * site.lat_deg, azimuth, distance)
    assert earth.inv(lon, lat, true_lon, true_lat)[2].max() < 1


def test_level_beam_rises_as_over_four_thirds_of_the_earth():
    height_m, distance_m = geometry.height_and_distance_m(np.array([100e3]), 0, 50)
    assert height_m[0] == pytest.approx(50 + 100e3**2 / (2 * 8494.7e3), abs=0.1)
    assert distance_m[0] == pytest.approx(100e3 - 5.2, abs=0.1)
