"""Test clients for each kind of caller."""

from django.test import Client

from constants.accounts import tokens
from constants.accounts.models import AuditEntry, User

PASSWORD = "rain over the Tone river"
QUICK_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]  # the real one is slow on purpose

ADMINS = {"admin session", "admin token"}
STAFF = ADMINS | {"viewer session", "viewer token"}
USERS = STAFF | {"map session", "map token"}
TWIN, DEVICE, METRICS = {"twin"}, {"device"}, {"metrics"}
ALL = USERS | TWIN | DEVICE | METRICS | {"anonymous"}


def account(role):
    return User.objects.get_or_create(username=role, role=role)[0]


def by_session(user, **options):
    client = Client(**options)
    client.force_login(user)
    return client


def by_token(text, **options):
    return Client(headers={"Authorization": f"Token {text}"}, **options)


def caller(name, **options):
    """One of `ALL`. A machine has the name "sample"."""
    match name.split():
        case ["anonymous"]:
            return Client(**options)
        case [role, "session"]:
            return by_session(account(role), **options)
        case [role, "token"]:
            return by_token(tokens.issue_for_user(account(role), "test", author="test"), **options)
    return by_token(tokens.issue_for_machine(name, "sample", author="test"), **options)


def audit_rows():
    return list(AuditEntry.objects.order_by("pk").values_list("who", "action", "detail"))
