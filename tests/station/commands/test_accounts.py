"""`amagumo user` and `amagumo token`."""

import io
import os
import subprocess
import sys
from contextlib import nullcontext

import pytest
from django.test import Client

from constants.accounts.models import Token, User
from constants.models import Device
from station.cli import main
from tests.callers import PASSWORD, QUICK_HASHERS, audit_rows, by_token


@pytest.fixture
def amagumo(db, settings, monkeypatch, capsys):
    """Runs a command on the test's database, and gives its status, its output's lines and its errors."""
    settings.PASSWORD_HASHERS = QUICK_HASHERS
    monkeypatch.setattr("station.database.opened", nullcontext)

    def run(command, stdin=b"", typed=None):
        stream = io.TextIOWrapper(io.BytesIO(stdin))
        stream.isatty = lambda: typed is not None
        monkeypatch.setattr("sys.stdin", stream)
        monkeypatch.setattr("getpass.getpass", lambda prompt: typed.pop())
        status = main(command.split())
        out, err = capsys.readouterr()
        return status, out.splitlines(), err

    return run


def sign_in(password):
    return Client().post("/login/", {"username": "sato", "password": password}).status_code


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("ending", ["", "\n", "\r\n"])
def test_a_bom_or_a_line_ending_is_not_part_of_the_password(amagumo, encoding, ending):
    password = f" 雨雲 {PASSWORD} "
    _, lines, _ = amagumo("user sato --role viewer --password-stdin", (password + ending).encode(encoding))
    assert lines == ["sato (viewer) is new."]
    assert sign_in(password) == 302


def test_a_new_user_without_a_terminal_gets_a_fresh_password_once(amagumo):
    password = amagumo("user sato --role map")[1][-1].split()[-1]
    assert amagumo("user sato --role admin")[1] == ["sato (administrator) is enabled and not locked out."]
    assert sign_in(password) == 302


def test_a_terminal_is_asked_twice(amagumo):
    assert "differ" in amagumo("user sato --role map", typed=[PASSWORD, "something else"])[2]
    amagumo("user sato --role map", typed=[PASSWORD, PASSWORD])
    assert sign_in(PASSWORD) == 302


def test_the_token_is_the_last_line_and_ends_when_the_user_is_disabled(amagumo):
    client = by_token(amagumo("user sato --role admin --token")[1][-1])
    assert not User.objects.get().has_usable_password()
    assert client.get("/station/users/").status_code == 200
    amagumo("user sato --disable")
    assert client.get("/station/users/").status_code == 401
    assert all(who.startswith("shell (") for who, _, _ in audit_rows())


def test_a_new_password_from_the_shell_keeps_the_tokens_and_says_so(amagumo):
    amagumo("user sato --role map --token")
    assert "stay valid: 1" in amagumo("user sato --password-stdin", PASSWORD.encode())[1][-1]
    assert Token.objects.get().expires_at is None


def test_the_shell_lifts_a_lock_out_and_enables_an_account(amagumo):
    amagumo("user sato --role map --password-stdin", PASSWORD.encode())
    amagumo("user sato --disable")
    assert [sign_in(PASSWORD) for _ in range(5)] == [200] * 4 + [429]
    amagumo("user sato")
    assert sign_in(PASSWORD) == 302


@pytest.mark.parametrize(
    ("command", "stdin", "cause"),
    [
        ("user sato", b"", "give --role"),
        ("user sato --disable", b"", "no user is named sato"),
        ("user sato --role map --disable --token", b"", "--disable goes with neither"),
        ("user sa/to --role map", b"", "1 to 150 letters"),
        ("user sato --role map --password-stdin", b"\r\n", "holds no password"),
        ("user sato --role map --password-stdin --token", b"x7-kq", "too short"),
        ("user sato --role map --password-stdin", b"one long line\nand another", "one line"),
        ("user sato --role map --password-stdin", "雨雲レーダーの合言葉".encode("cp932"), "not UTF-8"),
        ("token device Relay/1", b"", "a-z, 0-9"),
        ("token twin kinki --revoke", b"", "no such token"),
    ],
)
def test_bad_input_gets_one_line_and_changes_nothing(amagumo, command, stdin, cause):
    status, lines, error = amagumo(command, stdin)
    assert (status, lines, error.count("\n")) == (1, [], 1)
    assert cause in error
    assert not any(model.objects.exists() for model in (User, Token, Device))


def test_a_machines_token_is_all_the_output_and_a_devices_registers_it(amagumo):
    (twin,), (device,) = amagumo("token twin kinki")[1], amagumo("token device relay-1")[1]
    assert Device.objects.get().slug == "relay-1"
    amagumo("token device relay-1 --revoke")
    assert [by_token(text).get("/api/v1/frames/").status_code for text in (twin, device)] == [200, 401]


def in_a_process(*arguments, **variables):
    environment = {**os.environ, "DJANGO_SETTINGS_MODULE": "station.settings", **variables}
    return subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, text=True)


def test_two_stations_share_no_cookie_name():
    show = "from station.settings import *; print(SESSION_COOKIE_NAME, CSRF_COOKIE_NAME)"
    one, other, again = (in_a_process("-c", show, AMAGUMO_SECRET_KEY=key).stdout.split() for key in "aba")
    assert len({*one, *other}) == 4
    assert one == again


def test_a_bad_list_of_proxies_is_named(settings, tmp_path):
    command = settings.SOURCE / "manage.py", "user", "sato", "--home", tmp_path
    error = in_a_process(*command, AMAGUMO_TRUSTED_PROXIES="192.0.2.0/24, proxy").stderr
    assert error.startswith("amagumo: AMAGUMO_TRUSTED_PROXIES: 'proxy'")
