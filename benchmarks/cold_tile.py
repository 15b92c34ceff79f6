"""A tile that was never drawn, of a national frame that rains widely, at every zoom. One core, one run.

uv run python -m benchmarks.cold_tile [FRAMES]

The time is the whole request, with FRAMES (default 7,200) in the database. The peer reads the tile's blocks
from the same frame as chunked NetCDF, and draws them by the same rule; its tiles must be the same. Both files
are in the system's cache, as a frame that was just written is.
"""

import io
import statistics
import sys
import time
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path

import netCDF4
import numpy as np
from PIL import Image

from benchmarks import wide_rain
from processing.formats import grid_netcdf
from processing.records.map_tiles import MAX_ZOOM, Tile
from processing.records.mesh import BLOCK_CELLS, BlockId, box_around
from processing.stores import frame_file
from publishing.pictures import legend

TARGET_MS = 30
ROUNDS = 5
# The second is where four blocks meet.
PLACES = [wide_rain.TOKYO, (36.0, 138.0), (34.7, 135.5), (33.6, 130.4), (43.1, 141.3), (38.3, 140.9)]


def from_netcdf(path: Path, blocks: list[BlockId], tile: Tile) -> bytes:
    box = box_around(blocks)
    with netCDF4.Dataset(path) as dataset:
        dataset.set_auto_mask(False)

        def shades_of(block: BlockId) -> np.ndarray:
            row, column = box.offset_of(block)
            return legend.shades_of(
                dataset["rain_rate"][row : row + BLOCK_CELLS, column : column + BLOCK_CELLS]
            )

        legend.paint(tile.draw(blocks, shades_of)).save(png := io.BytesIO(), "PNG", compress_type=zlib.Z_RLE)
    return png.getvalue()


def timed_ms(work: Callable[[], bytes]) -> tuple[float, bytes]:
    start = time.perf_counter()
    result = work()
    return (time.perf_counter() - start) * 1000, result


def main(frames: int = 7200) -> int:
    with wide_rain.station():
        from publishing.layers import pictures

        grid, frame, client = wide_rain.national(), wide_rain.listed_frames(frames)[-1], wide_rain.client()
        write_ms, _ = timed_ms(lambda: frame_file.write(frame.path, grid, {}).encode())
        grid_netcdf.write(peer := frame.path.with_suffix(".nc"), grid, wide_rain.NOON, {})
        wet = sum(int((block.rate_mm_h > 0).sum()) for block in grid.values())
        size_mb = frame.path.stat().st_size / 1e6
        print(f"{len(grid)} blocks, {wet:,} wet cells, {size_mb:.0f} MB, written in {write_ms:.0f} ms")
        url = client.get("/api/v1/frames/").json()[0]["tiles"]

        def cold(tile: Tile) -> bytes:
            pictures.TILES.clear()
            return client.get(url.format(z=tile.zoom, x=tile.x, y=tile.y)).content

        print(f"zoom  slowest tile, median of {ROUNDS}   from NetCDF")
        worst_ms = 0.0
        for zoom in range(MAX_ZOOM + 1):
            tiles = {Tile.at(zoom, *place) for place in PLACES}
            times_ms = {
                tile: statistics.median(timed_ms(partial(cold, tile))[0] for _ in range(ROUNDS))
                for tile in tiles
            }
            slowest = max(tiles, key=times_ms.__getitem__)
            peer_ms, png = timed_ms(partial(from_netcdf, peer, list(grid), slowest))
            np.testing.assert_array_equal(Image.open(io.BytesIO(cold(slowest))), Image.open(io.BytesIO(png)))
            print(f"{zoom:4} {times_ms[slowest]:23.1f} ms {peer_ms:10.1f} ms")
            worst_ms = max(worst_ms, times_ms[slowest])
    print(f"Each cold tile must take under {TARGET_MS} ms: {'met' if worst_ms < TARGET_MS else 'MISSED'}")
    return 0 if worst_ms < TARGET_MS else 1


if __name__ == "__main__":
    raise SystemExit(main(*map(int, sys.argv[1:])))
