import pytest

from tests.monitoring.alarms.bench import Bench


@pytest.fixture
def bench(db):
    return Bench()
