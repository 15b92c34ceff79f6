import pytest

from tests.callers import caller


@pytest.fixture
def viewer(db):
    return caller("viewer session")
