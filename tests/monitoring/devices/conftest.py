import pytest
from django.utils import timezone

from tests.callers import caller
from tests.monitoring.devices.watching import Watch


@pytest.fixture
def real_watch(db, monkeypatch):
    watch = Watch()
    monkeypatch.setattr(timezone, "now", lambda: watch.now)
    return watch


@pytest.fixture
def watch(real_watch, monkeypatch):
    return real_watch.pretend(monkeypatch)


@pytest.fixture
def admin(watch):
    return caller("admin session")
