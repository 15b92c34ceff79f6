"""What an agent says, as plain Python. An OID is its numbers with dots between, and none in front."""

from typing import Any

from pyasn1.type import univ
from pysnmp.proto import rfc1902

# A number, a string, an OID, or None where the agent has no such object.
Value = int | bytes | str | None


def plain_value(said: Any) -> Value:
    if isinstance(said, univ.Null):  # noSuchObject, noSuchInstance and endOfMibView
        return None
    if isinstance(said, univ.Integer):
        return int(said)
    if isinstance(said, univ.ObjectIdentifier | rfc1902.IpAddress):
        return str(said.prettyPrint())
    return bytes(said.asOctets())


def text_of(value: Value) -> str:
    """Agents give no encoding. What is neither UTF-8 nor Shift_JIS text is shown in hexadecimal."""
    if not isinstance(value, bytes):
        return "" if value is None else str(value)
    for encoding in ("utf-8", "cp932"):
        try:
            text = value.rstrip(b"\0").decode(encoding)
        except UnicodeDecodeError:
            continue
        if "".join(text.split()).isprintable():
            return text
    return value.hex(" ")
