"""A sweep's header as JSON that any database takes: no NaN, no NUL, and no text without a bound."""

import math
from dataclasses import asdict
from datetime import datetime
from itertools import islice
from typing import Any

from constants.language import cleaned, pack, unpack
from processing.records.sweep import Header, Moment, Radar, Receiver, Scan

TEXT_CHARACTERS = 120
LIST_ITEMS = 200


def plain_text(text: str, limit: int = TEXT_CHARACTERS) -> str:
    """Text from a file, cut to a length, with nothing that a terminal or a database would act on."""
    return cleaned(text, lambda part: _printable(part[:limit]))


def _printable(text: str) -> str:
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c == "\u3000" else "\ufffd" for c in text)


def header_to_json(header: Header) -> dict[str, Any]:
    radar = header.radar
    return {
        "format": header.format,
        "radar": {
            "code": plain_text(radar.code),
            "name": plain_text(radar.name),
            "lat_deg": float(radar.lat_deg),
            "lon_deg": float(radar.lon_deg),
            "altitude_m": float(radar.altitude_m),
            "wavelength_m": _finite(radar.wavelength_m),
        },
        "scan": header.scan.value,
        "angle_deg": float(header.angle_deg),
        "start": header.start.isoformat(),
        "end": header.end.isoformat(),
        "rays": int(header.rays),
        "gates": int(header.gates),
        "first_gate_m": float(header.first_gate_m),
        "gate_m": float(header.gate_m),
        "variables": {moment.value: plain_text(name) for moment, name in header.variables.items()},
        "unrecognised": [plain_text(name) for name in header.unrecognised[:LIST_ITEMS]],
        "volume_start": header.volume_start.isoformat() if header.volume_start else None,
        "step": None if header.step is None else int(header.step),
        "simulated": bool(header.simulated),
        "receiver_h": _receiver_to_json(header.receiver_h),
        "receiver_v": _receiver_to_json(header.receiver_v),
        "noise_dbz_1km": _finite(header.noise_dbz_1km),
        "attenuation_corrected": bool(header.attenuation_corrected),
        "faulty": bool(header.faulty),
        "notes": pack([plain_text(note) for note in header.notes[:LIST_ITEMS]]),
        "details": {
            plain_text(key): _detail(value) for key, value in islice(header.details.items(), LIST_ITEMS)
        },
    }


def header_from_json(fields: dict[str, Any]) -> Header:
    typed: dict[str, Any] = {
        "radar": Radar(**fields["radar"]),
        "scan": Scan(fields["scan"]),
        "start": datetime.fromisoformat(fields["start"]),
        "end": datetime.fromisoformat(fields["end"]),
        "variables": {Moment(moment): name for moment, name in fields["variables"].items()},
        "unrecognised": tuple(fields["unrecognised"]),
        "volume_start": fields["volume_start"] and datetime.fromisoformat(fields["volume_start"]),
        "notes": tuple(unpack(fields.get("notes", ()))),
        "receiver_h": _receiver_from_json(fields["receiver_h"]),
        "receiver_v": _receiver_from_json(fields["receiver_v"]),
    }
    return Header(**(fields | typed))


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


def _detail(value: str | float) -> str | float:
    if isinstance(value, str) or not math.isfinite(value):
        return plain_text(str(value))
    return value if isinstance(value, int) else float(value)


def _receiver_to_json(receiver: Receiver | None) -> dict[str, float | str] | None:
    """A radar with no long pulse may switch to it at infinity, which JSON can hold only as text."""
    return {key: _detail(value) for key, value in asdict(receiver).items()} if receiver else None


def _receiver_from_json(fields: dict[str, float | str] | None) -> Receiver | None:
    return Receiver(**{key: float(value) for key, value in fields.items()}) if fields else None
