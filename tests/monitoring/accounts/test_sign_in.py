from datetime import timedelta
from ipaddress import ip_network

import pytest
from axes.models import AccessAttempt
from django.db.models import F
from django.test import Client
from django.utils import timezone

from constants.accounts import lock_out, users
from tests.callers import PASSWORD, audit_rows, by_session, caller

pytestmark = pytest.mark.django_db


def sign_in(password=PASSWORD, name="sato", to="", **options):
    return Client(**options).post("/login/", {"username": name, "password": password, "next": to})


def fail(times, **options):
    return [sign_in("a wrong guess", **options).status_code for _ in range(times)]


def let_pass(minutes):
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=minutes))


@pytest.mark.parametrize(
    ("role", "asked", "landing"),
    [
        ("map", "", "/members/"),
        ("viewer", "", "/station/"),
        ("admin", "/station/users/?lang=ja", "/station/users/?lang=ja"),
        ("admin", "https://elsewhere.example/", "/station/"),
    ],
)
def test_signing_in_leads_back_or_home_but_never_to_another_host(role, asked, landing):
    users.set_user("sato", role=role, password=PASSWORD, author="test")
    assert sign_in(to=asked).url == landing
    assert audit_rows()[-1] == ("sato", "user.sign_in", "from 127.0.0.1")


def test_the_maps_link_leads_a_signed_in_user_on():
    assert caller("map session").get("/login/").url == "/members/"
    assert caller("viewer session").get("/login/").url == "/station/"


def test_the_page_says_how_to_make_a_user_only_while_there_is_none(client):
    assert "amagumo user NAME" in client.get("/login/").text
    caller("map session")
    assert "amagumo user NAME" not in client.get("/login/").text


def test_only_a_post_signs_out(sato):
    client = by_session(sato)
    assert client.get("/logout/").status_code == 405
    assert client.get("/account/").status_code == 200
    assert client.post("/logout/").url == "/login/"
    assert client.get("/account/").status_code == 302


def test_five_failures_lock_out_that_name_at_that_address_alone(sato):
    users.set_user("ito", role="map", password=PASSWORD, author="test")
    assert fail(6) == [200, 200, 200, 200, 429, 429]
    assert sign_in().status_code == 429
    assert sign_in(name="ｓａｔｏ ", headers={"User-Agent": "another"}).status_code == 429
    assert sign_in(name="ito").status_code == 302
    assert sign_in(REMOTE_ADDR="203.0.113.9").status_code == 302
    assert [row for row in audit_rows() if "lock" in row[1]] == [("sato", "user.lock_out", "from 127.0.0.1")]


def test_a_success_starts_the_count_again(sato):
    assert [*fail(4), sign_in().status_code, *fail(4)] == [200] * 4 + [302] + [200] * 4


def test_a_lock_out_ends_when_it_says_however_often_it_is_tried(sato):
    fail(2, headers={"User-Agent": "another"})
    let_pass(10)
    fail(3)
    let_pass(4)
    response = sign_in()
    (lock,) = lock_out.in_force(timezone.now())
    assert lock.until == AccessAttempt.objects.get(user_agent="another").attempt_time + timedelta(minutes=15)
    assert 0 < int(response["Retry-After"]) <= 60
    assert (
        f"ends by itself at {timezone.localtime(lock.until) + timedelta(minutes=1):%H:%M} JST"
        in response.text
    )
    let_pass(1)
    assert sign_in().status_code == 302


@pytest.mark.parametrize(("trusted", "status"), [("127.0.0.0/8", 302), ("192.0.2.1", 429)])
def test_only_a_trusted_proxy_can_tell_clients_apart(sato, settings, trusted, status):
    settings.TRUSTED_PROXIES = [ip_network(trusted)]
    assert fail(5, headers={"X-Forwarded-For": "203.0.113.1"})[-1] == 429
    assert sign_in(headers={"X-Forwarded-For": "203.0.113.2"}).status_code == status


def test_an_unknown_name_locks_like_any_other_and_is_not_kept(sato, everything_stored):
    assert fail(5, name=PASSWORD) == fail(5)
    assert PASSWORD not in everything_stored()
    assert "a wrong guess" not in everything_stored()


@pytest.mark.parametrize("name", ["", "a\x00b", "a" * 5000, "<b>x</b>"], ids=["empty", "nul", "long", "html"])
def test_a_bad_name_gets_the_form_again(sato, name):
    response = sign_in(name=name)
    assert "The name or the password is wrong" in response.text
    assert "<b>" not in response.text


def test_the_language_switch_sticks_and_pages_are_guarded(sato):
    client = by_session(sato)
    assert "ログアウト" in client.get("/account/?lang=ja").text
    for url in "/members/", "/account/", "/station/users/":
        response = client.get(url, headers={"Accept-Language": "en"})
        assert '<html lang="ja">' in response.text
        assert response["Cache-Control"] == "no-store"
        assert response["Content-Security-Policy"].startswith("default-src 'self';")
    assert "Sign out" in client.get("/account/?lang=en").text
