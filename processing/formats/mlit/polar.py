"""MLIT's polar files, RAW or primary products: one element a file, or a tar of a sweep's elements."""

from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from constants.errors import BadFile, BadInput
from constants.language import gettext as _
from processing.formats import limits
from processing.formats.archives import unpacking
from processing.formats.archives.streams import BadArchive
from processing.formats.archives.unpacking import Member
from processing.formats.mlit import layout, names, polar_header, times
from processing.formats.mlit.coded import CodedSweep
from processing.formats.mlit.elements import Element, bundle_of
from processing.formats.mlit.names import file_name
from processing.formats.mlit.polar_writer import Form, write
from processing.records.sweep import Doubles, Header, Moment, Sweep

__all__ = ["Form", "Gathering", "file_name", "is_meant", "promised_bytes", "read", "write"]

_TRAILER_BYTES = 1 << 20
_SAME_RAY_DEG = 0.5


@dataclass(frozen=True)
class _Part:
    """One element of a sweep, still coded."""

    element: Element
    header: Header
    rays: NDArray[np.void]
    in_tar: bool

    @cached_property
    def ray_heads(self) -> bytes:
        return self.rays.view(np.uint8).reshape(len(self.rays), -1)[:, : layout.RAY.itemsize].tobytes()


def promised_bytes(head: bytes, path: Path) -> int:
    """The least that a bare file with this beginning can be. Raises `BadInput` past the limits."""
    if len(head) < layout.SIGNATURE_BYTES:
        return layout.SIGNATURE_BYTES if head[:1] in (b"", b"\xfd") or head == b"\x1f" else 0
    if layout.is_composite(head):
        fields = np.frombuffer(head.ljust(layout.COMPOSITE.itemsize, b"\0"), layout.COMPOSITE, 1)[0]
        return max(int(fields["file_bytes"]) - 1, layout.COMPOSITE.itemsize)
    if not layout.is_polar(head):
        return 0
    fields = np.frombuffer(head.ljust(layout.POLAR.itemsize, b"\0"), layout.POLAR)[0]
    rays, gates = int(fields["rays"]), int(fields["gates"])
    if len(head) == layout.POLAR.itemsize:
        limits.check_shape(path.name, rays, gates)  # an absurd claim is not worth waiting for
    narrow, wide = (layout.POLAR.itemsize + rays * (layout.RAY.itemsize + gates * size) for size in (1, 2))
    # Only the name tells that gates are one byte each, and the file may not have its name.
    is_flags = narrow <= path.stat().st_size <= narrow + layout.RAY.itemsize or "RQF0" in path.name
    return narrow if is_flags and fields["value_id"] not in names.KNOWN_VALUE_IDS else wide


class Gathering:
    """The elements in a file, as they are met. What cannot be read is left out, and its cause kept."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._parts: dict[object, list[_Part]] = defaultdict(list)
        self.problems: list[str] = []

    def add(self, member: Member) -> None:
        allowance = member.stream.allowance
        allowance.most_bytes = min(allowance.most_bytes, limits.MLIT_BYTES)
        try:
            part = _read_element(member)
        except BadInput as error:
            if isinstance(error, BadArchive) or not member.archive:
                raise BadFile(self._name, member.blamed(error)) from None
            self.problems.append(member.blamed(error))
        else:
            self._parts[_sweep_key(part)].append(part)
            limits.check_sweep_count(self._name, len(self._parts))

    def sweeps(self) -> list[CodedSweep]:
        """Oldest first."""
        sweeps = []
        for parts in self._parts.values():
            try:
                sweeps.append(_join(parts))
            except BadInput as error:
                self.problems.append(str(error))
        return sorted(sweeps, key=lambda sweep: sweep.header.start)


def is_meant(member: Member) -> bool:
    """Whether it is polar data, or is in an archive under the name of an element and so should have been."""
    return layout.is_polar(member.head) or (bool(member.archive) and names.is_element_name(member.names[0]))


def read(path: Path, name: str, without: Container[Moment] = ()) -> list[Sweep]:
    """Every sweep in a file that must be MLIT's, and sound. Raises `BadFile`."""
    gathering = Gathering(name)
    with unpacking.blaming(name), unpacking.members(path, name, limits.MLIT_BYTES) as members:
        for member in members:
            if is_meant(member) or not member.archive:
                gathering.add(member)
    sweeps = gathering.sweeps()
    if gathering.problems or not sweeps:
        raise BadFile(name, next(iter(gathering.problems), _("the archive holds no MLIT polar data")))
    return [sweep.without(without).decoded() for sweep in sweeps]


def _read_element(member: Member) -> _Part:
    if not layout.is_polar(member.head):
        raise BadInput(_("it is not MLIT polar data") if member.head else _("it is empty"))
    fields = np.frombuffer(member.stream.exactly(layout.POLAR.itemsize), layout.POLAR)[0]
    limits.check_shape(member.names[0], int(fields["rays"]), int(fields["gates"]))
    element = names.element_of(member.names, int(fields["value_id"]))
    header = polar_header.parse(fields, element, member.names)
    record = layout.ray_record(element.coding.gate_type, header.gates)
    rays = np.frombuffer(member.stream.exactly(header.rays * record.itemsize), record)
    # A trailer is ignored, but a spare byte for every gate means that gates are not of the size assumed.
    if len(member.stream.read(_TRAILER_BYTES)) >= min(max(header.rays * header.gates, 4096), _TRAILER_BYTES):
        raise BadInput(
            _(
                "it is much longer than its %(rays)d rays of %(gates)d gates",
                rays=header.rays,
                gates=header.gates,
            )
        )
    return _Part(element, header, rays, member.archive == "tar")


def _sweep_key(part: _Part) -> object:
    header = part.header
    bundle = bundle_of(part.element)
    return bundle.name, header.radar, times.minute_after(header.end), header.step, header.angle_deg


def _join(parts: list[_Part]) -> CodedSweep:
    first = parts[0]
    _check_elements(parts)
    unlike_first = [part for part in parts[1:] if part.ray_heads != first.ray_heads]
    kept = np.logical_and.reduce([_is_scanned(part.rays["head"]) for part in (first, *unlike_first)])
    if not kept.any():
        raise BadInput(_("none of its rays has an azimuth"))
    rows = slice(None) if kept.all() else kept
    heads = first.rays["head"][rows]
    azimuth_deg = _azimuth_deg(heads)
    for part in unlike_first:
        apart_deg = (_azimuth_deg(part.rays["head"][rows]) - azimuth_deg + 180) % 360 - 180
        if np.abs(apart_deg).max() > _SAME_RAY_DEG:
            raise BadInput(
                _(
                    "%(one)s and %(other)s have different azimuths",
                    one=part.element.name,
                    other=first.element.name,
                )
            )
    headers = [part.header for part in parts]
    details = dict(next((h for h in headers if h.faulty), first.header).details)
    mantissa, exponent = int(heads["nyquist_mantissa"][0]), int(heads["nyquist_exponent"][0])
    if mantissa and abs(exponent) < 10:
        details["nyquist_m_s"] = float(f"{mantissa}e{exponent}")
    header = replace(
        first.header,
        rays=len(heads),
        variables={part.element.moment: part.element.name for part in parts},
        simulated=any(h.simulated for h in headers),
        receiver_h=next((h.receiver_h for h in headers if h.receiver_h), None),
        receiver_v=next((h.receiver_v for h in headers if h.receiver_v), None),
        attenuation_corrected=any(h.attenuation_corrected for h in headers),
        faulty=any(h.faulty for h in headers),
        notes=tuple(dict.fromkeys(note for h in headers for note in h.notes)),
        details=details,
    )
    codes = {part.element.moment: part.rays["gates"][rows] for part in parts}
    return CodedSweep(header, azimuth_deg, heads["elevation"].mean(axis=1) / 100, codes)


def _check_elements(parts: list[_Part]) -> None:
    first = parts[0]
    angle_deg = first.header.angle_deg
    held = set()
    for part in parts:
        if part.element.moment in held:
            raise BadInput(
                _(
                    "the archive holds %(element)s twice for the sweep at %(angle)g deg",
                    element=part.element.name,
                    angle=angle_deg,
                )
            )
        if _geometry(part.header) != _geometry(first.header):
            raise BadInput(
                _(
                    "%(one)s and %(other)s have different rays or gates",
                    one=part.element.name,
                    other=first.element.name,
                )
            )
        held.add(part.element.moment)
    if first.in_tar and (lacking := bundle_of(first.element).lacking(held, first.header.radar.band)):
        raise BadInput(
            _(
                "the archive lacks %(elements)s for the sweep at %(angle)g deg",
                elements=", ".join(lacking),
                angle=angle_deg,
            )
        )


def _geometry(header: Header) -> tuple[float, ...]:
    return header.rays, header.gates, header.first_gate_m, header.gate_m


def _is_scanned(heads: NDArray[np.void]) -> NDArray[np.bool_]:
    """False for a ray that was never filled in. Its zeros would otherwise read as a dry ray due north."""
    filled = heads["azimuth"].any(axis=1) | heads["elevation"].any(axis=1) | (heads["nyquist_mantissa"] != 0)
    return filled & (heads["azimuth"] <= 36000).all(axis=1)


def _azimuth_deg(heads: NDArray[np.void]) -> Doubles:
    """Midway from start to end by the shorter way round, so a ray may straddle north or turn backwards."""
    start, end = heads["azimuth"].astype(np.float64).T
    return (start + ((end - start + 18000) % 36000 - 18000) / 2) % 36000 / 100
