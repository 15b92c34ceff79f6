import io
import re
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from PIL import Image

from constants.models import Device
from monitoring.alarms.readings import STATION, Condition
from monitoring.devices.models import Status
from processing.jobs import registry
from publishing.pictures import chart
from tests.callers import caller
from tests.harness import VITAL_LOOPS
from tests.monitoring.alarms.bench import Bench, on
from tests.monitoring.board import nation
from tests.publishing.frames import store


@pytest.fixture
def bench(db, monkeypatch):
    bench = Bench()
    monkeypatch.setattr("django.utils.timezone.now", lambda: bench.now)
    nation.beat()
    nation.sweeps(bench.now)
    nation.device("web", "web", bench.now)
    return bench


def board():
    return caller("viewer session").get("/station/")


def headline():
    return tuple(board().context["headline"])


def test_all_is_not_well_while_the_map_has_no_current_data(bench, home):
    store(bench.now.replace(second=0) - timedelta(minutes=7))
    assert ("No current data" in board().text, headline()[0]) == (True, "unknown")


def test_all_is_well_only_when_everything_is_measured_and_well(bench, home):
    nation.frame(bench.now)
    assert headline() == ("ok", "All is well.")
    bench.see(on("web", "disk_full"), "unknown")
    assert headline()[0] == "unknown"
    bench.see(on("web", "disk_full"), "ok")
    Status.objects.update(values={"cpu": None})
    assert headline()[0] == "unknown"
    Status.objects.update(failure="SILENT")
    assert headline() == ("warning", "Something is wrong. If it lasts, an alarm will sound.")


def test_a_station_that_gets_no_live_data_is_not_well(db):
    nation.beat()
    assert headline() == ("unknown", "No site is sending live data.")
    assert 'href="/station/sites/">No site is live<' in board().text


def test_an_acknowledged_alarm_stops_the_sound_and_keeps_the_headline(bench):
    bench.put(on("web", "disk_full"), "warning")
    bench.see(on("web"), "critical")
    assert board().context["sound"] == "critical"
    bench.acknowledge()
    assert (board().context["sound"], headline()) == ("", ("critical", "Alarms: 2. Sounding: 0."))


@pytest.mark.parametrize("loop", VITAL_LOOPS)
def test_a_dead_loop_is_named_with_no_alarm_round_and_then_nothing_looks_well(bench, loop):
    assert (
        board().text.count("state sign ok") == 65 + len(VITAL_LOOPS) + 2
    )  # the radars together, and a device
    nation.beat(but=[loop])
    assert headline() == (
        "critical",
        f"Stopped: {registry.loops()[loop].label}. Nothing here can be trusted.",
    )
    assert not re.search(r'class="[^"]*\bok\b', board().text)


def test_a_pulse_from_the_future_is_no_sign_of_life(bench):
    nation.beat(bench.now + timedelta(hours=1))
    assert headline()[0] == "critical"


def test_every_sign_has_a_word(bench):
    Status.objects.update(values={"cpu": None, "process:work": 0})
    signs = re.findall(r'state sign (\w+)"[^>]*><span class="said-aloud">([^<]+)', text := board().text)
    assert len(signs) == text.count("state sign")
    assert {("unknown", "Unknown"), ("critical", "Critical"), ("ok", "Well"), ("ok", "reporting")} == set(
        signs
    )
    assert "web</a> <small>Processes</small>" in text


def test_devices_stand_in_the_order_of_the_flow_and_trouble_always_gets_a_line(bench):
    Device.objects.create(slug="worker")
    for number in range(20):
        nation.device(f"radar-{number:02}", "radar", bench.now, failure="SILENT" * (number == 19))
    radars, _primary, _composite, web, other = board().context["stages"]
    assert (radars.lines[0].slug, radars.others, web.kind) == ("radar-19", [("ok", 19)], "web")
    assert other.lines[0].signs == ("off", "off", "off")


def test_the_count_of_queries_does_not_grow_with_the_devices_or_the_alarms(bench):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            assert viewer.get("/station/").status_code == 200
        return len(captured)

    viewer = caller("viewer session")
    bench.see(on("web"), "critical")
    few = queries()
    nation.devices(100, bench.now)
    for number in range(100):
        bench.put(on(f"device-{number}"), "critical", behind=(on("web"),) * (number % 2))
    bench.wait(1)
    assert queries() == few


def test_an_alarm_marks_its_device_whichever_check_raised_it(bench):
    bench.put(on("web", "radar_fault"), "warning")
    bench.see(on("web", "not_transmitting"), "critical")
    assert board().context["stages"][3].lines[0].signs == ("warning", "critical", "ok")


def test_rain_stands_apart_and_an_acknowledged_fault_stands_above_what_is_over(bench, home):
    nation.frame(bench.now)
    bench.see(Condition(STATION, "heavy_rain", "Kanagawa"), "warning")
    assert (headline(), board().context["sound"]) == (
        ("rain", "Rain notices: 1. The equipment is well."),
        "warning",
    )
    bench.see(on("old"), "critical")
    bench.acknowledge()
    bench.see(on("over"), "critical")
    bench.put(on("over"), "ok")
    bench.see(on("new"), "warning")
    shown = board().context
    assert [[row.name for row in shown[part]] for part in ("alarms", "rain")] == [
        ["new", "old", "over"],
        ["Kanagawa"],
    ]
    assert shown["headline"].text == "Alarms: 2. Sounding: 1. Rain notices: 1."


def test_the_map_shows_the_newest_rain_under_its_site_and_old_rain_as_missing(station, monkeypatch):
    def colour_at_the_site():
        shown = board().context["map"]
        picture = Image.open(io.BytesIO(caller("viewer session").get(shown.picture).content))
        (marker,) = shown.markers
        return "#{:02X}{:02X}{:02X}".format(*picture.getpixel((marker.x + 8, marker.y)))

    monkeypatch.setattr("django.utils.timezone.now", station.clock)
    station.live("kanto", 0, rate_mm_h=25)
    station.settle()
    assert colour_at_the_site() == "#FAF500"
    station.now += timedelta(hours=1)
    assert colour_at_the_site() == chart.MISSING_LAND
    assert "Rain is not being measured now." in board().text
    for query in "", "edges=1,2,3", "edges=5,0,1,1", "edges=0,0,1,9999", "edges=0,0,1,1&frame=999":
        assert caller("viewer session").get(f"/station/board/map.png?{query}").status_code == 404
