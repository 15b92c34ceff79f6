"""Pictures of stored frames. A frame never changes, so the latest used are kept in memory."""

from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from constants.models import Site
from processing.formats.frame_file import FrameFile
from processing.mesh import BlockId
from processing.pipeline.models import Frame
from processing.sweep import Bytes
from publishing.pictures import legend, overview, tiles
from publishing.pictures.legend import Legend


class _Stored(NamedTuple):
    path: Path
    checksum: str  # a home that is emptied and filled again uses the same paths


def site_slugs(frame: Frame) -> list[str]:
    """The sites whose sweeps are in a frame."""
    return sorted({sweep["site"] for sweep in frame.manifest["sweeps"]})


def tile_png(frame: Frame, tile: tiles.Tile, colours: Legend = Legend.XRAIN) -> bytes:
    return _tile(_Stored(frame.path, frame.checksum), tile, colours)


def overview_png(frame: Frame, colours: Legend = Legend.XRAIN) -> bytes:
    sites = Site.objects.filter(slug__in=site_slugs(frame)).order_by("slug")
    radars = tuple(sites.values_list("name", "lat_deg", "lon_deg"))
    return _overview(_Stored(frame.path, frame.checksum), frame.minute.time, frame.simulated, radars, colours)


@lru_cache(maxsize=2048)  # a few kB each
def _tile(stored: _Stored, tile: tiles.Tile, colours: Legend) -> bytes:
    with FrameFile(stored.path) as grid:
        return tiles.render(tile, grid, lambda block: _shades(stored, block), colours)


@lru_cache(maxsize=512)  # 100 kB each
def _shades(stored: _Stored, block: BlockId) -> Bytes:
    with FrameFile(stored.path) as grid:
        return legend.shades_of(grid[block].rate_mm_h)


@lru_cache(maxsize=16)
def _overview(
    stored: _Stored, time: datetime, simulated: bool, radars: overview.Radars, colours: Legend
) -> bytes:
    with FrameFile(stored.path) as grid:
        return overview.render(grid, time, simulated=simulated, radars=radars, colours=colours)
