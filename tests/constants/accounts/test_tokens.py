from datetime import UTC, datetime, timedelta

import pytest

from constants.accounts import tokens, users
from constants.accounts.models import Token
from constants.errors import BadInput
from tests.callers import account, audit_rows, by_token

pytestmark = pytest.mark.django_db
NOW = datetime(2026, 7, 1, tzinfo=UTC)


def test_a_token_has_its_users_present_role_and_dies_with_the_account():
    user = account("admin")
    client = by_token(tokens.issue_for_user(user, "script", author="test"))
    assert client.get("/station/users/").status_code == 200
    users.set_role(user, "viewer", author="test")
    assert client.get("/station/users/").status_code == 403
    users.disable(user, author="test")
    users.enable(user, author="test")
    assert client.get("/account/").status_code == 401


def test_a_machines_token_replaces_only_that_of_the_same_kind_and_name():
    pairs = [("twin", "a"), ("device", "a"), ("twin", "b"), ("twin", "a")]
    texts = [tokens.issue_for_machine(kind, name, author="sato") for kind, name in pairs]
    assert [str(tokens.use(text, NOW)) for text in texts] == ["None", "device a", "twin b", "twin a"]
    tokens.revoke_machine("device", "a", author="ito")
    assert tokens.use(texts[1], NOW) is None
    assert audit_rows()[-3:] == [
        ("sato", "token.revoke", "twin a"),
        ("sato", "token.issue", "twin a"),
        ("ito", "token.revoke", "device a"),
    ]
    with pytest.raises(BadInput, match="no such token: device 'a'"):
        tokens.revoke_machine("device", "a", author="ito")


def test_what_is_stored_cannot_be_used_as_a_token():
    text = tokens.issue_for_machine("twin", "kinki", author="test")
    assert text[-20:] not in f"{list(Token.objects.values())} {audit_rows()}"
    assert tokens.use(Token.objects.get().digest, NOW) is None


def test_the_last_use_is_noted_once_a_minute():
    text, noted = tokens.issue_for_machine("twin", "kinki", author="test"), []
    for seconds in 0, 59, 61:
        tokens.use(text, NOW + timedelta(seconds=seconds))
        noted.append((Token.objects.get().last_used_at - NOW).seconds)
    assert noted == [0, 0, 61]


@pytest.mark.parametrize(
    ("kind", "name"), [("user", "a"), *(("device", name) for name in ("", "Kanto", "a/b", "a\n", "a" * 65))]
)
def test_a_bad_kind_or_name_is_refused(kind, name):
    with pytest.raises(BadInput, match="a machine's"):
        tokens.issue_for_machine(kind, name, author="test")


def test_a_users_tokens_are_limited(monkeypatch):
    monkeypatch.setattr(tokens, "MOST_PER_USER", 1)
    tokens.issue_for_user(account("map"), "河川\u3000監視", author="test")
    with pytest.raises(BadInput, match="at most 1 tokens"):
        tokens.issue_for_user(account("map"), "another", author="test")
