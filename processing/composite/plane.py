"""Where the cells of the mesh lie, as seen from a radar."""

import math
from functools import lru_cache

import numpy as np

from processing.records import beam
from processing.records.mesh import COLUMNS_PER_DEG, ROWS_PER_DEG, Box
from processing.records.sweep import Doubles, Floats

# Cells are gathered a tile at a time, and interpolated between its corners to well within a metre. The
# corners come from true geodesics to 6 x 6 Chebyshev nodes, which over a block is right to a micrometre.
TILE_CELLS = 8
_NODES = np.polynomial.chebyshev.chebpts1(6)
_TO_POLYNOMIAL = np.linalg.inv(np.vander(_NODES))
_LEAST_M_PER_DEG = 110_500  # of latitude


def box_in_reach(lat_deg: float, lon_deg: float, reach_m: float) -> Box:
    """A box that holds every cell within a distance of a point."""
    reach_deg = reach_m / _LEAST_M_PER_DEG
    south, north = max(lat_deg - reach_deg, -90.0), min(lat_deg + reach_deg, 90.0)
    sine = math.sin(math.radians(reach_deg)) / math.cos(math.radians(lat_deg))
    half_deg = math.degrees(math.asin(min(sine, 1.0)))
    row, column = math.floor(south * ROWS_PER_DEG), math.floor((lon_deg - half_deg) * COLUMNS_PER_DEG)
    rows = math.ceil(north * ROWS_PER_DEG) - row
    return Box(row, column, rows, math.ceil((lon_deg + half_deg) * COLUMNS_PER_DEG) - column)


@lru_cache(maxsize=4096)
def tile_corners_m(lat_deg: float, lon_deg: float, box: Box) -> Floats:
    """East and north of a radar, (2, rows, columns), of the corners of the tiles that fill a box."""
    lat_nodes_deg, up = _nodes(box.row, box.rows, ROWS_PER_DEG, 90)
    lon_nodes_deg, across = _nodes(box.column, box.columns, COLUMNS_PER_DEG, math.inf)
    nodes_deg = np.meshgrid(lat_nodes_deg, lon_nodes_deg, indexing="ij")
    return (up @ np.array(beam.east_north_m((lat_deg, lon_deg), *nodes_deg)) @ across.T).astype(np.float32)


@lru_cache(maxsize=1024)
def _nodes(first: int, cells: int, cells_per_deg: int, limit_deg: float) -> tuple[Doubles, Doubles]:
    """Along one axis: the nodes that span the corners, and the weight of each node at each corner."""
    corners_deg = (np.arange(first, first + cells + 1, TILE_CELLS) / cells_per_deg).clip(
        -limit_deg, limit_deg
    )
    middle_deg, half_deg = (corners_deg[-1] + corners_deg[0]) / 2, (corners_deg[-1] - corners_deg[0]) / 2
    places = (corners_deg - middle_deg) / (half_deg or 1)
    return middle_deg + half_deg * _NODES, np.vander(places, _NODES.size) @ _TO_POLYNOMIAL
