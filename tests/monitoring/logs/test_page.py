from datetime import timedelta

import pytest
from django.db import connection
from django.template import Context, Template
from django.utils import timezone

from constants.language import about, joined
from constants.language import gettext as _
from monitoring.logs import floods, page
from monitoring.logs.limiter import Limiter, Rate
from monitoring.logs.models import Level, Log, Origin
from monitoring.logs.search import Search
from tests.monitoring.logs.lines import AWKWARD, add, link, sheet, texts_on
from tests.sweeps import NOON

PAGE = "/station/logs/"
EVENING = timezone.localtime(NOON)  # 21:00 in Japan
DAY, NEXT_DAY = f"{EVENING:%Y-%m-%d}", f"{EVENING + timedelta(days=1):%Y-%m-%d}"
TO_MIDNIGHT_S = (24 - EVENING.hour) * 3600


@pytest.fixture
def some(db):
    add("fan 2 has STOPPED", 0, level=Level.ERROR, site="kanto")
    add("ｴﾗｰ ５０％ used", 60, level=Level.WARNING, device="store")
    add("no rhohv", 120, log=Log.PROCESS, work="sweep", result="done", site="kanto")
    add("last of the day", TO_MIDNIGHT_S - 0.001)
    add("midnight", TO_MIDNIGHT_S)


@pytest.mark.parametrize(
    ("asked", "expected"),
    [
        ({}, "midnight last no ｴﾗｰ fan"),
        ({"log": "process"}, "no"),
        ({"device": "store"}, "ｴﾗｰ"),
        ({"device": "gone"}, ""),
        ({"site": "kanto"}, "no fan"),
        ({"site": "kanto", "device": "relay", "log": "error", "text": "o"}, "fan"),
        ({"level": "warning"}, "ｴﾗｰ fan"),
        ({"text": "stopped　ＦＡＮ"}, "fan"),
        ({"text": "エラー 50"}, "ｴﾗｰ"),
        ({"text": "%"}, "ｴﾗｰ"),
        ({"text": "_"}, ""),
        ({"start": f"{DAY} {EVENING.hour}:01", "end": f"{DAY} {EVENING.hour}:02"}, "ｴﾗｰ"),
        ({"start": f"{DAY} 24:00"}, "midnight"),
        ({"start": NEXT_DAY}, "midnight"),
        ({"start": f"{DAY} 23:59:59", "end": DAY}, "last"),
    ],
)
def test_the_page_and_its_export_hold_what_was_asked_for(viewer, some, asked, expected):
    shown = viewer.get(PAGE, asked)
    assert [text.split()[0] for text in texts_on(shown)] == expected.split()
    assert [row["text"] for row in sheet(viewer.get(link(shown, 'class="export"')))] == texts_on(shown)


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({"start": "yesterday"}, "From (JST): Write a time such as"),
        ({"start": NEXT_DAY, "end": DAY}, "ends before it starts"),
        ({"text": "a\0b"}, "Null characters"),
        ({"text": "x" * 101}, "at most 100"),
        ({"after": "99999999999999999999-1"}, "link to this page is damaged"),
        ({"level": "loud"}, "valid choice"),
        ({"device": "<b>"}, "slug"),
    ],
)
def test_a_bad_filter_names_its_cause_and_shows_no_lines(viewer, some, asked, cause):
    shown = viewer.get(PAGE, asked)
    assert (shown.status_code, texts_on(shown)) == (400, [])
    assert cause in shown.text
    assert "No lines" not in shown.text


def test_paging_gives_each_line_once_while_more_arrive(viewer, monkeypatch):
    monkeypatch.setattr(page, "LINES_A_PAGE", 4)
    for number in range(12):
        add(f"line {number}", number // 5, log=Log.values[number % 2])
    seen, query = [], "?text=line"
    while query:
        shown = viewer.get(PAGE + query)
        seen, query = seen + texts_on(shown), link(shown, 'rel="next"')
        add("line that came meanwhile", 100)
    assert seen == [f"line {number}" for number in reversed(range(12))]


def test_awkward_text_stays_text(viewer):
    for text in [*AWKWARD, "nul\0 esc\x1b[2J \u202eturned \ud800"]:
        add(text)
    shown = viewer.get(PAGE)
    assert texts_on(shown)[::-1] == [*AWKWARD, r"nul\x00 esc\x1b[2J \u202eturned \ud800"]
    assert "<script>alert" not in shown.text + viewer.get(PAGE, {"text": AWKWARD[0]}).text


def test_a_flood_is_shown_whatever_the_filter(viewer):
    limiter = Limiter(Origin.SYSLOG, each=Rate(1, 1), overall=Rate(1, 1))
    limiter.count_dropped("192.0.2.7", 12345)
    floods.report(limiter, timezone.now())
    assert "12,345, lately most from 192.0.2.7" in viewer.get(PAGE, {"device": "other"}).text


def test_another_page_can_show_the_latest_lines(some, django_assert_num_queries):
    template = Template('{% load log_lines %}{% latest_log device="relay" log="error" count=2 %}')
    with django_assert_num_queries(1):
        shown = template.render(Context())
    assert ["midnight" in shown, "last of" in shown, "fan" in shown] == [True, True, False]
    assert 'href="/station/logs/?device=relay&amp;log=error"' in shown
    assert "Time (JST)" in shown


@pytest.mark.skipif(connection.vendor != "sqlite", reason="PostgreSQL plans by its statistics")
def test_a_search_for_words_walks_one_index_that_holds_them(db):
    (lines,) = Search(device="relay", site="kanto", level=Level.ERROR, text="fan").sources()
    plan = lines.order_by("-at", "-id").values("id").explain()
    assert "COVERING INDEX line_by_time" in plan
    assert "TEMP B-TREE" not in plan


def test_the_stations_own_notes_are_shown_in_japanese_and_other_machines_words_as_they_came(viewer):
    version = _("%(series)s version %(version)d", series=_("live"), version=2)
    notes = [version, _("sites: %(count)d", count=5), _("the clutter map does not hold this elevation")]
    text = "live version 2; sites: 5; the clutter map does not hold this elevation"
    add(joined("; ", notes), 1, log=Log.PROCESS, work="frame", result="done")
    add(text, 0, log=Log.PROCESS, work="frame", result="done", origin=Origin.SYSLOG)
    shown = texts_on(viewer.get(PAGE, headers={"Accept-Language": "ja"}))
    assert shown == ["実況 第 2 版; 5 サイト; この仰角のクラッタマップがありません", text]


@pytest.mark.parametrize("language", ["en", "ja"])
def test_every_word_that_a_line_shows_in_either_language_finds_it(viewer, language):
    columns = {"log": Log.PROCESS, "work": "sweep", "result": "refused", "level": Level.WARNING}
    add(about("a.h5", _("the sweep has no reflectivity")), 2, site="kanto", simulated=True, **columns)
    add("stored by an earlier release", 1, log=Log.PROCESS, work="frame", result="done")
    add("fan", device="", sender="192.0.2.9", origin=Origin.TRAP, proven=False, level=Level.ERROR)
    refusal, old, trap = texts_on(viewer.get(PAGE, {"lang": language}))
    found_by = {
        refusal: ["refused", "反射強度", "REFLECTIVITY a.h5", "スイープ warning", "kanto", "simulated"],
        old: ["完了", "done", "earlier 完了 relay"],
        trap: ["192.0.2.9", "トラップ", "unproven", "ｴﾗｰ"],
    }
    for text, searches in found_by.items():
        for words in searches:
            assert texts_on(viewer.get(PAGE, {"text": words, "lang": language})) == [text], words
    for words in "refused 完了", "%(0)s", "station":
        assert texts_on(viewer.get(PAGE, {"text": words, "lang": language})) == [], words
