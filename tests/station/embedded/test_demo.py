import pytest

from processing.pipeline.models import Frame, RawFile
from station.embedded import demo
from tests.sweeps import LAST_YEAR_MIN, at


@pytest.fixture(autouse=True)
def short_film(monkeypatch):
    monkeypatch.setattr(demo, "FILM_MIN", 1)
    monkeypatch.setattr(demo, "KANTO_SITE_IDS", ("kanto",))


def feed(station, feeder, minute):
    station.now = at(minute, 1)
    feeder.feed(station.now)
    sent = len(list(station.home.inbox.iterdir()))
    station.settle()
    return sent


def test_the_demo_starts_with_its_film_and_goes_on_through_the_inbox(station):
    feeder = demo.Demo(station.now)
    assert feeder.film_progress() == 0
    assert feed(station, feeder, 0) == 3
    assert feeder.film_progress() == 1
    assert [feed(station, feeder, minute) for minute in (0, 1)] == [0, 1]
    assert list(station.film()) == [-2, -1, 0, 1]
    assert len(set(station.film().values())) == 4
    assert set(Frame.objects.values_list("simulated", "imported", "version")) == {(True, False, 1)}


def test_a_restart_sends_only_what_is_missing(station):
    feed(station, demo.Demo(station.now), 0)
    assert feed(station, demo.Demo(at(1)), 1) == 1


def test_after_a_long_sleep_the_old_film_is_forgotten_and_real_files_are_not(station):
    feeder = demo.Demo(station.now)
    station.send("ujiie", LAST_YEAR_MIN)
    feed(station, feeder, 0)
    real = station.film()[LAST_YEAR_MIN]
    assert feed(station, feeder, 600) == 3
    assert list(station.film()) == [LAST_YEAR_MIN, 598, 599, 600]
    assert station.film()[LAST_YEAR_MIN] == real
    assert [raw.path.exists() for raw in RawFile.objects.all()] == [True] * 4
