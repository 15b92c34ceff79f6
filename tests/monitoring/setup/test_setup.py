"""The one-time link, and the steps that tick themselves off."""

import time

import pytest
from django.test import Client

from constants.accounts import users
from constants.accounts.models import User
from constants.models import Revision, Secret
from monitoring.alarms.models import Letter
from monitoring.setup import first_administrator
from tests import sweeps
from tests.callers import PASSWORD, caller

PAGE = "/station/setup/"
FIRST = {"action": "make", "username": "an", "new_password": PASSWORD, "new_password_again": PASSWORD}


def done(client):
    return [each.step.name for each in client.get(PAGE).context["steps"] if each.is_done]


def test_the_link_makes_one_administrator_and_never_works_again(client, db, home):
    link = first_administrator.link()
    assert client.post(link, FIRST, follow=True).redirect_chain == [(PAGE, 302)]
    assert first_administrator.link() is None
    users.disable(User.objects.get(role="admin"), author="shell")
    assert Client().post(link, FIRST | {"username": "eve"}).status_code == 403
    assert User.objects.count() == 1


def test_a_wrong_or_old_link_makes_nobody(client, db, monkeypatch):
    link, tomorrow = first_administrator.link(), time.time() + 86_401
    assert client.post(f"{link[:-4]}abc/", FIRST).status_code == 403
    monkeypatch.setattr("django.core.signing.time", type("Later", (), {"time": lambda: tomorrow}))
    assert client.post(link, FIRST).status_code == 403
    assert not User.objects.exists()


@pytest.mark.parametrize("again", ["", "another long password"])
def test_a_bad_password_leaves_the_link_unused(client, db, again):
    link, typed = (
        first_administrator.link(),
        {"new_password": again and PASSWORD, "new_password_again": again},
    )
    assert client.post(link, FIRST | typed).status_code == 400
    assert client.get(link).status_code == 200


def test_a_step_is_done_when_its_default_is_kept_or_it_is_done_elsewhere(station):
    admin = caller("admin session")
    assert done(admin) == []
    admin.post(PAGE, {"action": "zone", "station_time_zone": "Asia/Tokyo"})
    station.set(station_name="East")
    station.live("kanto", 0, simulated=True)
    assert done(admin) == ["name", "zone"]
    station.live("kanto", 10)
    admin.post(PAGE, {"action": "mail", "decline": "1"})
    assert done(admin) == ["name", "zone", "radars", "mail"]


def test_storage_is_done_only_with_days_to_keep_or_an_archive(station, settings, tmp_path):
    admin = caller("admin session")
    for days, status, steps in ("", 400, []), ("4", 400, []), ("30", 302, ["storage"]):
        answer = admin.post(PAGE, {"action": "storage", "station_days_without_archive": days})
        assert (answer.status_code, done(admin)) == (status, steps)
    assert "30 days, and then deleted for good" in admin.get(PAGE).text
    station.set(station_days_without_archive=None)
    assert done(admin) == []
    settings.ARCHIVE = tmp_path
    assert done(admin) == ["storage"]


def test_a_production_station_says_that_a_new_radar_waits_to_be_accepted(station, settings):
    settings.PRODUCTION = True
    sweeps.odim(station.home.inbox, sweeps.at(0, -10))
    station.settle()
    assert "/station/sites/jpxyz/#stopping" in caller("admin session").get(PAGE).text


def test_mail_is_done_only_once_a_letter_has_gone(station):
    admin = caller("admin session")
    typed = {
        "action": "mail",
        "station_alarm_recipients": "duty@example.org",
        "station_mail_server": "smtp://rain@127.0.0.1:1",
        "station_mail_sender": "rain@example.org",
    }
    refused = admin.post(PAGE, typed)
    assert ("needs a stored password" in refused.text, "duty@example.org" in refused.text) == (True, True)
    assert Revision.objects.count() == 1
    admin.post(PAGE, typed | {"password": "hunter2"})
    assert (done(admin), Secret.objects.get().value) == ([], "hunter2")
    assert Letter.objects.update(sent_at=sweeps.NOON) == 1
    assert done(admin) == ["mail"]


@pytest.mark.parametrize("has_gone", [False, True])
def test_mail_can_be_declined_after_a_failed_test_but_working_mail_stays(station, has_gone):
    admin = caller("admin session")
    typed = {
        "station_alarm_recipients": "duty@example.org",
        "station_mail_server": "smtp+plain://127.0.0.1:1",
        "station_mail_sender": "rain@example.org",
    }
    admin.post(PAGE, typed | {"action": "mail"})
    assert Letter.objects.update(sent_at=sweeps.NOON if has_gone else None) == 1
    assert ("Go on without mail" in admin.get(PAGE).text) is not has_gone
    admin.post(PAGE, {"action": "mail", "decline": "1"})
    assert done(admin) == ["mail"]
    assert bool(Revision.objects.latest().constants.station["station_alarm_recipients"]) is has_gone
