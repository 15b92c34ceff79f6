import pytest

from constants.accounts import tokens
from tests.callers import PASSWORD, account, audit_rows, by_session, by_token

NEW = "snow on Mount Tsukuba"


def change(client, present=PASSWORD, new=NEW, again=None):
    form = {"password": present, "new_password": new, "new_password_again": again or new}
    return client.post("/account/", {"action": "password", **form})


def test_a_new_password_ends_the_other_sessions(sato):
    here, elsewhere = by_session(sato), by_session(sato)
    assert change(here).status_code == 302
    assert [client.get("/account/").status_code for client in (here, elsewhere)] == [200, 302]
    sato.refresh_from_db()
    assert sato.check_password(NEW)
    assert audit_rows()[-1] == ("sato", "user.password", "sato")


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        ({"present": "a wrong guess"}, "present password is wrong"),
        ({"again": "something else"}, "differ"),
        ({"new": "x7-kq"}, "too short"),
        ({"new": "password123"}, "too common"),
        ({"new": "83920174650912"}, "entirely numeric"),
        ({"new": "xy" * 101}, "up to 200 characters"),
        ({"new": "two lines\nof text"}, "one line"),
    ],
)
def test_a_bad_change_names_its_cause_and_keeps_the_password(sato, form, cause):
    response = change(by_session(sato), **form)
    assert response.status_code == 400
    assert cause in response.text
    sato.refresh_from_db()
    assert sato.check_password(PASSWORD)


def test_guessing_the_present_password_locks_out_and_stores_no_password(sato, everything_stored):
    client = by_session(sato)
    assert [change(client, "a wrong guess").status_code for _ in range(5)] == [400] * 4 + [429]
    assert change(client).status_code == 429
    assert not any(secret in everything_stored() for secret in (NEW, PASSWORD, "a wrong guess"))


def test_a_token_is_shown_once_and_works_until_it_is_revoked(sato, everything_stored):
    client = by_session(sato)
    response = client.post("/account/", {"action": "issue", "name": "<b>gauges</b>"})
    text = response.context["done"].secret
    assert text in response.text
    assert "<b>" not in response.text
    assert text not in client.get("/account/").text + everything_stored()
    assert by_token(text).get("/account/").status_code == 200
    client.post("/account/", {"action": "revoke", "token": sato.tokens.get().pk})
    assert by_token(text).get("/account/").status_code == 401


def test_another_users_token_cannot_be_revoked(sato):
    other = account("admin")
    tokens.issue_for_user(other, "theirs", author="test")
    response = by_session(sato).post("/account/", {"action": "revoke", "token": other.tokens.get().pk})
    assert (response.status_code, other.tokens.count()) == (400, 1)
