import pytest

from tests.publishing.sums.summing import Summer


@pytest.fixture
def summer(db, home, monkeypatch):
    return Summer(monkeypatch)
