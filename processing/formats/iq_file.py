"""One sweep of I/Q samples in a file. docs/formats/iq-file.md gives the layout."""

import io
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np
from isal.isal_zlib import crc32

from constants.bands import LIGHT_SPEED_M_S
from constants.errors import BadFile, BadInput
from processing.formats import atomic, iq_description, limits
from processing.formats.identify import IQ_MARKER
from processing.records.iq_sweep import IqRay, IqSweep
from processing.records.sweep import Header

VERSION = 1
DESCRIPTION_BYTES = 1 << 16
FEWEST_HITS, MOST_HITS = 32, 1024
RAY_BYTES = 64 << 20
LOWEST_PRF_HZ, HIGHEST_PRF_HZ = 100, 20_000

_HEAD = struct.Struct("<8sII")  # the marker, the version and the description's length
_RAY_MARKER = b"RAY "
_RAY = struct.Struct("<4sfffHHII")


class _RayHead(NamedTuple):
    marker: bytes
    azimuth_deg: float
    elevation_deg: float
    prf_hz: float
    hits: int
    channels: int
    gates: int
    checksum: int

    @property
    def body_bytes(self) -> int:
        return self.hits * (4 + 8 * self.channels * self.gates)


def write(sweep: IqSweep, path: Path) -> None:
    description = iq_description.encoded(sweep.header)
    with atomic.writing(path) as partial, partial.open("wb") as stream:
        stream.write(_HEAD.pack(IQ_MARKER, VERSION, len(description)) + description)
        for ray in sweep.rays:
            body = ray.phase_deg.astype("<f4").tobytes() + ray.samples.astype("<c8", copy=False).tobytes()
            place = ray.azimuth_deg, ray.elevation_deg
            stream.write(_RAY.pack(_RAY_MARKER, *place, ray.prf_hz, *ray.samples.shape, crc32(body)))
            stream.write(body)


@contextmanager
def opened(path: Path) -> Iterator[IqSweep]:
    """Every ray's shape is checked at once, and its checksum as it is read. Both raise `BadFile`."""
    with path.open("rb") as stream:
        try:
            header = _header(stream)
            limits.check_shape(str(path), header.rays, header.gates)
            heads = _ray_heads(stream, header)
            _check_prfs(sorted({head.prf_hz for head in heads.values()}), header)
        except BadFile:
            raise
        except BadInput as error:
            raise BadFile(str(path), str(error)) from None
        yield IqSweep(header, _rays(stream, heads, str(path)))


def _header(stream: IO[bytes]) -> Header:
    head = stream.read(_HEAD.size)
    if not head:
        raise BadInput("the file is empty")
    if head.startswith(b"\x1f\x8b"):
        raise BadInput("this is a gzipped file, not I/Q samples; if it holds them, unpack it first")
    if not IQ_MARKER.startswith(head[: len(IQ_MARKER)]):
        raise BadInput(f"not an I/Q file: it does not begin with {IQ_MARKER.decode()}")
    if len(head) < _HEAD.size:
        raise BadInput("truncated: the file ends within its head")
    _, version, size = _HEAD.unpack(head)
    if version != VERSION:
        raise BadInput(f"this I/Q file is of version {version}, and only {VERSION} is known here")
    if size > DESCRIPTION_BYTES:
        raise BadInput(f"the description claims {size:,} bytes; the limit is {DESCRIPTION_BYTES:,}")
    if len(text := stream.read(size)) < size:
        raise BadInput("truncated: the file ends within its description")
    return iq_description.decoded(text)


def _ray_heads(stream: IO[bytes], header: Header) -> dict[int, _RayHead]:
    """By where each ray's body begins."""
    at, size = stream.tell(), stream.seek(0, io.SEEK_END)
    heads = {}
    for number in range(1, header.rays + 1):
        stream.seek(at)
        at += _RAY.size
        if at <= size:
            heads[at] = head = _RayHead(*_RAY.unpack(stream.read(_RAY.size)))
            _check_ray(head, number, header)
            at += head.body_bytes
        if at > size:
            raise BadInput(f"truncated: the file ends at ray {number} of {header.rays}, after {size:,} bytes")
    if at < size:
        raise BadInput(f"mis-shaped: {size - at:,} bytes follow ray {header.rays}, which should be the last")
    return heads


def _check_ray(head: _RayHead, number: int, header: Header) -> None:
    if head.marker != _RAY_MARKER:
        before = f"ray {number - 1}" if number > 1 else "the description"
        raise BadInput(f"mis-shaped: no ray begins after {before}, which is not as long as it says")
    channels = 2 if header.receiver_v else 1
    if (head.channels, head.gates) != (channels, header.gates):
        raise BadInput(
            f"mis-shaped: ray {number} has channels x gates of {head.channels} x {head.gates}, "
            f"and the description gives {channels} x {header.gates}"
        )
    for what, value, low, high in (
        ("number of hits", head.hits, FEWEST_HITS, MOST_HITS),
        ("size in bytes", head.body_bytes, 0, RAY_BYTES),
        ("PRF in Hz", head.prf_hz, LOWEST_PRF_HZ, HIGHEST_PRF_HZ),
        ("azimuth", head.azimuth_deg, 0, 360),
        ("elevation", head.elevation_deg, -10, 95),
    ):
        if not low <= value <= high:
            raise BadInput(f"ray {number}'s {what} is {value:,.10g}; it must be from {low:,} to {high:,}")


def _check_prfs(prfs_hz: list[float], header: Header) -> None:
    low_hz, high_hz = prfs_hz[0], prfs_hz[-1]
    if len(prfs_hz) > 2:
        raise BadInput(f"the rays have {len(prfs_hz)} PRFs; a sweep may have one or two")
    if low_hz != high_hz and all(abs(low_hz / (high_hz - low_hz) - n) > 0.02 for n in range(2, 8)):
        raise BadInput(f"the PRFs, {high_hz:g} and {low_hz:g} Hz, are not as N + 1 to N, from 3:2 to 8:7")
    reach_m = header.first_gate_m + (header.gates - 0.5) * header.gate_m
    if reach_m > (most_m := min(LIGHT_SPEED_M_S / 2 / high_hz + header.gate_m, limits.RANGE_M)):
        raise BadInput(f"the gates reach {reach_m:,.0f} m; at {high_hz:g} Hz the limit is {most_m:,.0f} m")


def _rays(stream: IO[bytes], heads: dict[int, _RayHead], name: str) -> Iterator[IqRay]:
    for number, (at, head) in enumerate(heads.items(), 1):
        stream.seek(at)
        body = stream.read(head.body_bytes)
        if crc32(body) != head.checksum or len(body) < head.body_bytes:
            raise BadFile(name, f"damaged: ray {number} fails its checksum")
        phase_deg = np.frombuffer(body, "<f4", head.hits)
        if not np.isfinite(phase_deg).all():
            raise BadFile(name, f"ray {number} has a phase that is not a number")
        samples = np.frombuffer(body, "<c8", offset=phase_deg.nbytes).reshape(head.hits, head.channels, -1)
        yield IqRay(head.azimuth_deg % 360, head.elevation_deg, head.prf_hz, phase_deg, samples)
