import shutil

import pytest
from django.test import Client
from prometheus_client.parser import text_string_to_metric_families

from constants.models import Device
from monitoring.accounts import machines
from monitoring.alarms.models import Alarm
from monitoring.logs.models import Dropped
from monitoring.metrics import urls
from tests import sweeps


@pytest.fixture
def scrape(station, monkeypatch):
    monkeypatch.setattr(urls, "timezone", type("Clock", (), {"now": lambda: station.now}))
    headers = {
        "Authorization": f"Bearer {machines.admit('metrics', 'prometheus', author='test')}",
        "Accept": "application/openmetrics-text;version=1.0.0;q=0.5,text/plain;version=0.0.4;q=0.4",
    }

    def samples():
        answer = Client(headers=headers).get("/metrics")
        assert answer["Content-Type"].startswith("text/plain; version=0.0.4")
        return {
            " ".join([sample.name.removeprefix("amagumo_"), *sample.labels.values()]): sample.value
            for family in text_string_to_metric_families(answer.text)
            for sample in family.samples
        }

    return samples


def test_a_station_with_no_data_gives_no_age_that_could_pass_for_fresh(scrape):
    found = scrape()
    assert not [name for name in found if "age_seconds" in name]
    assert (found["site_state kanto unheard"], found["loop_up sweeper"], found["jobs_unfinished sweep"]) == (
        1,
        0,
        0,
    )


def test_ages_and_the_backlog_follow_the_pipeline(scrape, station):
    station.live("kanto", 1)
    assert (
        scrape().items() >= {"frame_sites": 1, "site_state kanto reporting": 1, "loop_up sweeper": 1}.items()
    )
    station.send("kanto", 2)
    for seconds in 0, 2:
        station.now = sweeps.at(2, seconds)
        station.round()
    station.now = sweeps.at(4, 2)
    found = scrape()
    assert (found["frame_age_seconds"], found["site_state kanto silent"], found["loop_up sweeper"]) == (
        182,
        1,
        0,
    )
    assert 175 < found["site_age_seconds kanto"] < 182
    assert (found["site_recent_sweeps kanto"], found["jobs_unfinished file"]) == (1, 1)
    assert found["jobs_wait_seconds file"] == pytest.approx(120, abs=0.1)


def test_alarms_devices_drops_and_the_disk(scrape, station):
    raised = {"kind": "station", "level": "critical", "raised_at": station.now}
    Alarm.objects.create(name="a", unseen=True, **raised)
    Alarm.objects.create(name="b", **raised)
    Alarm.objects.create(name="c", cleared_at=station.now, **raised)
    Device.objects.create(slug="relay")
    Dropped.objects.create(origin="trap", total=7, first_at=station.now, last_at=station.now)
    expected = {
        "alarms_active critical": 2,
        "alarms_sounding critical": 1,
        "alarms_active warning": 0,
        "device_state relay unknown": 1,
        "log_lines_dropped_total trap": 7,
        "log_lines_dropped_total syslog": 0,
        f"disk_size_bytes {station.home.root}": shutil.disk_usage(station.home.root).total,
    }
    assert scrape().items() >= expected.items()
