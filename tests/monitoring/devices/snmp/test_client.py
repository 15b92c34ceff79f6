import asyncio
import socket
from collections import deque
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitoring.devices.snmp import client, session
from monitoring.devices.snmp.agents import AUTH_PROTOCOLS, PRIVACY_PROTOCOLS, Agent, Community, User
from monitoring.devices.snmp.errors import Cause, SnmpError
from monitoring.devices.snmp.session import Sessions
from monitoring.devices.snmp.values import text_of
from tests.snmpd import COMMUNITY, USER, WRITE_COMMUNITY, Snmpd

PLAY = "1.3.6.1.4.1.8072.9999"  # Net-SNMP's range for experiments
USERS = [
    User(f"u{number}", "認証のパスワード", "priv-phrase-x", auth, privacy)
    for number, (auth, privacy) in enumerate(zip(AUTH_PROTOCOLS[::-1], PRIVACY_PROTOCOLS[::-1], strict=True))
]


@pytest.fixture(scope="module")
def snmpd():
    with Snmpd(
        *(f"override .{PLAY}.1.{row} integer {row}" for row in range(1, 151)),
        f"override .{PLAY}.10.1 integer 7",
        f"override -rw .{PLAY}.2.0 integer 0",
        *(f"createUser {u.name} {u.auth} {u.auth_password} {u.privacy} {u.privacy_password}" for u in USERS),
        *(f"rouser {user.name} priv" for user in USERS),
    ) as running:
        yield running


@pytest.mark.parametrize("credentials", [COMMUNITY, USER, *USERS], ids=repr)
def test_no_such_instance_is_unknown_and_not_zero(snmpd, credentials):
    oids = [f"{PLAY}.1.5", "1.3.6.1.2.1.1.5.1", f"{PLAY}.99.0"]
    assert client.get(snmpd.agent(credentials), oids) == dict(zip(oids, [5, None, None], strict=True))


def test_a_walk_stops_at_the_end_of_its_table_and_of_the_mib(snmpd):
    assert client.walk(snmpd.agent(), f"{PLAY}.1") == {f"{PLAY}.1.{row}": row for row in range(1, 151)}
    assert client.walk(snmpd.agent(), "2.99") == {}


def test_columns_of_unequal_length_are_walked_together(snmpd):
    oids = [f"{PLAY}.10", f"{PLAY}.1", f"{PLAY}.3"]
    short, long, empty = client.talk(snmpd.agent(), lambda session: session.walk(oids, rows=1))
    assert (short, list(long.values()), empty) == ({"1": 7}, list(range(1, 151)), {})


def test_an_endless_table_is_refused(snmpd, monkeypatch):
    monkeypatch.setattr(session, "MOST_IN_A_WALK", 40)
    with pytest.raises(SnmpError, match="over 40 values"):
        client.walk(snmpd.agent(), PLAY)


@pytest.mark.parametrize(("credentials", "value"), [(WRITE_COMMUNITY, 3), (USER, -4)])
def test_a_value_is_set(snmpd, credentials, value):
    client.set_values(snmpd.agent(credentials), {f"{PLAY}.2.0": value})
    assert client.get(snmpd.agent(), [f"{PLAY}.2.0"]) == {f"{PLAY}.2.0": value}


def test_a_refusal_names_its_cause(snmpd):
    with pytest.raises(SnmpError, match="noAccess"):
        client.set_values(snmpd.agent(), {f"{PLAY}.2.0": 1})


@pytest.mark.parametrize(
    ("credentials", "cause"),
    [
        (Community("another-community"), Cause.SILENT),
        (replace(USER, name="nobody"), Cause.UNKNOWN_USER),
        (replace(USER, auth_password="another-phrase"), Cause.WRONG_PASSWORD),
    ],
)
def test_wrong_credentials_are_told_apart_and_never_shown(snmpd, credentials, cause):
    with pytest.raises(SnmpError) as raised:
        client.talk(snmpd.agent(credentials), lambda session: session.get([f"{PLAY}.1.1"]), retries=0)
    assert raised.value.cause is cause
    assert "another" not in f"{raised.value} {snmpd.agent(credentials)!r}"


def test_devices_with_one_user_name_and_two_passwords_do_not_break_each_other(snmpd):
    namesake = replace(USER, auth_password="second-auth", privacy_password="second-privacy")

    async def ask(agents):
        with Sessions() as sessions:
            opened = [await sessions.open(agent) for agent in agents]
            return [(await each.get([f"{PLAY}.1.1"]))[f"{PLAY}.1.1"] for each in opened * 2]

    with Snmpd(f"override .{PLAY}.1.1 integer 2", "rocommunity 別 127.0.0.1", user=namesake) as other:
        named = Agent("localhost", other.port, Community("別"))
        agents = [snmpd.agent(USER), other.agent(namesake), snmpd.agent(), named]
        for _poll in range(2):  # each under an event loop of its own
            assert client.run(ask(agents)) == [1, 2] * 4


@pytest.mark.parametrize("encoding", ["utf-8", "cp932"])
def test_names_arrive_in_either_encoding(encoding):
    assert text_of("合成装置①　ｻｰﾊﾞ\0".encode(encoding)) == "合成装置①　ｻｰﾊﾞ"


@given(st.binary())
def test_any_bytes_become_text_that_a_database_takes(said):
    assert b"\0" not in text_of(said).encode()


def test_an_engine_serves_the_next_round_too_and_no_community_outlives_its_change(snmpd, monkeypatch):
    monkeypatch.setattr(session, "_spare", deque(maxlen=2))
    oid, engines = f"{PLAY}.1.7", []

    async def ask(agent):
        with Sessions() as sessions:
            opened = await sessions.open(agent, timeout_s=0.2, retries=0)
            return await opened.get([oid])

    for _round in range(2):
        assert client.get(snmpd.agent(), [oid]) == {oid: 7}
        with pytest.raises(SnmpError):
            client.run(ask(replace(snmpd.agent(), credentials=Community("mistyped"))))
        assert client.get(snmpd.agent(USER), [oid]) == {oid: 7}
        engines += session._spare
    first, second = engines
    assert first is second


def test_a_request_that_was_given_up_is_not_sent_again_in_a_later_round(snmpd):
    with socket.socket(type=socket.SOCK_DGRAM) as deaf:
        deaf.bind(("127.0.0.1", 0))
        deaf.setblocking(False)
        agent = Agent("127.0.0.1", deaf.getsockname()[1], COMMUNITY)

        async def abandon():
            with Sessions() as sessions:
                opened = await sessions.open(agent, timeout_s=0.2)
                with pytest.raises(TimeoutError):
                    await asyncio.wait_for(opened.get([f"{PLAY}.1.1"]), 0.05)

        client.run(abandon())
        assert deaf.recv(1000)
        client.talk(snmpd.agent(), lambda _session: asyncio.sleep(0.6))
        with pytest.raises(BlockingIOError):
            deaf.recv(1000)


@pytest.mark.parametrize("last_time", [0, 1, 149, 150, 151, 400])
def test_a_table_is_read_whole_whatever_its_length_was_last_time(snmpd, last_time):
    async def twice(opened):
        first = await opened.walk([f"{PLAY}.1"])
        opened._engine.lengths = dict.fromkeys(opened._engine.lengths, last_time)
        return first + await opened.walk([f"{PLAY}.1"])

    assert client.talk(snmpd.agent(), twice) == [{str(row): row for row in range(1, 151)}] * 2
