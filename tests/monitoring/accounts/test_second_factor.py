import argparse
import base64
import hmac
import re
import struct
import time
from unittest import mock

import pytest
from django.test import Client

from constants.accounts import second_factor, tokens, users
from constants.errors import BadInput
from constants.keys import Key
from constants.revising import revise
from monitoring.alarms.models import Letter
from monitoring.alarms.routing import addresses
from station.commands import user as user_command
from tests.callers import PASSWORD, audit_rows, by_session, by_token

PAGE = "/account/second-factor/"


@pytest.fixture
def unhurried(settings):
    settings.OTP_TOTP_THROTTLE_FACTOR = settings.OTP_STATIC_THROTTLE_FACTOR = 0


def code(key, steps_on=0):
    """RFC 6238."""
    mac = hmac.digest(key, struct.pack(">Q", int(time.time()) // 30 + steps_on), "sha1")
    return f"{(struct.unpack_from('>I', mac, mac[-1] & 15)[0] & 0x7FFFFFFF) % 10**6:06d}"


def enrol(client):
    page = client.post(PAGE, {"action": "begin", "password": PASSWORD}, follow=True)
    key = base64.b32decode(page.context["key"].replace(" ", ""))
    page = client.post(PAGE, {"action": "confirm", "code": code(key)})
    return key, page.context["done"].secret.split()


def after_password():
    client = Client()
    page = client.post("/login/", {"username": "sato", "password": PASSWORD, "next": "/account/"})
    assert re.search('name="code"', page.text)
    assert client.get("/account/").status_code == 302
    return client


def lets_in(client, typed):
    client.post("/login/", {"code": typed})
    return client.get("/account/").status_code == 200


def test_each_code_signs_in_once_and_only_after_the_password(sato, unhurried):
    own, elsewhere = by_session(sato), by_session(sato)
    key, recovery = enrol(own)
    assert (own.get("/account/").status_code, elsewhere.get("/account/").status_code) == (200, 302)
    typed, wide = code(key, 1), {ord(digit): ord(digit) + 0xFEE0 for digit in "0123456789"}
    assert not lets_in(Client(), typed)
    assert not any(lets_in(after_password(), wrong) for wrong in ("", "\0", code(key, 5)))
    assert lets_in(after_password(), f"{typed[:3]}　{typed[3:]}".translate(wide))
    assert not lets_in(after_password(), typed)
    assert [lets_in(after_password(), recovery[0].upper()) for _ in range(2)] == [True, False]
    assert (len(set(recovery)), second_factor.codes_left(sato)) == (10, 9)


def test_a_wrong_code_makes_even_the_right_one_wait(sato, settings):
    settings.OTP_TOTP_THROTTLE_FACTOR = 600
    key, _ = enrol(by_session(sato))
    assert not lets_in(after_password(), code(key, 5))
    assert "wait a little" in after_password().post("/login/", {"code": code(key, 1)}).text
    assert audit_rows().count(("sato", "user.wrong_code", "sato")) == 1


def test_the_password_that_was_given_must_be_recent_and_still_the_right_one(sato):
    _, recovery = enrol(by_session(sato))
    with mock.patch("monitoring.accounts.sign_in.CODE_WITHIN", -tokens.LAST_USE_STEP):
        assert not lets_in(after_password(), recovery[0])
    client = after_password()
    users.set_password(sato, "another long password", author="test")
    assert not lets_in(client, recovery[0])


def test_an_unattended_screen_can_neither_set_one_up_nor_remove_it(sato, unhurried):
    client = by_session(sato)
    assert client.post(PAGE, {"action": "begin", "password": "a guess"}).status_code == 400
    client.post(PAGE, {"action": "begin", "password": PASSWORD})
    assert "key" not in by_session(sato).get(PAGE).context
    _, recovery = enrol(client)
    for action in "begin", "codes", "remove":
        assert client.post(PAGE, {"action": action, "password": PASSWORD, "code": "x"}).status_code == 400
    client.post(PAGE, {"action": "codes", "password": PASSWORD, "code": recovery[0]})
    assert not lets_in(after_password(), recovery[1])


@pytest.mark.shows_effect_of("station_require_second_factor")
def test_where_it_is_required_an_administrator_without_one_is_a_viewer(sato):
    users.set_role(sato, "admin", author="test")
    program = users.set_user("program", role="admin", password=None, author="test")
    own, its = (by_token(tokens.issue_for_user(each, "a", author="test")) for each in (sato, program))
    client = by_session(sato)

    def admitted():
        return [each.get("/station/users/").status_code == 200 for each in (client, own, its)]

    assert admitted() == [True, True, True]
    revise({Key.parse("station/station_require_second_factor"): True}, author="test", why="")
    assert admitted() == [False, False, True]
    assert client.get("/station/users/")["Location"] == PAGE
    assert "Set up a second factor" in client.get("/station/alarms/").text
    with pytest.raises(BadInput, match="administrator"):
        addresses.add("ntfy://127.0.0.1/a-topic", "", user=sato, author=users.find("sato"))
    enrol(client)
    assert admitted() == [True, True, True]
    second_factor.remove(sato, author="test")
    assert admitted() == [False, False, True]


def test_an_administrator_removes_one_only_with_their_own_password_and_code_and_its_owner_is_told(
    sato, unhurried
):
    enrol(by_session(sato))
    addresses.add("sato@office.example", "", user=sato, author=sato)
    aoi = users.set_user("aoi", role="admin", password=PASSWORD, author="test")
    program = users.set_user("program", role="admin", password=None, author="test")
    _, recovery = enrol(admin := by_session(aoi))
    page, form = f"/station/users/{sato.pk}/", {"action": "second_factor"}
    assert 'name="code"' in admin.get(page).text
    for proof in {}, {"password": PASSWORD}, {"password": "a guess", "code": recovery[0]}:
        assert admin.post(page, form | proof).status_code == 400
    assert by_token(tokens.issue_for_user(program, "a", author="test")).post(page, form).status_code == 400
    assert second_factor.is_on(sato)
    assert admin.post(page, form | {"password": PASSWORD, "code": recovery[0]}).status_code == 302
    assert not second_factor.is_on(sato)
    letter = Letter.objects.get()
    assert (letter.recipients, "aoi" in letter.body) == (["sato@office.example"], True)


def test_the_command_tells_the_owner_too_and_only_if_there_was_one(sato, unhurried):
    enrol(by_session(sato))
    addresses.add("sato@office.example", "", user=sato, author=sato)
    user_command.add_arguments(parser := argparse.ArgumentParser())
    with mock.patch.object(user_command.database, "opened"):  # the test's is open
        for _ in range(2):
            assert user_command.run(parser.parse_args([sato.username, "--remove-second-factor"])) == 0
    assert not second_factor.is_on(sato)
    assert Letter.objects.get().recipients == ["sato@office.example"]
