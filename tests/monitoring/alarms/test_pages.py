"""The alarms' pages and API."""

import re
from datetime import timedelta

import pytest
from django.template.loader import render_to_string
from django.utils.html import escape

from monitoring.alarms import alarm_list, pages
from monitoring.alarms.models import Alarm, Window
from monitoring.alarms.readings import STATION, Condition
from monitoring.devices import inventory
from monitoring.logs.models import Level, Line
from monitoring.logs.page import LINES_A_PAGE
from monitoring.logs.writer import unsaved, write
from processing.pipeline.models import Pulse
from tests.callers import audit_rows, caller
from tests.monitoring.alarms.bench import AWKWARD, on, sounding

RELAY, WINDOWS = on("relay"), "/station/alarms/windows/"


@pytest.fixture
def bench(bench, monkeypatch):
    monkeypatch.setattr("django.utils.timezone.now", lambda: bench.now)
    inventory.save("relay", {"name": "中継 <b>1</b>"}, author="test")
    bench.see(RELAY, "warning", text=AWKWARD)
    return bench


def button(page, name="acknowledge-all"):
    return re.search(rf'id="{name}"[^>]* value="([^"]+)"', page.text)[1]


def test_one_viewer_acknowledges_for_everyone_and_is_named(bench):
    viewer, admin = caller("viewer session"), caller("admin session")
    assert "Not acknowledged" in admin.get("/station/alarms/").text
    reply = viewer.post(
        "/station/alarms/", {"seen": button(viewer.get("/station/alarms/")), "next": "/station/"}
    )
    assert reply.url == "/station/"
    text = admin.get("/station/alarms/").text
    assert ("Acknowledged by viewer" in text, "Not acknowledged" in text) == (True, False)


def test_acknowledging_all_on_an_old_page_leaves_what_got_worse_or_is_new(bench):
    viewer = caller("viewer session")
    bench.see(on("same"), "warning")
    seen = button(viewer.get("/station/alarms/"))
    bench.put(on("new"), "warning")
    bench.see(RELAY, "critical")
    assert "got worse" in viewer.post("/station/alarms/", {"seen": seen}, follow=True).text
    assert sounding() == ["device/new/unreachable", "device/relay/unreachable"]


@pytest.mark.parametrize("seen", ["", "x", "1", "9" * 40 + ".1", "１.１", "999.1"])
def test_a_damaged_form_acknowledges_nothing_and_leads_nowhere_else(bench, seen):
    reply = caller("viewer session").post("/station/alarms/", {"seen": seen, "next": "//elsewhere.example/"})
    assert (reply.url, len(sounding())) == ("/station/alarms/", 1)


@pytest.mark.parametrize("path", ["/station/", "/station/alarms/", "/station/alarms/history/"])
def test_names_stay_text_and_the_level_is_a_word(bench, path):
    text = caller("viewer session").get(path + "?lang=ja").text
    assert escape(AWKWARD.split("\r")[0]) in text
    assert ("中継 &lt;b&gt;" in text, "<script>alert" in text, "<b>1" in text) == (True, False, False)
    assert '<span class="state warning">注意</span>' in text


def test_a_subjects_page_lists_its_own_alarms_and_names_their_cause(bench):
    bench.see(on("web"), "critical", behind=(RELAY,), text="Web is down.")
    text = render_to_string("station/alarms/rows.html", {"alarms": alarm_list.of_subject(on("web").subject)})
    assert ("Web is down." in text, "Root cause: 中継" in text, "雨雲" in text) == (True, True, False)


def test_an_alarm_of_the_station_leads_to_the_trouble_in_the_log_and_not_to_the_routine(bench):
    write("station", Level.ERROR, "No space left on device", bench.now)
    Line.objects.bulk_create(unsaved("done", at=bench.now, level=Level.INFO) for _ in range(LINES_A_PAGE))
    bench.see(Condition(STATION, "jobs_failing"), "warning")
    [row] = alarm_list.of_subject(STATION)
    assert "No space left on device" in caller("viewer session").get(row.page).text


def test_what_is_not_measured_is_listed(bench):
    bench.see(on("relay", "disk_full", "/data"), "unknown")
    assert "Disk /data" in caller("viewer session").get("/station/alarms/").text


def test_the_history_is_filtered_and_paged(bench, monkeypatch):
    monkeypatch.setattr(pages, "_ROWS", 2)
    for level in "critical", "ok":
        bench.put(on("other"), level)
        bench.see(RELAY, level)
    viewer, path = caller("viewer session"), "/station/alarms/history/"
    first = viewer.get(path, {"subject": "device/relay"})
    second = viewer.get(path, {"subject": "device/relay", "before": first.context["older"]})
    found = [[event.what for event, *_ in page.context["events"]] for page in (first, second)]
    assert (found, second.context["older"]) == ([["cleared", "worsened"], ["raised"]], None)


def test_the_page_and_the_api_say_when_nothing_is_being_judged(bench):
    viewer = caller("viewer session")
    Pulse.beat("alarms", bench.now)
    for is_current in True, False:
        assert viewer.get("/api/v1/alarms/").json()["current"] is is_current
        assert ("alarm checks have stopped" in viewer.get("/station/alarms/").text) is not is_current
        bench.now += timedelta(seconds=31)


def test_the_api_lists_and_acknowledges_only_the_present_turn(bench):
    api = caller("viewer token")
    (alarm,) = api.get("/api/v1/alarms/").json()["alarms"]
    assert (alarm["subject"], alarm["condition"], alarm["sounding"]) == ("relay", "unreachable", True)
    bench.see(RELAY, "critical")
    url = f"/api/v1/alarms/{alarm['id']}/acknowledge/"
    bodies = [{}, {"turn": "x"}, {"turn": alarm["turn"]}, {"turn": 99}, {"turn": 2}, {"turn": 2}]
    replies = [api.post(url, body, content_type="application/json") for body in bodies]
    assert [reply.status_code for reply in replies] == [400, 400, 409, 409, 200, 200]
    assert (replies[-1].json()["acknowledged_by"], sounding()) == ("viewer", [])
    assert [row[1] for row in audit_rows()].count("alarm.acknowledge") == 1
    assert api.post(f"/api/v1/alarms/{10**30}/acknowledge/", {"turn": 1}).status_code == 404
    bench.see(RELAY, "ok")
    assert api.get("/api/v1/alarms/").json()["alarms"] == []
    assert api.get("/api/v1/alarms/?closed_after=0").json()["alarms"][0]["id"] == alarm["id"]
    assert api.get("/api/v1/alarms/?closed_after=x").status_code == 400


def test_a_window_is_typed_in_jst_shown_on_the_board_and_ended(bench):
    admin = caller("admin session")
    form = {"action": "add", "subject": "device/relay", "end": "２０２４-07-02T00:00", "reason": "<i>交換"}
    assert "&lt;i&gt;交換" in admin.post(WINDOWS, form, follow=True).text
    assert f"{Window.objects.get().end:%d %H:%M %Z}" == "01 15:00 UTC"
    bench.wait(1)
    assert (sounding(), "In maintenance until 07-02 00:00" in admin.get("/station/").text) == ([], True)
    ending = {"action": "end", "window": Window.objects.get().pk}
    assert [admin.post(WINDOWS, ending).status_code for _ in range(2)] == [302, 400]
    bench.wait(1)
    assert Alarm.objects.get().is_sounding


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"subject": "device/nobody"}, "choose what"),
        ({"end": "tomorrow"}, "is not a time"),
        ({"start": "0001-01-01T00:00"}, "is not a time"),
        ({"end": "2024-07-01T20:00"}, "must end in the future"),
        ({"reason": " "}, "give the reason"),
        ({"reason": "a\nb"}, "one line"),
    ],
)
def test_a_bad_window_is_refused_with_its_cause(bench, change, cause):
    form = {"action": "add", "subject": "all", "end": "2024-07-02T00:00", "reason": "work"} | change
    reply = caller("admin session").post(WINDOWS, form)
    assert (reply.status_code, cause in reply.text, Window.objects.count()) == (400, True, 0)
