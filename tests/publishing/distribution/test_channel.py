import json
import socket
import ssl
import struct
import zlib
from concurrent.futures import ThreadPoolExecutor

import pytest

from processing.transport import tls
from processing.transport.protocol import Kind
from publishing.distribution import channel as channels
from publishing.distribution.channel import Broken, Side, answered, dialled, digest_of
from tests.publishing.distribution.ends import TOKEN, station_tls

HELLO = {"kind": "hello", "protocol": 1, "side": "receiver", "tokens": ["another", TOKEN]}


def record(fields, body=b"", *, claims=None):
    """Written from docs/formats/protocols.md alone."""
    text = json.dumps(fields).encode()
    head = b"AMAGUMOR" + struct.pack("<IIII", 1, *(claims or (len(text), len(body))), zlib.crc32(text + body))
    return head + struct.pack("<I", zlib.crc32(head)) + text + body


class Port:
    def __init__(self, listener, pool):
        self.listener, self.pool, self.place = listener, pool, listener.getsockname()
        self.address = f"tls://127.0.0.1:{self.place[1]}"

    def answer(self, side=Side.STATION):
        return answered(self.listener.accept()[0], side, station_tls()[0])

    def says(self, data):
        """A caller that stays until the other side has gone."""

        def call():
            with tls.dial(*self.place, [station_tls()[1]], 60)[0] as connected:
                connected.sendall(data)
                while connected.recv(1 << 16):
                    pass

        self.pool.submit(call)

    def dial(self, side, tokens):
        def call():
            with dialled(self.address, side, tokens):
                pass

        return self.pool.submit(call)


@pytest.fixture
def port():
    station_tls()
    with ThreadPoolExecutor() as pool, socket.create_server(("127.0.0.1", 0)) as listener:
        yield Port(listener, pool)


def test_the_documented_protocol_is_the_one_spoken(port):
    port.says(record(HELLO) + record({"kind": "wishes", "form": "mlit"}))
    with port.answer() as channel:
        assert channel.admit([digest_of("a third"), digest_of(TOKEN)]) == 1
        assert channel.receive() == ({"kind": "wishes", "form": "mlit"}, b"")


@pytest.mark.parametrize(
    ("side", "secret", "cause"),
    [
        (Side.RECEIVER, "another", "token or password is not known"),
        (Side.RECEIVER, digest_of(TOKEN), "token or password is not known"),  # as a back-up holds it
        (Side.STATION, TOKEN, "no receiver"),
    ],
)
def test_a_wrong_caller_is_told_why(port, side, secret, cause):
    call = port.dial(side, [station_tls()[1].replace(TOKEN, secret)])
    with pytest.raises(Broken, match=cause), port.answer() as channel:
        channel.admit([digest_of(TOKEN)])
    with pytest.raises(Broken, match=f"says: .*{cause}"):
        call.result()


def test_a_station_is_shown_its_own_token_and_not_its_twins(port):
    port.dial(Side.RECEIVER, [f"the-twins_sha256_{'0' * 64}", station_tls()[1]])
    with port.answer() as channel:
        assert channel.receive()[0]["tokens"] == [TOKEN]


@pytest.mark.parametrize(("token", "calls"), [(TOKEN, 1), (f"{TOKEN}_sha256_{'0' * 64}", 2)])
def test_a_listener_that_nobody_vouches_for_is_shown_no_token(port, token, calls):
    call = port.dial(Side.RECEIVER, [token])
    for _ in range(calls):
        with pytest.raises((Broken, ConnectionError, ssl.SSLError)), port.answer() as channel:
            channel.receive()
    with pytest.raises(tls.Untrusted, match=r"not trusted: self.signed"):
        call.result()


def test_a_receiver_from_before_tls_is_named_as_such(port):
    with socket.create_connection(port.place) as caller:
        caller.sendall(b"AMGC" + bytes(60))
        with pytest.raises(Broken, match=r"TLS failed.*versions"), port.answer():
            pass


@pytest.mark.parametrize(
    ("sent", "cause"),
    [
        (b"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n", "check the port"),
        (record(HELLO | {"protocol": 2}), "version 2"),
        (record(HELLO | {"tokens": ["\ud800", 1]}), "not known"),
        (record(HELLO | {"tokens": ["x"] * 20 + [TOKEN]}), "not known"),
        (record({"kind": "hello", "protocol": 1, "token": TOKEN}), "no receiver"),
        (record(HELLO, claims=(65_537, 0)), "the limit is 65,536"),
        (record(HELLO, b"x"), "the limit is 0"),
    ],
    ids=range(7),
)
def test_what_is_no_hello_is_refused_at_once(port, sent, cause):
    port.says(sent)
    with pytest.raises(Broken, match=cause), port.answer() as channel:
        channel.admit([digest_of(TOKEN)])


@pytest.mark.parametrize(
    ("sent", "cause"),
    [
        (record({}, b"rain").replace(b"rain", b"dry!"), "checksum"),
        (record({}, claims=((1 << 20) + 1, 0)), "the limit is 1,048,576"),
        (record({}, claims=(2, (256 << 20) + 1)), "the limit is 268,435,456"),
    ],
    ids=range(3),
)
def test_a_damaged_or_overlong_record_ends_the_connection(port, sent, cause):
    port.says(record(HELLO | {"side": "station"}) + sent)
    with port.answer(Side.RECEIVER) as channel:
        channel.admit([digest_of(TOKEN)])
        with pytest.raises(Broken, match=cause):
            channel.receive()


def test_a_side_that_stops_reading_or_speaking_is_given_up(port, monkeypatch):
    monkeypatch.setattr(channels, "SILENCE_S", 0.2)
    call = port.pool.submit(tls.dial, *port.place, [station_tls()[1]], 60)
    with port.answer() as channel, call.result()[0] as caller:
        caller.sendall(record(HELLO))
        channel.admit([digest_of(TOKEN)])
        with pytest.raises(TimeoutError):
            channel.receive()
        with pytest.raises(TimeoutError):
            channel.send(Kind.COMPOSITE, bytes(32 << 20))
