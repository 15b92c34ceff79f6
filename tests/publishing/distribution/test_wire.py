import hashlib
import hmac
import json
import socket
import struct
from concurrent.futures import ThreadPoolExecutor

import pytest

from publishing.distribution import wire
from publishing.distribution.connections import channel_on
from publishing.distribution.wire import Broken, Channel, Side
from tests.publishing.distribution.ends import KEY

OTHER = wire.key_of("another")


class ByTheBook:
    """A receiver that dials, written from docs/distribution.md alone."""

    def __init__(self, connection):
        self.connection, self.session, self.sent = connection, None, 0

    def record(self, fields, body=b""):
        text = json.dumps(fields).encode()
        data = b"AMGC" + struct.pack(">HII", 1, len(text), len(body)) + text + body
        if not self.session:
            return data + bytes(32)
        self.sent += 1
        return data + hmac.digest(self.session, b"receiver %d " % (self.sent - 1) + data, "sha256")

    def greet(self):
        key, nonce = hashlib.sha256(b"a long and random token").digest(), "ab" * 16
        label = hmac.digest(key, f"key {nonce}".encode(), "sha256").hex()
        self.connection.sendall(self.record({"side": "receiver", "nonce": nonce, "keys": [label]}))
        _, length, _ = struct.unpack(">HII", self.connection.recv(14, socket.MSG_WAITALL)[4:])
        reply = json.loads(self.connection.recv(length + 32, socket.MSG_WAITALL)[:-32])
        assert (reply["side"], reply["keys"]) == ("station", [label])
        self.session = hmac.digest(key, f"session {nonce}{reply['nonce']}".encode(), "sha256")
        self.connection.sendall(self.record({}))


@pytest.fixture
def pair():
    near, far = socket.socketpair()
    with ThreadPoolExecutor() as pool, near, far:
        yield near, far, pool


@pytest.fixture
def greeted(pair):
    near, far, pool = pair
    channel, caller = Channel(near, Side.STATION), ByTheBook(far)
    greeting = pool.submit(caller.greet)
    assert channel.answer([OTHER, KEY]) == 1
    greeting.result()
    return channel, caller


def test_the_documented_protocol_is_the_one_spoken_and_a_record_counts_once(greeted):
    channel, caller = greeted
    caller.connection.sendall(caller.record({"form": "mlit"}, b"rain") * 2)
    assert channel.receive(4) == ({"form": "mlit"}, b"rain")
    with pytest.raises(Broken, match="damaged"):
        channel.receive(4)


def test_a_changed_byte_is_noticed(greeted):
    channel, caller = greeted
    caller.connection.sendall(caller.record({}, b"rain").replace(b"rain", b"dry!"))
    with pytest.raises(Broken, match="damaged"):
        channel.receive(4)


@pytest.mark.parametrize(
    ("side", "keys", "cause"),
    [(Side.RECEIVER, [OTHER], "token or password is not known"), (Side.STATION, [KEY], "no receiver")],
)
def test_a_wrong_caller_is_told_why(pair, side, keys, cause):
    near, far, pool = pair
    call = pool.submit(Channel(far, side).call, keys)
    with pytest.raises(Broken, match=cause), channel_on(near, Side.STATION) as channel:
        channel.answer([KEY])
    with pytest.raises(Broken, match=f"says: .*{cause}"):
        call.result()


@pytest.mark.parametrize(
    ("sent", "cause"),
    [
        (b"GET / HTTP/1.1\r\n\r\n", "check the port"),
        (b"AMGC" + struct.pack(">HII", 2, 2, 0), "version 2"),
        (b"AMGC" + struct.pack(">HII", 1, 5000, 0), "longer"),
        (b"AMGC" + struct.pack(">HII", 1, 2, 1), "longer"),
        (b"AMGC" + struct.pack(">HII", 1, 4000, 0) + b"[" * 4000 + bytes(32), "no JSON"),
        (b"AMGC", "closed"),
    ],
    ids=range(6),
)
def test_what_is_no_greeting_is_refused_at_once(pair, sent, cause):
    near, far, _ = pair
    far.sendall(sent)
    far.shutdown(socket.SHUT_WR)
    with pytest.raises(Broken, match=cause):
        Channel(near, Side.STATION).answer([KEY])


def test_a_side_that_stops_reading_or_speaking_is_given_up(greeted, monkeypatch):
    channel, _ = greeted
    monkeypatch.setattr(wire, "SILENCE_S", 0.01)
    with pytest.raises(TimeoutError):
        channel.receive()
    with pytest.raises(TimeoutError):
        channel.send({}, bytes(16 << 20))
