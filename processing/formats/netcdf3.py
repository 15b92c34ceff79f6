"""The length that a classic NetCDF file declares.

The NetCDF library reads zeros past the end of a truncated file and says nothing, so the length is
checked here first.
"""

import io
import math
from typing import IO

_TYPE_BYTES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}
_MOST_FIELDS = 200_000


class _Fields:
    """The header's big-endian fields, whose widths depend on the version."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream
        self._read = 0
        version = self.number(4) & 0xFF
        self.count_bytes = 8 if version == 5 else 4
        self.offset_bytes = 4 if version == 1 else 8

    def number(self, width: int) -> int:
        self._read += 1
        if self._read > _MOST_FIELDS:
            raise ValueError("the header has no end")
        data = self._stream.read(width)
        if len(data) < width:
            raise EOFError
        return int.from_bytes(data, "big")

    def count(self) -> int:
        return self.number(self.count_bytes)

    def items(self) -> range:
        self.number(4)  # the tag that names the list
        return range(self.count())

    def skip_array(self, item_bytes: int = 1) -> None:
        size = _padded(self.count() * item_bytes)
        if size >= 1 << 32:
            raise ValueError("a name or an attribute of absurd length")
        self._stream.seek(size, io.SEEK_CUR)

    def skip_attributes(self) -> None:
        for _ in self.items():
            self.skip_array()
            self.skip_array(_TYPE_BYTES[self.number(4)])


def declared_bytes(stream: IO[bytes]) -> int:
    """Where the last value ends. Raises EOFError if the header itself is cut."""
    fields = _Fields(stream)
    records = fields.count()
    lengths = []
    for _ in fields.items():
        fields.skip_array()
        lengths.append(fields.count())
    fields.skip_attributes()

    ends = [0]
    in_record = []
    for _ in fields.items():
        fields.skip_array()
        shape = [lengths[fields.count()] for _ in range(fields.count())]
        fields.skip_attributes()
        size = _TYPE_BYTES[fields.number(4)] * math.prod(length for length in shape[:32] if length)
        fields.count()  # the stored size, which overflows for large variables
        ends.append(fields.number(fields.offset_bytes) + size)
        if shape and shape[0] == 0:  # the record dimension is stored with length 0
            in_record.append((ends.pop(), size))

    streaming = records == (1 << 8 * fields.count_bytes) - 1
    if in_record and records and not streaming:
        record_bytes = sum(_padded(size) for _, size in in_record) if len(in_record) > 1 else in_record[0][1]
        ends.append(max(end for end, _ in in_record) + (records - 1) * record_bytes)
    return max(ends)


def _padded(size: int) -> int:
    return size + -size % 4
