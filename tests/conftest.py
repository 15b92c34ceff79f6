import gc

import pytest
from django.contrib.contenttypes.management import create_contenttypes
from django.db.models.signals import post_migrate
from django.dispatch import receiver
from django.utils import timezone, translation
from hypothesis import settings as hypothesis_settings

from constants import catalogue, clock
from constants.models import Site
from constants.network import network
from processing.home import Home
from tests.services import django_db_modify_db_settings  # noqa: F401 (it replaces pytest-django's)

pytest_plugins = ["tests.browser", "tests.harness"]

gc.set_threshold(200_000)

# The station has roles and no permissions, and Django would make these anew after each transactional test.
post_migrate.disconnect(dispatch_uid="django.contrib.auth.management.create_permissions")
post_migrate.disconnect(create_contenttypes)

hypothesis_settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=50
)
hypothesis_settings.load_profile("seeded")


def pytest_make_parametrize_id(val, argname):
    """Bytes make long names, and gzip's hold the time, on which parallel workers would disagree."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture(autouse=True)
def _english():
    """A request leaves its language and time zone active in the thread."""
    translation.deactivate()
    timezone.deactivate()
    clock.set_zone(clock.DEFAULT_ZONE)


@receiver(post_migrate)
def _choose_the_whole_catalogue(sender, **_signal):
    """Most tests are of a station with MLIT's sites. The others ask for `no_sites`."""
    if sender.name == "constants":
        catalogue.choose(network())


@pytest.fixture
def no_sites(db):
    Site.objects.all().delete()


@pytest.fixture(autouse=True)
def _no_heartbeats_of_other_tests():
    from processing.jobs import loops

    loops._well_at.clear()


@pytest.fixture
def home(settings, tmp_path):
    """An empty station home."""
    settings.HOME = Home(tmp_path / "home")
    settings.HOME.inbox.mkdir(parents=True)
    return settings.HOME


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        uses_it = item.get_closest_marker("django_db") or {"db", "transactional_db"} & set(item.fixturenames)
        if uses_it and "browser" not in item.fixturenames:
            item.add_marker("database")
    # These wait for real servers. Begun last, they would leave cores idle.
    items.sort(key=lambda item: not item.get_closest_marker("whole_station"))


def pytest_collection_finish():
    """What is loaded by now lasts, and need not be searched for garbage."""
    gc.freeze()
