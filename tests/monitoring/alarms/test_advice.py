"""Every alarm says what to do, and how it ended."""

import ast
import re
from pathlib import Path

from django.utils import translation

from monitoring.alarms import jobs, reference
from monitoring.alarms.catalogue import conditions
from monitoring.alarms.models import Event, Letter
from monitoring.alarms.readings import STATION, Condition, Level, Reading
from tests.callers import caller
from tests.constants.edits import edit
from tests.monitoring.alarms.bench import on

ROOT = Path(__file__).parents[3]
LINK = on("relay", "link_down", "eth1")
ADVICE = {
    "en": "Check the cable, and the port at each end.",
    "ja": "ケーブルと両端のポートを確認してください。",
}


def named_in_checks():
    for file in (ROOT / "monitoring").rglob("*.py"):
        for call in ast.walk(ast.parse(file.read_text())):
            if isinstance(call, ast.Call):
                place = {"Condition": 1, "_reading": 0}.get(ast.unparse(call.func).removeprefix("self."))
                if place is not None and isinstance(call.args[place], ast.Constant):
                    yield call.args[place].value


def test_every_condition_that_a_check_names_is_declared():
    named = set(named_in_checks())
    assert len(named) > 40
    assert named - set(conditions()) == set()


def test_each_has_advice_and_an_ending_in_japanese():
    with translation.override("ja"):
        for name, entry in conditions().items():
            for text in entry.advice, entry.cleared:
                assert re.search("[ぁ-ん][。）]+$", translation.gettext(text) % {"item": "x"}), name


def test_the_manuals_table_is_current():
    assert (ROOT / "docs/reference/alarm-conditions.md").read_text() == reference.page() + "\n"


def test_advice_is_on_the_board_in_the_api_and_in_mail(bench):
    viewer = caller("viewer session")
    for language, advice in ADVICE.items():
        edit(
            {"station/station_alarm_recipients": ["a@example.org"], "station/station_mail_language": language}
        )
        bench.put(LINK._replace(item=language), "critical")
        bench.wait(20)
        jobs.tell(bench.now)
        assert advice in Letter.objects.latest("pk").body
        assert advice in viewer.get(f"/station/?lang={language}").text
        assert (
            viewer.get("/api/v1/alarms/", HTTP_ACCEPT_LANGUAGE=language).json()["alarms"][0]["advice"]
            == advice
        )


def test_an_ending_is_worded_as_one_and_what_is_no_longer_watched_is_not_called_well(bench):
    other = LINK._replace(item="eth2")
    bench.put(other, "critical")
    bench.see(LINK, "critical")
    del bench.readings[other]
    bench.see(LINK, "ok")
    with translation.override("en"):
        for what, text in ("cleared", "The link eth1 is up again."), ("retired", "had said: “It is down.”"):
            event = Event.objects.get(what=what)
            assert text in event.text
            assert text in event.alarm.text


def test_only_the_weather_agencys_warnings_are_called_keiho():
    catalogue = (ROOT / "station/locale/ja/LC_MESSAGES/django.po").read_text()
    assert [line for line in catalogue.splitlines() if re.search("雨量警報|雨量注意報", line)] == []


def test_a_place_is_named_in_the_readers_language_alone(bench):
    rain = Condition(STATION, "heavy_rain", "Kanagawa")
    names = {"item": "Kanagawa", "item_ja": "神奈川県"}
    bench.readings[rain] = Reading(rain, Level.WARNING, "%(item)s", names)
    bench.wait(1)
    bench.see(rain, "ok")
    with translation.override("ja"):
        texts = [str(event.text) for event in Event.objects.order_by("pk")]
    assert texts == ["神奈川県", "神奈川県 の1時間雨量は基準値を下回りました。"]
