"""A sweep that is inflated and checked, with its gates still in MLIT's codes."""

import json
from collections.abc import Container, Mapping
from dataclasses import dataclass, replace
from typing import IO, Self

import numpy as np
from isal.isal_zlib import crc32
from numpy.typing import NDArray

from processing.formats.header_json import header_from_json, header_to_json
from processing.formats.mlit.elements import ELEMENTS, Element
from processing.records.sweep import Doubles, Header, Moment, Sweep

# Raise this when the layout changes, or when the same file gives another header.
VERSION = 1
_CHECK_BYTES = 4


@dataclass(frozen=True)
class CodedSweep:
    header: Header
    azimuth_deg: Doubles
    elevation_deg: Doubles
    codes: Mapping[Moment, NDArray[np.integer]]

    def without(self, unwanted: Container[Moment]) -> Self:
        """They stay in the header."""
        return replace(self, codes={key: codes for key, codes in self.codes.items() if key not in unwanted})

    def decoded(self) -> Sweep:
        moments = {key: _element(self.header, key).decode(codes) for key, codes in self.codes.items()}
        return Sweep(self.header, self.azimuth_deg, self.elevation_deg, moments).blanked_if_faulty()

    def write(self, file: IO[bytes]) -> None:
        """A line of JSON, the arrays, and the CRC-32 of both."""
        text = json.dumps([VERSION, header_to_json(self.header), list(self.codes)]).encode()
        line = text + b" " * (7 - len(text) % 8) + b"\n"  # so that the arrays are aligned
        angles = np.array([self.azimuth_deg, self.elevation_deg], "<f8")
        check = crc32(line)
        file.write(line)
        for array in angles, *self.codes.values():
            file.write(piece := array.tobytes())
            check = crc32(piece, check)
        file.write(check.to_bytes(_CHECK_BYTES))

    @classmethod
    def from_bytes(cls, data: bytes) -> Self | None:
        """None for what is cut short, damaged, or of another version."""
        at = data.find(b"\n") + 1
        if not at or crc32(memoryview(data)[:-_CHECK_BYTES]) != int.from_bytes(data[-_CHECK_BYTES:]):
            return None
        version, *described = json.loads(data[:at])
        if version != VERSION:
            return None
        header = header_from_json(described[0])
        angles = np.frombuffer(data, "<f8", 2 * header.rays, at).reshape(2, -1).copy()
        at, codes = at + angles.nbytes, {}
        for moment in map(Moment, described[1]):
            gate_type = _element(header, moment).coding.gate_type
            codes[moment] = np.ndarray((header.rays, header.gates), gate_type, data, at)
            at += codes[moment].nbytes
        return cls(header, angles[0], angles[1], codes)


def _element(header: Header, moment: Moment) -> Element:
    return ELEMENTS[header.variables[moment]]
