import random

import pytest
from django.test import Client

from constants.accounts.models import Token, User
from constants.models import Device
from tests.callers import PASSWORD, account, audit_rows, by_session, caller

USERS = "/station/users/"


@pytest.fixture
def admin(db):
    return caller("admin session")


def act(client, user, action, **form):
    return client.post(f"{USERS}{user.pk}/", {"action": action, **form})


def sign_in(name, password):
    return Client().post("/login/", {"username": name, "password": password}).status_code


def test_a_new_user_gets_a_fresh_password_that_is_shown_once(admin, everything_stored):
    response = admin.post(USERS, {"action": "add", "name": "佐藤", "role": "viewer"})
    password = response.context["done"].secret
    assert audit_rows() == [("admin", "user.add", "佐藤: viewer")]
    assert password in response.text
    assert password not in admin.get(USERS).text + everything_stored()
    assert sign_in("佐藤", password) == 302


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        ({"name": "sato"}, "already a user named sato"),
        ({"name": "Ｓａｔｏ"}, "already a user named sato"),
        ({"name": "shell (root)"}, "1 to 150 letters"),
        ({"name": ""}, "1 to 150 letters"),
        ({"role": "anyone"}, "map, viewer or admin"),
        ({"name": "takahashi", "new_password": "takahashi1"}, "too similar"),
        ({"action": "erase"}, "no such form"),
    ],
)
def test_a_bad_new_user_names_its_cause_and_changes_nothing(admin, sato, form, cause):
    before = list(User.objects.values()), audit_rows()
    response = admin.post(USERS, {"action": "add", "name": "ito", "role": "admin"} | form)
    assert response.status_code == 400
    assert cause in response.text
    assert (list(User.objects.values()), audit_rows()) == before


def test_a_new_role_holds_at_once_in_an_open_session(admin, sato):
    client = by_session(sato)
    act(admin, sato, "role", role="admin")
    assert client.get(USERS).status_code == 200
    assert audit_rows()[-1] == ("admin", "user.role", "sato: viewer -> admin")


def test_setting_a_password_ends_the_users_sessions(admin, sato):
    client = by_session(sato)
    password = act(admin, sato, "password").context["done"].secret
    assert client.get("/account/").status_code == 302
    assert [sign_in("sato", each) for each in (PASSWORD, password)] == [200, 302]


def test_a_disabled_account_cannot_sign_in_and_its_sessions_do_not_come_back(admin, sato):
    busy, idle = by_session(sato), by_session(sato)
    act(admin, sato, "disable")
    assert (busy.get("/account/").status_code, sign_in("sato", PASSWORD)) == (302, 200)
    act(admin, sato, "enable")
    assert (idle.get("/account/").status_code, sign_in("sato", PASSWORD)) == (302, 302)
    assert [row[1] for row in audit_rows()] == ["user.add", "user.disable", "user.enable", "user.sign_in"]


def test_an_administrator_sees_and_lifts_a_lock_out(admin, sato):
    assert [sign_in("sato", "a wrong guess") for _ in range(5)][-1] == 429
    assert "Locked out" in admin.get(USERS).text
    assert "Locked out from 127.0.0.1" in admin.get(f"{USERS}{sato.pk}/").text
    act(admin, sato, "unlock")
    assert audit_rows()[-1] == ("admin", "user.unlock", "sato from 127.0.0.1")
    assert sign_in("sato", PASSWORD) == 302


@pytest.mark.parametrize("action", ["role", "disable"])
def test_the_last_administrator_stays(admin, action):
    User.objects.create(username="former", role="admin", is_active=False)
    assert "admin is the last administrator" in act(admin, account("admin"), action, role="viewer").text
    assert admin.get(USERS).status_code == 200


def test_no_run_of_changes_leaves_the_station_without_an_administrator(db):
    chance, statuses = random.Random(3), set()
    people = [User.objects.create(username=name, role="admin") for name in "abc"]
    for _ in range(60):
        acting = User.objects.filter(role="admin", is_active=True).earliest("pk")
        action, role = chance.choice(["role", "disable", "enable"]), chance.choice(["map", "admin"])
        statuses.add(act(by_session(acting), chance.choice(people), action, role=role).status_code)
        assert User.objects.filter(role="admin", is_active=True).exists()
    assert statuses == {302, 400}


def test_a_devices_token_registers_it_and_can_be_revoked(admin, everything_stored):
    response = admin.post(USERS, {"action": "issue", "kind": "device", "name": "relay-1"})
    assert response.context["done"].secret not in everything_stored()
    assert Device.objects.get().slug == "relay-1"
    form = {"action": "revoke", "token": Token.objects.get().pk}
    assert [admin.post(USERS, form).status_code for _ in range(2)] == [302, 400]
    assert audit_rows() == [("admin", f"token.{done}", "device relay-1") for done in ("issue", "revoke")]
