"""The board in Chromium. benchmarks/board_drill.py does the same to real processes, against the clock."""

from datetime import timedelta

import pytest
from django.contrib.sessions.models import Session
from django.utils import timezone
from playwright.sync_api import expect

from monitoring.alarms import engine
from monitoring.alarms.models import Alarm
from monitoring.alarms.registry import all_checks
from monitoring.devices import inventory, poller
from tests.accessibility import serious_faults
from tests.callers import caller
from tests.monitoring.alarms.bench import AWKWARD, Bench, on
from tests.monitoring.board import ear, nation
from tests.snmpd import Snmpd

pytestmark = pytest.mark.whole_station

CUT_SHORT = "all => all.filter(e => e.scrollWidth > e.clientWidth).map(e => e.textContent)"


@pytest.fixture
def clock(station_url, monkeypatch):
    """It stands still, so that no pulse grows old on a slow machine."""
    bench = Bench()
    monkeypatch.setattr("django.utils.timezone.now", lambda: bench.now)
    nation.beat()
    nation.sweeps(bench.now)
    nation.frame(bench.now)
    return bench


@pytest.fixture
def board(clock, new_page, station_url):
    def opened(width=1366, height=768, language="en", who="viewer session"):
        page, cookies = (
            new_page(viewport={"width": width, "height": height}),
            caller(who).cookies,
        )
        page.context.add_cookies(
            [{"name": name, "value": each.value, "url": station_url} for name, each in cookies.items()]
        )
        ear.listen(page.context)
        page.goto(f"/station/?lang={language}")
        return page

    return opened


def test_an_agent_stops_the_board_turns_and_sounds_and_after_its_restart_it_clears(board, clock):
    def three_polls():
        for _ in range(3):
            clock.now += timedelta(seconds=30)
            poller.poll(timezone.now)
            engine.evaluate({"devices": all_checks()["devices"]}, clock.now)
            nation.beat()

    with Snmpd() as snmpd:
        fields = {"name": AWKWARD, "ignored_disks": ["*"], **inventory.fields_for(snmpd.agent())}
        inventory.save("relay", fields, author="test")
        poller.poll(timezone.now)
        page = board()
        link = page.locator("li:has(#device-relay) .sign").last
        expect(link).to_have_text("Well")
        page.get_by_role("button", name="The browser blocks sound").click()
        expect(page.locator("#allow-sound")).to_be_hidden()

        snmpd.stop()
        three_polls()
        expect(link).to_have_text("Critical")
        expect(page.locator("#headline")).to_have_text("Alarms: 1. Sounding: 1.")
        expect(page.locator(".alarms p > a")).to_contain_text("<script>alert(1)</script> 雨雲")
        ear.hear_sound(page)

        page.get_by_role("button", name="Acknowledge", exact=True).press("Enter")
        expect(page.locator(".alarms")).to_contain_text("Acknowledged by viewer")
        ear.hear_quiet(page)

        snmpd.start()
        three_polls()
        expect(link).to_have_text("Well")
        expect(page.locator("#open-alarms")).not_to_contain_text("Acknowledged by viewer")
        assert Alarm.objects.get(name="unreachable").closed_at


def test_the_board_says_so_when_the_workers_the_connection_or_the_session_die(board):
    page, well = board(), ".state.ok:visible"
    page.locator("#allow-sound").click()
    nation.beat(but=["workers", "alarms"])
    expect(page.locator("#headline")).to_contain_text("Stopped: Workers, Alarm checks.")
    expect(page.locator(well)).to_have_count(0)
    ear.hear_sound(page)
    page.get_by_role("button", name="Silence here").click()
    ear.hear_quiet(page)
    nation.beat()
    expect(page.locator("#headline")).to_have_text("All is well.")

    page.context.set_offline(True)
    expect(page.get_by_text("The station does not answer")).to_be_visible()
    expect(page.locator(well)).to_have_count(0)
    expect(page.get_by_text("All is well.")).to_be_hidden()
    ear.hear_sound(page)
    page.context.set_offline(False)
    expect(page.locator("#site-grid").locator(well)).to_have_count(65)

    Session.objects.all().delete()
    expect(page.get_by_text("Your session has ended")).to_be_visible()
    expect(page.locator(well)).to_have_count(0)


def test_a_nation_fits_one_screen_and_an_alarm_leads_to_its_cause(board, clock):
    nation.devices(80, clock.now)
    for number in range(30):
        clock.put(on(f"device-{number}"), "critical", behind=(on("device-0"),) * (number % 2))
    clock.wait(1)
    for width, height, language in (1920, 1080, "ja"), (1366, 768, "en"):
        page = board(width, height, language)
        assert page.evaluate(
            "[document.documentElement.scrollWidth, document.documentElement.scrollHeight]"
        ) == [
            width,
            height,
        ]
        assert page.locator(".board-sites .board-scroll").evaluate("e => e.scrollHeight <= e.clientHeight")
        expect(page.locator("#site-grid a")).to_have_count(65)
        expect(page.locator("#map-sites .marker")).to_have_count(65)
        assert page.locator(".site-name, .stage li").evaluate_all(CUT_SHORT) == []
        assert page.locator(".board-alarms").bounding_box()["width"] > 0.45 * width
        assert page.locator(".masthead").bounding_box()["height"] < height / 15
    assert serious_faults(page) == []
    page.get_by_role("button", name="Dark theme").click()
    assert serious_faults(page) == []
    page.locator(".alarms > li:has(details) > p > a").click()
    expect(page.locator("h2")).to_contain_text("device-0")
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    expect(page.locator(".alarms")).to_contain_text("It is down.")


def test_on_a_phone_an_alarm_says_what_to_do_and_is_taken_in_hand_and_handed_over(board, clock):
    clock.see(on("relay", "link_down", "eth1"), "critical")
    page = board(390, 800, "ja")
    expect(page.locator("#open-alarms .advice")).to_have_text(
        "対処 ケーブルと両端のポートを確認してください。"
    )
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    page.get_by_role("link", name="経過とメモ").click()
    page.get_by_label("担当者").select_option("viewer")
    page.get_by_role("button", name="担当者を保存").click()
    expect(page.locator(".alarms")).to_contain_text("担当：viewer")
    page.get_by_label("コメント").fill("<b>業者</b>に連絡済み")
    page.get_by_role("button", name="メモを追加").click()
    page.locator(".menu summary", has_text="当直").click()
    page.get_by_role("link", name="引継ぎ簿").click()
    page.get_by_label("次の当直への申し送り").fill("23時に到着予定")
    page.get_by_role("button", name="メモを追加").click()
    expect(page.locator(".written")).to_have_text(["23時に到着予定", "<b>業者</b>に連絡済み"])
    page.get_by_role("link", name="監視盤").click()
    expect(page.locator("#last-note")).to_contain_text("23時に到着予定")
    expect(page.locator("#open-alarms")).to_contain_text("<b>業者</b>に連絡済み")


def test_the_phones_header_splits_no_word_and_overprints_nothing(board):
    page = board(390, 800, "en", "admin session")
    for width in 390, 360, 320:
        page.set_viewport_size({"width": width, "height": 800})
        who, theme = (page.locator(each).bounding_box() for each in (".who", "#theme"))
        own = page.locator(".own").bounding_box()
        assert who["height"] < 30  # one line
        assert who["x"] + who["width"] <= theme["x"] + 1 <= own["x"] + own["width"] - theme["width"] + 2
        assert page.evaluate("document.documentElement.scrollWidth") == width
