"""The checks of the pipeline, against the station's own loops."""

import shutil
from datetime import timedelta
from types import SimpleNamespace

import pytest

from constants import push_out
from constants.models import Device, Site
from monitoring.alarms import engine
from monitoring.alarms.models import Alarm
from monitoring.alarms.readings import Level, Reading
from monitoring.alarms.registry import all_checks
from monitoring.devices import inventory
from monitoring.health import status
from monitoring.sites import stops
from processing.pipeline import jobs
from processing.pipeline.frames import products
from processing.pipeline.models import Frame, Pulse
from tests.harness import VITAL_LOOPS
from tests.monitoring.alarms.bench import history, listed, on, sounding
from tests.sweeps import LAST_YEAR_MIN, at

TWO = "kanto funabashi"


class Night:
    """A station whose minutes pass in steps of 15 s, with an alarm round at each."""

    def __init__(self, station):
        self.station, self.minute, self.dead, self.takes_jobs = station, 0, set(), True
        self.checks = {name: all_checks()[name] for name in ("loops", "jobs", "refused_files", "freshness")}

    def passes(self, minutes, sending=""):
        station = self.station
        for minute in range(self.minute, self.minute + minutes):
            station.now = at(minute)
            station.send(sending, minute)
            for second in 0, 2, 4, 15, 30, 45:
                station.now = at(minute, second)
                station.run() if self.takes_jobs and "workers" not in self.dead else station.round()
                if second not in (2, 4):
                    self.judge()
        self.minute += minutes

    def judge(self):
        for loop in set(VITAL_LOOPS) - self.dead:
            Pulse.beat(loop, self.station.now)
        engine.evaluate(self.checks, self.station.now)


@pytest.fixture
def night(station):
    return Night(station)


def test_a_silent_site_sounds_though_every_process_is_alive_and_clears_when_it_is_back(night):
    night.passes(1, "kanto funabashi")
    night.passes(1, "kanto")
    assert listed() == []
    night.passes(1, "kanto")
    assert sounding() == ["site/funabashi/silent"]
    assert Alarm.objects.get().text == "No sweep has come since 07-01 21:00 JST."
    night.passes(1, "kanto funabashi")
    assert history() == ["raised", "cleared"]


@pytest.mark.shows_effect_of("station_silence_delay")
def test_the_delay_of_a_silence_is_a_constant(night):
    night.station.set(station_silence_delay=0)
    night.passes(1, "kanto")
    night.passes(1)
    assert sounding() == ["site/kanto/silent"]


def test_a_stopped_site_is_quiet_until_its_stop_ends(night):
    night.passes(1, "kanto")
    night.passes(2)
    stops.stop(Site.objects.get(slug="kanto"), "klystron", at(5), author="aoki", now=night.station.now)
    night.passes(2)
    assert (sounding(), history()[-1]) == ([], "retired")
    night.passes(2)
    assert sounding() == ["site/kanto/silent"]


def test_sites_that_never_reported_or_sent_only_an_old_file_never_sound(night):
    night.station.send("kanto", LAST_YEAR_MIN)
    night.station.settle()
    night.minute = 1
    night.passes(3)
    assert not Alarm.objects.exists()


def test_a_dead_device_sounds_in_place_of_its_sites(night):
    inventory.save("primary", {"sites": TWO.split()}, author="test")
    night.passes(1, TWO)
    night.checks["devices"] = lambda now: [Reading(on("primary"), Level.CRITICAL)]
    night.passes(3)
    assert (sounding(), len(listed())) == (["device/primary/unreachable"], 4)


def test_a_dead_agent_that_its_site_has_outlived_does_not_hide_the_sites_silence(night):
    inventory.save("primary", {"sites": ["kanto"]}, author="test")
    night.checks["devices"] = lambda now: [Reading(on("primary"), Level.CRITICAL)]
    night.passes(4, "kanto")
    night.passes(2)
    assert sounding() == ["device/primary/unreachable", "site/kanto/silent"]


@pytest.mark.parametrize(("sending", "alarm"), [(TWO, "frame_late"), ("", "no_sweeps")])
def test_slow_workers_are_blamed_only_for_sweeps_that_have_come(night, monkeypatch, sending, alarm):
    monkeypatch.setattr(status, "workers_are_idle", lambda now: False)
    night.passes(1, TWO)
    night.takes_jobs = False
    night.station.send("ujiie", LAST_YEAR_MIN)
    night.passes(5, sending)
    assert set(sounding()) == {"station/workers_behind", f"station/{alarm}"}
    night.passes(2, sending)
    assert Alarm.objects.get(name=alarm).level == Level.CRITICAL


def test_when_no_sweep_comes_one_alarm_sounds_and_a_site_that_stays_away_sounds_afterwards(night):
    night.passes(1, TWO)
    night.passes(3)
    assert (sounding(), len(listed())) == (["station/no_sweeps"], 3)
    night.passes(7, "kanto")
    assert sounding() == ["site/funabashi/silent"]
    assert listed() == ["site/funabashi/silent", "station/no_sweeps"]


@pytest.mark.parametrize("is_alive", [False, True])
def test_when_the_workers_are_dead_or_take_no_job_only_that_sounds(night, is_alive):
    night.passes(1, TWO)
    night.dead, night.takes_jobs = set() if is_alive else {"workers"}, False
    night.passes(4, TWO)
    cause = "station/workers_idle" if is_alive else "station/loop_stopped/workers"
    assert [str(alarm) for alarm in Alarm.objects.filter(unseen=True)] == [cause]
    assert {"station/frame_late", "station/workers_behind"} <= set(listed())
    assert not Alarm.objects.active().filter(name__in=["silent", "no_sweeps"])  # their sweeps have come
    night.dead, night.takes_jobs = set(), True
    night.passes(2, TWO)
    assert (listed(), sounding()) == ([cause], [])


@pytest.mark.parametrize("loop", ["inbox", "sweeper", "outbox"])
def test_a_dead_loop_sounds(night, loop):
    night.judge()
    night.dead = {loop}
    for second, expected in (30, []), (31, []), (40, [f"station/loop_stopped/{loop}"]):
        night.station.now = at(0, second)
        night.judge()
        assert sounding() == expected


def test_a_late_frame_sounds_and_gets_worse(night, monkeypatch):
    night.passes(1, "kanto")
    monkeypatch.setitem(vars(jobs.FRAME), "work", lambda *_: 1 / 0)
    night.passes(3, "kanto")
    assert sounding() == ["station/frame_late", "station/jobs_failing"]
    assert "ZeroDivisionError" in Alarm.objects.get(name="jobs_failing").text
    night.passes(4)
    assert Alarm.objects.get(name="frame_late").is_critical


def test_a_late_frame_is_not_cleared_by_a_frame_that_is_already_old(night):
    night.passes(1, "kanto")
    night.takes_jobs = False
    night.passes(1, "kanto")
    night.passes(5)
    night.takes_jobs = True
    night.passes(1)
    assert Frame.objects.listed().first().minute.time == at(1)
    alarm = Alarm.objects.get(name="frame_late")
    assert (alarm.is_active, alarm.recovery) == (True, "")
    night.passes(2, "kanto")
    alarm.refresh_from_db()
    assert (alarm.is_active, alarm.recovery) == (False, "The map is up to date again.")


def test_a_site_whose_sweeps_give_no_rain_is_listed(night, monkeypatch):
    monkeypatch.setattr(products, "process_sweep", None)
    night.passes(3, "kanto")
    assert (sounding(), listed()[0]) == (["station/jobs_failing"], "site/kanto/unusable")


def test_a_refused_file_is_named_for_ten_minutes(night):
    (night.station.home.inbox / "notes.txt").write_text("no radar file" * 100)
    night.passes(1)
    assert "notes.txt: not a radar file" in Alarm.objects.sounding().get().text
    night.station.now = at(11)
    night.judge()
    assert history() == ["raised", "cleared"]


@pytest.mark.shows_effect_of("station_disk_warning")
def test_the_stations_disk_has_a_margin_and_two_levels(night, monkeypatch):
    def at_percent(percent):
        usage = SimpleNamespace(used=percent << 30, free=100 - percent << 30)
        monkeypatch.setattr(shutil, "disk_usage", lambda path: usage)
        for _ in range(2):
            night.station.now += timedelta(seconds=10)
            night.judge()
        return [(alarm.name, alarm.level) for alarm in Alarm.objects.sounding()]

    night.checks = {"disk": all_checks()["disk"]}
    assert at_percent(85) == []
    night.station.set(station_disk_warning=80)
    assert at_percent(85) == at_percent(79) == [("disk_full", "warning")]
    assert at_percent(77) == []
    assert at_percent(90) == [("disk_full", "critical")]
    assert at_percent(100) == [("disk_exhausted", "critical")]


def test_a_lagging_revision_sounds_and_a_device_that_takes_no_constants_does_not(night):
    def reports(revision):
        for _ in range(2):
            night.station.now += timedelta(seconds=30)
            push_out.report("relay", revision, "", night.station.now)
            night.judge()
        return [alarm.text for alarm in Alarm.objects.sounding()]

    night.checks = {"push_out": all_checks()["push_out"]}
    Device.objects.create(slug="switch")
    assert reports(1) == []
    night.station.now = night.station.set(station_deadline=40).created_at
    assert reports(1) == ["It runs revision 1; the latest is 2."]
    assert reports(2) == []
