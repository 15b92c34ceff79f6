import pytest

from constants.models import Absence, Site
from constants.network import network
from monitoring.devices.console import mib
from monitoring.devices.console.mib import Mode, Oid, ScanPlan
from monitoring.sites import arrivals
from monitoring.sites.rain_of_sweep import rain_of
from processing.pipeline.models import Frame, RawFile, SweepRow
from processing.records.rain_sweep import EchoClass
from station.demo import rain
from station.demo.radar import Radar
from station.demo.relay import Relay
from tests.sweeps import LAST_YEAR_MIN, at


@pytest.fixture(autouse=True)
def short_film(monkeypatch):
    monkeypatch.setattr(rain, "FILM_MIN", 1)
    monkeypatch.setattr(rain, "EARLIER_MIN", 0)


@pytest.fixture
def radar():
    return Radar(slug="radar-kanto", site=network()["kanto"])


def feed(station, feeder, minute):
    station.now, sent = at(minute, 1), 0
    while feeder.feed(station.now):
        sent += 1
    station.settle()
    return sent


def test_the_present_comes_first_then_the_film(station, radar):
    feeder = rain.Rain([radar], station.now)
    for _ in range(2):
        assert not feeder.is_on_the_map()
        feeder.feed(at(0, 1))
        station.settle()
    assert feeder.is_on_the_map()
    assert [feed(station, feeder, minute) for minute in (0, 0, 1)] == [1, 0, 1]
    assert list(station.film()) == [-2, -1, 0, 1]
    assert len(set(station.film().values())) == 4
    assert set(Frame.objects.values_list("simulated", "imported")) == {(True, False)}

    assert feed(station, rain.Rain([radar], at(2)), 2) == 1  # a restart sends only what is missing


def test_the_film_that_the_demo_starts_with_is_not_late_and_what_follows_can_be(station, radar):
    feeder = rain.Rain([radar], station.now)
    feed(station, feeder, 0)
    station.now = at(1, 45)
    assert feeder.feed(station.now)
    station.run(5)
    [kanto] = arrivals.recent(station.now, 3, only=Site.objects.get(slug="kanto")).sites
    assert kanto.states == ("arrived", "arrived", "late")


def test_the_hour_before_the_start_is_not_taken_for_an_import(station, radar, monkeypatch):
    monkeypatch.setattr(rain, "FILM_MIN", -1)
    monkeypatch.setattr(rain, "EARLIER_MIN", 55)
    monkeypatch.setattr(radar, "steps_sent", lambda minute, _now: (1,) if minute == at(-55) else ())
    assert feed(station, rain.Rain([radar], station.now), 0) == 1
    station.send("ujiie", -50, simulated=True)
    station.settle()
    assert [station.frame(minute).imported for minute in (-55, -50)] == [False, True]


def test_the_past_waits_for_busy_workers_and_the_present_does_not(station, radar, monkeypatch):
    monkeypatch.setattr(rain, "FILM_MIN", 3)
    monkeypatch.setattr(rain, "MOST_WAITING", 1)
    unread = RawFile.objects.create(sha256="0" * 64, received_at=at(0), dated_at=at(0), due_at=at(0))
    feeder = rain.Rain([radar], at(0))
    assert [feeder.feed(at(0, 1)) for _ in range(4)] == [True, True, True, False]
    unread.delete()
    assert [feeder.feed(at(0, 1)) for _ in range(3)] == [True, True, False]


def test_the_sweeps_have_false_echoes_for_the_station_to_remove(station, monkeypatch):
    radar = Radar(slug="radar-yattajima", site=network()["yattajima"])  # clear of the band of rain
    monkeypatch.setattr(rain, "FILM_MIN", -1)
    feed(station, rain.Rain([radar], station.now), 0)
    sweep = rain_of(SweepRow.objects.get()).sweep
    for kind in EchoClass.CLUTTER, EchoClass.CLEAR_AIR, EchoClass.INTERFERENCE:
        removed = sweep.echo_class == kind
        assert removed.sum() > 50, kind
        assert not (sweep.rate_mm_h[removed] > 0).any(), kind


def test_a_stopped_site_is_not_waited_for(db, radar):
    Absence.objects.create(site=Site.objects.get(slug="kanto"), kind="stop")
    assert rain.Rain([radar], at(0)).is_on_the_map()


def test_the_sweeps_follow_what_is_written_to_the_radar(station, radar, monkeypatch):
    monkeypatch.setattr(rain, "FILM_MIN", -1)
    feeder = rain.Rain([radar], station.now)

    def elevations_after(minute, oid, value):
        radar.write(oid, value, at(minute, -30))
        feed(station, feeder, minute)
        swept = SweepRow.objects.filter(start__range=(at(minute - 1), at(minute)))
        return [f"{sweep.angle_cdeg / 100:.1f}" for sweep in swept.order_by("angle_cdeg")]

    low, high = str(radar.objects(at(0))[Oid.ELEVATIONS]).split()
    assert elevations_after(1, Oid.SCAN_PLAN, ScanPlan.VOLUME) == [high, "6.0", "7.4"]
    assert elevations_after(2, Oid.MODE, Mode.STANDBY) == []
    radar.write(Oid.MODE, Mode.OBSERVE, at(2))
    assert elevations_after(3, Oid.SCAN_PLAN, ScanPlan.LOWEST) == [low]
    assert elevations_after(4, Oid.RESTART, mib.RESTART) == []
    assert radar.steps_sent(at(5), at(5)) == (1,)


def test_after_a_long_sleep_the_old_film_is_forgotten_and_real_files_are_not(station, radar, monkeypatch):
    monkeypatch.setattr(rain, "FILM_MIN", 0)
    feeder = rain.Rain([radar], station.now)
    station.send("ujiie", LAST_YEAR_MIN)
    feed(station, feeder, 0)
    real = station.film()[LAST_YEAR_MIN]
    assert feed(station, feeder, 600) == 2
    assert list(station.film()) == [LAST_YEAR_MIN, 599, 600]
    assert station.film()[LAST_YEAR_MIN] == real
    assert [raw.path.exists() for raw in RawFile.objects.all()] == [True] * 3


def test_the_twin_is_given_each_recent_file_once(station, tmp_path):
    relay, inbox = Relay(tmp_path / "twin", held=(), since=at(5)), tmp_path / "twin"
    station.live("kanto", 0)
    station.live("kanto", 10)
    relay.pass_on()
    [copy], newest = inbox.iterdir(), RawFile.objects.latest("pk")
    assert (copy.name, copy.read_bytes()) == (newest.name, newest.path.read_bytes())
    copy.unlink()
    relay.pass_on()
    assert not list(inbox.iterdir())


def test_after_a_restart_the_twin_is_given_only_what_it_lacks(station, tmp_path):
    station.live("kanto", 10)
    held = set(RawFile.objects.values_list("sha256", flat=True))
    station.live("kanto", 11)
    Relay(tmp_path / "twin", held, since=at(5)).pass_on()
    assert [copy.name for copy in (tmp_path / "twin").iterdir()] == [RawFile.objects.latest("pk").name]


def test_the_twin_is_spared_the_upper_sweeps(station, radar, tmp_path):
    radar.plan = ScanPlan.VOLUME
    feed(station, rain.Rain([radar], station.now), 0)
    Relay(tmp_path / "twin", held=(), since=at(-5)).pass_on()
    delivered = RawFile.objects.filter(parts__sweep__minute__isnull=False)
    assert {copy.name for copy in (tmp_path / "twin").iterdir()} == {raw.name for raw in delivered}
    assert 0 < delivered.count() < RawFile.objects.count()
