"""The fields at the head of an I/Q file, to and from a `Header`. docs/formats/iq-file.md lists them."""

import json
from dataclasses import asdict
from datetime import UTC, datetime, timedelta
from typing import Any

from constants.bands import LIGHT_SPEED_M_S
from constants.declarations.domains import Domain, Flag, Number, Text, Whole
from constants.errors import BadInput
from processing.formats import limits
from processing.formats.mlit.times import YEARS
from processing.records.sweep import Header, Radar, Receiver, Scan

_LONGEST_SWEEP = timedelta(minutes=10)
_NOISE_DBM = Number(-200, -30)
_RECEIVER = {
    "constant_db": Number(-300, 300),
    "noise_short_dbm": _NOISE_DBM,
    "noise_long_dbm": _NOISE_DBM,
    "long_pulse_from_m": Number(0, 90_000),
}


def encoded(header: Header) -> bytes:
    radar = header.radar
    assert radar.wavelength_m
    fields = {
        "name": radar.name,
        "mlit_code": radar.code.removeprefix("mlit:"),
        "lat_deg": radar.lat_deg,
        "lon_deg": radar.lon_deg,
        "altitude_m": radar.altitude_m,
        "frequency_mhz": LIGHT_SPEED_M_S / radar.wavelength_m / 1e6,
        "start": header.start.isoformat(),
        "end": header.end.isoformat(),
        "elevation_deg": header.angle_deg,
        "step": header.step,
        "rays": header.rays,
        "gates": header.gates,
        "first_gate_m": header.first_gate_m,
        "gate_m": header.gate_m,
        "receiver_h": header.receiver_h and asdict(header.receiver_h),
        "receiver_v": header.receiver_v and asdict(header.receiver_v),
        "simulated": header.simulated,
    }
    return json.dumps(fields, allow_nan=False).encode()


def decoded(text: bytes) -> Header:
    """Raises `BadInput`, which names the field at fault."""
    try:
        fields = json.loads(text)
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict):
        raise BadInput("the description is not a JSON object in UTF-8")
    start, end = _time(fields, "start"), _time(fields, "end")
    if not timedelta(0) <= end - start <= _LONGEST_SWEEP:
        raise BadInput("the description's end must come within 10 minutes after its start")
    return Header(
        format="I/Q",
        radar=_radar(fields),
        scan=Scan.PPI,
        angle_deg=_field(fields, "elevation_deg", Number(-10, 90)),
        start=start,
        end=end,
        rays=_field(fields, "rays", Whole(1, limits.RAYS)),
        gates=_field(fields, "gates", Whole(2, limits.GATES)),
        first_gate_m=_field(fields, "first_gate_m", Number(1, limits.RANGE_M)),
        gate_m=_field(fields, "gate_m", Number(1, 10_000)),
        variables={},
        step=None if fields.get("step") is None else _field(fields, "step", Whole(1, 99)),
        simulated=_field(fields, "simulated", Flag()),
        receiver_h=_receiver(fields, "receiver_h"),
        receiver_v=None if fields.get("receiver_v") is None else _receiver(fields, "receiver_v"),
    )


def _field(fields: dict[str, Any], name: str, domain: Domain, within: str = "") -> Any:
    if name not in fields:
        raise BadInput(f"the description lacks {within}{name}")
    try:
        return domain.clean(fields[name])
    except BadInput as error:
        raise BadInput(f"the description's {within}{name}: {error}") from None


def _radar(fields: dict[str, Any]) -> Radar:
    code = _field(fields, "mlit_code", Text(40)).upper() if fields.get("mlit_code") else ""
    if code and (len(code) != 4 or code.strip("0123456789ABCDEF")):
        raise BadInput(f"the description's mlit_code, {code!r}, is not four hexadecimal digits")
    return Radar(
        code=code and f"mlit:{code}",
        name=_field(fields, "name", Text(120)),
        # MLIT's files hold no place that is south, west or below the sea.
        lat_deg=_field(fields, "lat_deg", Number(0, 90)),
        lon_deg=_field(fields, "lon_deg", Number(0, 180)),
        altitude_m=_field(fields, "altitude_m", Number(0, 10_000)),
        wavelength_m=LIGHT_SPEED_M_S / 1e6 / _field(fields, "frequency_mhz", Number(2000, 12_000)),
    )


def _receiver(fields: dict[str, Any], name: str) -> Receiver:
    if not isinstance(fields.get(name), dict):
        raise BadInput(f"the description needs {name}, an object of {', '.join(_RECEIVER)}")
    return Receiver(**{key: _field(fields[name], key, each, f"{name}.") for key, each in _RECEIVER.items()})


def _time(fields: dict[str, Any], name: str) -> datetime:
    text = _field(fields, name, Text(40))
    try:
        time = datetime.fromisoformat(text)
    except ValueError:
        time = None
    if time is None or time.tzinfo is None or time.year not in YEARS:
        raise BadInput(
            f"the description's {name}, {text!r}, is not a time with a zone, such as "
            f"2024-07-01T15:00:40+09:00, in the years {YEARS[0]} to {YEARS[-1]}"
        )
    return time.astimezone(UTC)
