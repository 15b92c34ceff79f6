import numpy as np
import pytest

from processing.composite.plane import TILE_CELLS, tile_corners_m
from processing.records import beam
from processing.records.mesh import COLUMNS_PER_DEG, ROWS_PER_DEG, Box


@pytest.mark.parametrize(
    "radar_deg", [(35.9, 139.6), (0.1, 179.9), (-43.0, -70.0), (78.2, 15.6), (89.5, 0.0)]
)
@pytest.mark.parametrize("away_cells", [(-100, -100), (-1500, 900)])
def test_the_corners_of_tiles_are_where_true_geodesics_put_them(radar_deg, away_cells):
    cell = Box.of_cell(*radar_deg)
    box = Box(cell.row + away_cells[0], cell.column + away_cells[1], 360, 328)
    lon_deg, lat_deg = np.meshgrid(
        (box.column + np.arange(0, box.columns + 1, TILE_CELLS)) / COLUMNS_PER_DEG,
        np.minimum((box.row + np.arange(0, box.rows + 1, TILE_CELLS)) / ROWS_PER_DEG, 90),
    )
    expected_m = beam.east_north_m(radar_deg, lat_deg, lon_deg)
    np.testing.assert_allclose(tile_corners_m(*radar_deg, box), expected_m, rtol=1e-7, atol=1e-5)
