"""A table by ray and range about one antenna, and its file.

Version 1 is gzipped, and named by the SHA-256 of its unpacked bytes. One line of JSON gives `format`, `shape`
and the other fields of `Table`, and the counts follow as little-endian u16. The last gate serves all beyond.

A blockage table holds the horizon by distance along the ground, in steps of 0.005 deg from -90. A clutter map
holds hundredths of mm/h by slant range, with a layer for each elevation.
"""

import gzip
import hashlib
import json
import math
import zlib
from collections.abc import Callable
from dataclasses import dataclass, fields
from enum import StrEnum
from functools import cached_property, lru_cache, partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from constants.errors import BadFile
from constants.language import about, gettext
from processing.formats.atomic import write_bytes
from processing.records.beam import EARTH
from processing.records.sweep import Doubles, Radar

FORMAT = 1
SUFFIX = ".table.gz"
LARGEST_BYTES = 64 << 20  # unpacked
# Lists of sites and the files' headers disagree by seconds of arc.
SAME_PLACE_M = 500
_KEPT = 256  # of about 1 MB each

Counts = NDArray[np.uint16]


class Kind(StrEnum):
    """Each is the name of the site's constant."""

    BLOCKAGE = "site_blockage_table"
    CLUTTER = "site_clutter_map"


@dataclass(frozen=True, eq=False)
class Table:
    kind: Kind
    lat_deg: float
    lon_deg: float
    altitude_m: float
    first_ray_deg: float  # the rays share the circle equally
    first_gate_m: float
    gate_m: float
    counts: Counts  # by layer, ray and gate
    elevations_deg: tuple[float, ...] = ()  # of a clutter map's layers
    beam_deg: float = 0.0  # of a blockage table
    known_share: float = 1.0  # of the ground under a blockage table

    @property
    def azimuth_deg(self) -> Doubles:
        rays = self.counts.shape[1]
        return self.first_ray_deg + np.arange(rays) * 360 / rays

    def is_about(self, radar: Radar) -> bool:
        return EARTH.inv(self.lon_deg, self.lat_deg, radar.lon_deg, radar.lat_deg)[2] <= SAME_PLACE_M

    def nearest(self, layer: int, azimuth_deg: Doubles, distance_m: Doubles) -> Counts:
        """By ray and gate. The table's last gate holds for all beyond it."""
        _, rays, gates = self.counts.shape
        ray = np.rint((azimuth_deg - self.first_ray_deg) * rays / 360).astype(np.intp) % rays
        gate = np.floor((distance_m - self.first_gate_m) / self.gate_m + 0.5).astype(np.intp)
        return self.counts[layer].take(ray, 0).take(gate.clip(0, gates - 1), 1)

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self._content()).hexdigest()

    def write(self, folder: Path) -> Path:
        path = location(folder, self.digest)
        write_bytes(path, gzip.compress(self._content(), 6, mtime=0))
        return path

    def _content(self) -> bytes:
        facts = {each.name: getattr(self, each.name) for each in fields(self) if each.name != "counts"}
        head = json.dumps({"format": FORMAT, "shape": self.counts.shape, **facts}, sort_keys=True)
        return head.encode() + b"\n" + self.counts.astype("<u2").tobytes()


# Gives the table that has a digest.
Shelf = Callable[[str], Table]


def trimmed(counts: Counts) -> Counts:
    """Without the last gates, where they only repeat the one before."""
    changes = np.flatnonzero((counts[..., 1:] != counts[..., :-1]).any(axis=(0, 1)))
    return np.ascontiguousarray(counts[..., : changes[-1] + 2 if changes.size else 1])


def location(folder: Path, digest: str) -> Path:
    return folder / f"{digest}{SUFFIX}"


def read(path: Path) -> Table:
    """The file may have been unpacked on its way, as browsers do."""
    try:
        with path.open("rb") as file:
            packed = file.peek(2).startswith(b"\x1f\x8b")
            content = (gzip.open(file) if packed else file).read(LARGEST_BYTES + 1)  # noqa: SIM115
        head, _, body = content.partition(b"\n")
        facts = json.loads(head[:10_000])
        if (version := facts.pop("format")) != FORMAT:
            message = gettext("table format %(version)s needs a newer Amagumo", version=f"{version!r:.20}")
            raise BadFile(str(path), message)
        counts = np.frombuffer(body, "<u2").reshape(facts.pop("shape"))
        facts |= {"kind": Kind(facts["kind"]), "elevations_deg": tuple(facts["elevations_deg"])}
        return _checked(Table(counts=counts, **facts))
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise BadFile(str(path), gettext("not a blockage table or a clutter map")) from error
    except (EOFError, gzip.BadGzipFile, zlib.error) as error:
        raise BadFile(str(path), gettext("the file is damaged or cut short")) from error


def _checked(table: Table) -> Table:
    layers, rays, gates = table.counts.shape
    numbers = table.lat_deg, table.lon_deg, table.altitude_m, table.first_ray_deg, table.first_gate_m
    whole = table.beam_deg > 0 if table.kind is Kind.BLOCKAGE else layers == len(table.elevations_deg)
    finite = all(map(math.isfinite, (*numbers, *table.elevations_deg, table.known_share)))
    if not (whole and finite and layers * rays * gates and table.gate_m > 0):
        raise ValueError("impossible values")
    return table


def shelf_in(folder: Path) -> Shelf:
    """It raises `OSError`, which is worth another try: the right file can be put back."""
    return partial(_stored, folder)


@lru_cache(maxsize=_KEPT)
def _stored(folder: Path, digest: str) -> Table:
    name = f"tables/{digest}{SUFFIX}"
    try:
        table = read(location(folder, digest))
        if table.digest == digest:
            return table
    except FileNotFoundError as error:
        message = gettext("the constants name %(name)s, which is not in the station's home", name=name)
        raise OSError(message) from error
    except BadFile as error:
        raise OSError(about(name, error.cause)) from error
    raise OSError(gettext("%(name)s: its content is not what its name says", name=name))
