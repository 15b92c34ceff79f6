import random
import struct
import zlib

import pytest

from processing.formats.records import HEAD_BYTES, Damage, Decoder, Record, Unreadable

RECORDS = [Record({"number": n, "name": "雨"}, random.Random(n).randbytes(200)) for n in range(4)]


def decode(stream, piece=1 << 20):
    decoder, found = Decoder(most_body_bytes=1000), []
    for start in range(0, len(stream), piece):
        decoder.feed(stream[start : start + piece])
        found += iter(decoder.take, None)
    return found


def by_the_manual(text, body, version=1, claimed=None):
    fields = b"AMAGUMOR" + struct.pack(
        "<4I", version, len(text), claimed or len(body), zlib.crc32(text + body)
    )
    return fields + struct.pack("<I", zlib.crc32(fields)) + text + body


def test_the_layout_is_the_documented_one():
    assert Record({"a": 1}, b"xyz").encoded() == by_the_manual(b'{"a":1}', b"xyz")


@pytest.mark.parametrize("piece", [1, 7, 29, 10_000])
def test_records_come_out_as_they_went_in_however_the_stream_is_cut(piece):
    assert decode(b"".join(record.encoded() for record in RECORDS), piece) == RECORDS


@pytest.mark.parametrize(
    "harm",
    [
        lambda data, at: data[:at] + bytes([data[at] ^ 0x10]) + data[at + 1 :],
        lambda data, at: data[:at] + data[at + 1 :],
        lambda data, at: data[:at] + b"?AMAGUMOR?" + data[at:],
        lambda data, at: data[:at],
    ],
    ids=["changed", "lost", "added", "cut short"],
)
def test_harm_at_any_byte_costs_that_record_alone_and_is_counted_once(harm):
    first, second, *rest = (record.encoded() for record in RECORDS)
    for at in range(1, len(second)):
        found = decode(b"".join([first, harm(second, at), *rest]), piece=1 + at % 97)
        assert isinstance(found.pop(1), Damage), at
        assert found == [RECORDS[0], *RECORDS[2:]], at


def test_a_record_inside_a_body_stays_a_body():
    outer = Record({}, RECORDS[0].encoded())
    assert decode(outer.encoded(), piece=5) == [outer]


@pytest.mark.parametrize("text", [b"[1]", b"{", b"\xff", b"[" * 60_000], ids=range(4))
def test_a_description_that_is_no_object_is_damage(text):
    damage, record = decode(by_the_manual(text, b"") + RECORDS[0].encoded())
    assert ("JSON" in damage.cause, record) == (True, RECORDS[0])


def test_an_oversized_record_or_a_later_version_is_refused_at_its_head():
    with pytest.raises(Unreadable, match="1,001 bytes; the limit is 1,000"):
        decode(by_the_manual(b"{}", b"", claimed=1001)[:HEAD_BYTES])
    with pytest.raises(Unreadable, match="version 2"):
        decode(by_the_manual(b"{}", b"", version=2))
