from datetime import timedelta

import pytest
from django.utils import timezone

from constants.accounts import tokens, users
from constants.accounts.models import AuditEntry, Token
from monitoring.accounts import notices
from monitoring.accounts.checks import expiring_tokens
from monitoring.alarms import engine
from monitoring.alarms.models import Alarm, Letter
from monitoring.alarms.routing import addresses
from tests.callers import by_session, by_token, caller


def test_a_token_works_until_its_days_are_over(sato):
    client = by_session(sato)
    text = client.post("/account/", {"action": "issue", "name": "a", "days": "３０"}).context["done"].secret
    end = timezone.now() + timedelta(days=30)
    assert tokens.use(text, end - timedelta(hours=1))
    assert not tokens.use(text, end)
    Token.objects.update(expires_at=timezone.now())
    assert by_token(text).get("/api/v1/frames/").status_code == 401
    assert "Expired" in client.get("/account/").text


@pytest.mark.parametrize(
    ("kind", "days"), [("twin", "0"), ("twin", "3651"), ("twin", "1.5"), ("receiver", "9")]
)
def test_a_refused_expiry_leaves_the_earlier_token(db, kind, days):
    text = tokens.issue_for_machine(kind, "a", author="test")
    form = {"action": "issue", "kind": kind, "name": "a", "days": days}
    assert caller("admin session").post("/station/users/", form).status_code == 400
    assert tokens.use(text, timezone.now())


def in_days(days):
    return timezone.now() + timedelta(days=days)


@pytest.mark.parametrize(("days", "quiet", "warned"), [(365, 350, 352), (4, 2.9, 3.1)])
def test_a_token_in_use_raises_an_alarm_from_before_it_expires_until_it_is_replaced(db, days, quiet, warned):
    def sounding(day):
        engine.evaluate({"tokens": expiring_tokens}, in_days(day))
        return [
            item.split()[0] for item in Alarm.objects.filter(cleared_at=None).values_list("item", flat=True)
        ]

    tokens.issue_for_machine("metrics", "unused", author="test", days=str(days))
    tokens.use(tokens.issue_for_machine("twin", "kinki", author="test", days=str(days)), in_days(quiet))
    assert [sounding(day) for day in (quiet, warned, days + 1)] == [[], ["kinki"], ["kinki"]]
    tokens.issue_for_machine("twin", "kinki", author="test")
    assert sounding(days + 2) == []


def test_a_map_user_is_told_once_and_wakes_no_duty_staff(sato):
    addresses.add("sato@office.example", "", user=sato, author=sato)
    users.set_role(sato, "map", author="test")
    for name in "levels", "report":
        tokens.use(tokens.issue_for_user(sato, name, author="test", days="100"), in_days(80))
    letters = []
    for day in 85, 87, 88:
        notices.of_expiring_tokens(in_days(day))
        letters.append(Letter.objects.count())
    assert letters == [0, 1, 1]
    assert all(name in Letter.objects.get().body for name in ("levels", "report"))
    assert not list(expiring_tokens(in_days(88)))


def test_one_who_cannot_be_reached_is_told_when_they_can(sato):
    tokens.use(tokens.issue_for_user(sato, "levels", author="test", days="100"), in_days(80))
    notices.of_expiring_tokens(in_days(87))
    assert not AuditEntry.objects.filter(action="token.expiry_told").exists()
    addresses.add("sato@office.example", "", user=sato, author=sato)
    notices.of_expiring_tokens(in_days(88))
    assert "levels" in Letter.objects.get().body


def test_an_end_that_comes_sooner_than_was_told_is_told_too(sato):
    addresses.add("sato@office.example", "", user=sato, author=sato)
    tokens.use(tokens.issue_for_user(sato, "levels", author="test", days="10"), timezone.now())
    Token.objects.update(created_at=in_days(-100))
    notices.of_expiring_tokens(timezone.now())
    tokens.expire_all(sato, author="test")
    for _round in range(2):
        notices.of_expiring_tokens(timezone.now())
    assert Letter.objects.count() == 2
