import pytest

from constants.models import Absence, Site
from monitoring.sites import arrivals
from processing.pipeline.models import Product, State
from tests import sweeps
from tests.sweeps import LAST_YEAR_MIN, at


def row(slug, now, count=5):
    return next(each for each in arrivals.recent(now, count).sites if each.site.slug == slug)


def test_each_minute_says_whether_its_sweep_came_and_in_time(station):
    station.live("kanto", 0)
    station.now = at(1, 40)
    station.send("kanto", 1)
    station.run(5)
    assert arrivals.recent(at(3, 10), 5).minutes == tuple(at(minute) for minute in range(-1, 4))
    kanto = row("kanto", at(3, 10))
    assert kanto.states == ("not_due", "arrived", "late", "absent", "awaited")
    assert (kanto.standing, kanto.expected, kanto.silent_since) == ("silent", True, at(2, 30))
    assert at(1, 40) <= kanto.last_arrival <= at(1, 45)
    assert row("kanto", at(2, 29)).standing == "reporting"


def test_a_silent_site_is_never_forgotten(station):
    station.live("kanto", 0)
    kanto = row("kanto", at(100 * 24 * 60, 40), 2)
    assert (kanto.states, kanto.silent_since) == (("absent", "absent"), at(1, 30))


def test_a_site_that_sent_nothing_or_only_old_files_is_not_expected(station):
    station.send("kanto", LAST_YEAR_MIN)
    station.settle()
    for slug in "kanto", "ujiie":
        found = row(slug, at(2))
        assert (set(found.states), found.standing, found.expected) == ({"not_due"}, "unheard", False)
        assert (found.last_arrival is None) == (slug == "ujiie")


def test_a_five_minute_radar_is_not_due_between_its_reports(station):
    sweeps.odim(station.home.inbox, at(0, -5))
    station.run(10)
    assert row("jpxyz", at(4, 50)).standing == "reporting"
    assert row("jpxyz", at(5, 50), 6).states == ("arrived", *["not_due"] * 4, "absent")
    assert row("jpxyz", at(5, 50), 2).states == ("not_due", "absent")


def test_a_sweep_that_gives_no_rain_has_failed(station):
    station.live("kanto", 0)
    Product.objects.update(state=State.REFUSED, message="its rays are junk")
    sweeps.odim(station.home.inbox, at(0, -5), wavelength=None)
    station.run(10)
    for slug in "kanto", "jpxyz":
        assert (row(slug, at(0, 20), 1).states, row(slug, at(0, 20)).standing) == (("failed",), "failing")
        assert row(slug, at(60)).standing == "silent"


@pytest.mark.parametrize(("kind", "word"), [("stop", "stopped"), ("trial", "trial")])
def test_an_absent_site_is_not_expected_and_its_silence_counts_from_its_return(station, kind, word):
    station.live("kanto", 0)
    absence = Absence.objects.create(site=Site.objects.get(slug="kanto"), kind=kind, start=at(1), end=at(3))
    during = row("kanto", at(2, 50))
    assert (during.standing, during.expected, during.absence) == (word, False, absence)
    assert row("kanto", at(3, 10)).silent_since is None
    after = row("kanto", at(3, 50), 4)
    assert (after.states, after.silent_since) == (("arrived", word, word, "absent"), at(3, 30))


def test_the_queries_do_not_grow_with_sites_or_minutes(station, django_assert_num_queries):
    for minute in range(2):
        station.live("kanto ujiie", minute)
    with django_assert_num_queries(5):
        assert len(arrivals.recent(station.now, 120).sites) >= 65
