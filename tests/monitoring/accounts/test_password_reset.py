from datetime import datetime, timedelta
from unittest import mock

import pytest
from django.contrib.auth.tokens import default_token_generator
from django.utils import timezone

from constants.accounts import tokens, users
from constants.keys import Key
from constants.revising import revise
from monitoring.accounts import notices
from monitoring.accounts.checks import expiring_tokens
from monitoring.alarms import delivery, mail, outbox
from monitoring.alarms.models import Letter
from monitoring.alarms.readings import Level
from monitoring.health.station_checks import announcements
from tests.callers import PASSWORD, by_session, by_token, caller

NEW, STAFF_URL = "snow over the Tone river", "https://rain.example"


@pytest.fixture(autouse=True)
def _mail(sato):
    values = {"mail_server": "smtp://mail.example", "mail_sender": "a@rain.example", "staff_url": STAFF_URL}
    revise({Key.parse(f"station/station_{name}"): each for name, each in values.items()}, author="t", why="")
    by_session(sato).post(
        "/account/", {"action": "email", "email": "sato@office.example", "password": PASSWORD}
    )


def ask(client, name):
    page = client.post("/login/reset/", {"action": "ask", "name": name}, follow=True)
    return [str(message) for message in page.context["messages"]]


def link():
    letter = Letter.objects.get()
    assert letter.recipients == ["sato@office.example"]
    origin, _, path = letter.body.split()[-1].partition("/login/")
    assert origin == STAFF_URL
    return f"/login/{path}"


def test_the_link_sets_a_password_once_and_ends_the_sessions(client, sato):
    session = by_session(sato)
    ask(client, " Sato@Office.example")
    form = {"action": "password", "new_password": NEW, "new_password_again": NEW}
    assert (
        client.post(link(), form | {"new_password": "short", "new_password_again": "short"}).status_code
        == 400
    )
    assert client.post(link()[:-1], form).status_code == 400
    assert client.post(link(), form)["Location"] == "/login/"
    assert client.get(link()).status_code == 400
    sato.refresh_from_db()
    assert sato.check_password(NEW)
    assert [each.get("/account/").status_code for each in (session, client)] == [302, 302]


@pytest.mark.parametrize(("minutes", "status"), [(59, 200), (61, 400)])
def test_the_link_lasts_an_hour(client, minutes, status):
    ask(client, "sato")
    later = datetime.now() + timedelta(minutes=minutes)  # noqa: DTZ005 (as Django's generator has it)
    with mock.patch.object(default_token_generator, "_now", return_value=later):
        assert client.get(link()).status_code == status


def test_every_name_gets_one_answer_and_a_mailbox_one_letter(client, sato):
    users.set_user("aoki", role="viewer", password=PASSWORD, author="test")
    answers = [ask(client, name) for name in ("sato", "sato", "aoki", "nobody", "", "\0")]
    assert answers[0]
    assert all(each == answers[0] for each in answers)
    users.disable(sato, author="test")
    assert client.get(link()).status_code == 400


def test_the_address_changes_only_with_the_password(sato):
    by_session(sato).post("/account/", {"action": "email", "email": "b@else.example", "password": "a guess"})
    sato.refresh_from_db()
    assert sato.email == "sato@office.example"


def test_one_who_was_locked_out_by_guessing_signs_in_with_the_new_password(client):
    tries = [client.post("/login/", {"username": "sato", "password": "a guess"}) for _ in range(5)]
    assert tries[-1].status_code == 429
    ask(client, "sato")
    client.post(link(), {"action": "password", "new_password": NEW, "new_password_again": NEW})
    assert client.post("/login/", {"username": "sato", "password": NEW}).status_code == 302


@pytest.mark.parametrize(("refused", "level"), [("sato", Level.OK), ("duty", Level.WARNING)])
def test_a_link_neither_raises_nor_clears_the_alarm_about_mail(client, monkeypatch, caplog, refused, level):
    def send(letter, _common):
        if letter.recipients == [f"{refused}@office.example"]:
            raise outbox.NotSent("no such mailbox", for_good=True)

    monkeypatch.setattr(mail, "send", send)
    outbox.post_mail(["duty@office.example"], "An alarm", "", timezone.now())
    ask(client, "sato")
    for is_personal in False, True:
        delivery.send_due(timezone.now(), is_personal=is_personal)
    assert next(announcements(timezone.now())).level == level
    assert "no such mailbox" in caplog.text


@pytest.mark.parametrize("keep", [{}, {"keep_tokens": "on"}], ids=["by default", "kept"])
@pytest.mark.parametrize("way", ["link", "administrator"])
def test_a_reset_ends_the_tokens_unless_they_are_kept_and_never_silently(client, sato, way, keep):
    feed, idle = (
        by_token(tokens.issue_for_user(sato, name, author="test")) for name in ("gauge-feed", "idle")
    )
    assert feed.get("/api/v1/frames/").status_code == 200
    ask(client, "sato")
    client, page = (
        (client, link()) if way == "link" else (caller("admin session"), f"/station/users/{sato.pk}/")
    )
    assert 'name="keep_tokens">' in client.get(page).text
    form = {"action": "password", "new_password": NEW, "new_password_again": NEW}
    assert client.post(page, form | keep).status_code == 302
    assert {each.get("/api/v1/frames/").status_code for each in (feed, idle)} == {200 if keep else 401}
    alarmed = [reading.values["token"] for reading in expiring_tokens(timezone.now())]
    assert alarmed == ([] if keep else ["user sato: gauge-feed"])
    notices.of_expiring_tokens(timezone.now())
    assert Letter.objects.filter(body__contains="gauge-feed").count() == len(alarmed)
