import numpy as np
import pytest

from publishing.pictures import basemap
from publishing.pictures.basemap_build.outlines import encode


def test_lines_follow_the_published_polyline_example():
    points = [[3850000, -12020000], [4070000, -12095000], [4325200, -12645300]]
    assert encode(points) == "_p~iF~ps|U_ulLnnqC_mqNvxq`@"
    assert basemap.decode(encode(points)).tolist() == points


@pytest.mark.parametrize(
    ("lat_deg", "lon_deg", "is_land"),
    [
        pytest.param(35.69, 139.69, True, id="Tokyo"),
        pytest.param(35.5, 139.9, False, id="Tokyo Bay"),
        pytest.param(26.21, 127.72, True, id="Naha"),
        pytest.param(50.85, 4.35, True, id="Brussels"),
        pytest.param(52.0, 3.0, False, id="North Sea"),
        pytest.param(9.33, -75.28, True, id="Corozal"),
        pytest.param(67.0, -177.0, True, id="Chukotka, past the date line"),
        pytest.param(42.0, 50.5, False, id="Caspian Sea"),
    ],
)
def test_known_places_are_land_or_sea(lat_deg, lon_deg, is_land):
    crossings = 0
    for ring in basemap.lines("land", (lon_deg, lat_deg, lon_deg, lat_deg)):
        (lat, lon), (next_lat, next_lon) = ring[:-1].T, ring[1:].T
        crosses = (lat > lat_deg) != (next_lat > lat_deg)
        share = (lat_deg - lat[crosses]) / (next_lat - lat)[crosses]
        crossings += np.count_nonzero(lon[crosses] + share * (next_lon - lon)[crosses] > lon_deg)
    assert crossings % 2 == is_land
