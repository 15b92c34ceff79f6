import pytest
from django.db import connection

from constants.accounts.users import set_user
from tests.callers import PASSWORD, QUICK_HASHERS


@pytest.fixture(autouse=True)
def quick_hashes(settings):
    settings.PASSWORD_HASHERS = QUICK_HASHERS


@pytest.fixture
def sato(db):
    return set_user("sato", role="viewer", password=PASSWORD, author="test")


@pytest.fixture
def everything_stored(db, caplog):
    """Gives the text of every row of every table, and of the log."""

    def text():
        with connection.cursor() as cursor:
            tables = connection.introspection.table_names()
            rows = [cursor.execute(f'SELECT * FROM "{table}"').fetchall() for table in tables]
        return f"{rows} {caplog.text}"

    return text
