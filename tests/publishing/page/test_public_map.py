"""The public map in a real Chromium. Noon UTC is 21:00 JST."""

import re
from datetime import timedelta

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from processing.records.mesh import BlockId
from publishing import periods
from tests.publishing.frames import NOON, TOKYO, at, store, tokyo
from tests.publishing.page.looking import (
    PHONE,
    commonest_colour,
    first_sights,
    looks_missing,
    views_of,
    wait_for_rain,
)

# The share of the pane that no tile covers, at its worst during a quick drag.
WATCH_COVER = """() => {
  window.bare = 0;
  (function look() {
    const pane = document.querySelector(".pane").getBoundingClientRect();
    const tiles = document.querySelectorAll('.leaflet-layer[style*="opacity: 1"] .leaflet-tile');
    const areas = [...tiles].map((tile) => tile.getBoundingClientRect()).map((box) =>
      Math.max(0, Math.min(box.right, pane.right) - Math.max(box.left, pane.left)) *
      Math.max(0, Math.min(box.bottom, pane.bottom) - Math.max(box.top, pane.top)));
    bare = Math.max(bare, 1 - areas.reduce((sum, area) => sum + area, 0) / pane.width / pane.height);
    requestAnimationFrame(look);
  })();
}"""


def test_a_simulated_film_plays_by_itself_without_flicker(new_page):
    for minute in range(0, 31, 10):
        store(at(minute), tokyo(minute + 1), held_min=10, simulated=True)
    page = new_page()
    page.goto("/")
    expect(page.get_by_text("This is not real rain.")).to_be_visible()
    expect(page.locator("#play")).to_have_text("Pause")
    expect(page.locator("#time")).not_to_have_text("21:30")
    assert first_sights(page, 4) == ["21:00 1200", "21:10 1210", "21:20 1220", "21:30 1230"]

    page.locator(".pane").click()
    expect(page.locator("#play")).to_have_text("Play")
    expect(page.locator(".reading")).to_contain_text(re.compile("mm/h.*SIMULATED"))
    minute = int(page.locator("#time").inner_text()[-2:])
    expect(page.locator(".reading strong")).to_have_text(f"{minute + 1}.0 mm/h")


def test_a_fresh_simulated_film_shows_the_present_until_it_has_filled_in(new_page):
    now = timezone.now().replace(second=0, microsecond=0)
    for back in (0, 10):
        store(now - timedelta(minutes=back), held_min=9, simulated=True)
    page = new_page()
    page.goto("/")
    wait_for_rain(page)
    expect(page.locator("#play")).to_have_text("Play")
    for back in (20, 30):
        store(now - timedelta(minutes=back), held_min=9, simulated=True)
    expect(page.locator("#play")).to_have_text("Pause")


@pytest.mark.parametrize(("simulated", "motion"), [(False, "no-preference"), (True, "reduce")])
def test_real_rain_and_reduced_motion_keep_still(new_page, simulated, motion):
    for minute in (0, 5):
        store(at(minute), simulated=simulated)
    page = new_page(reduced_motion=motion)
    page.goto("/")
    wait_for_rain(page)
    expect(page.locator("#play")).to_have_text("Play")
    expect(page.locator("#simulated")).to_be_visible(visible=simulated)
    expect(page.locator("#auto, #history, #why, #downloads")).to_have_count(0)


def test_the_keyboard_reads_values_and_steps_through_the_film(new_page):
    store(NOON, tokyo(0))
    store(at(10), left_out=["funabashi"])
    page = new_page()
    page.goto("/")
    wait_for_rain(page)
    red, green, blue = commonest_colour(page)
    assert min(red, green) > 220 > 60 > blue
    expect(page.locator("#left-out")).to_contain_text("Funabashi")
    expect(page.locator(".range")).to_have_count(2)
    page.get_by_role("button", name="4 panes").press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator(".reading")).to_contain_text(re.compile(r"25\.0 mm/h.*21:10 JST.*Kdp"))
    expect(page.locator("#course")).to_contain_text("Peak: 25.0 mm/h at 21:10. 5 of 7 steps are missing")
    assert page.locator("#course g").evaluate_all(
        "(all) => all.map((g) => [...g.querySelectorAll('.gap, .base, .bar')].map((e) => e.classList[0]))"
    ) == [*[["gap"]] * 4, ["base"], ["gap"], ["bar", "base"]]

    page.locator("#step").press("ArrowLeft")
    expect(page.locator(".clock")).to_contain_text(re.compile("21:05.*No data"))
    expect(page.locator(".reading strong")).to_have_text("No data")
    page.locator("#step").press("ArrowLeft")
    expect(page.locator(".reading strong")).to_have_text("Dry")
    page.get_by_label("Close").press("Escape")
    expect(page.locator(".pane")).to_be_focused()
    assert not looks_missing(page)
    page.locator("#step").press("ArrowLeft")
    expect(page.locator("#time")).to_have_text("20:55")
    expect(page.get_by_text("It may have rained")).to_be_visible()
    assert looks_missing(page)


def test_four_panes_keep_their_own_views_in_the_url_and_play_on_one_clock(new_page):
    for minute in range(0, 31, 15):
        store(at(minute), held_min=15)
    page = new_page(reduced_motion="reduce")
    page.goto("/")
    page.get_by_role("button", name="4 panes").click()
    wait_for_rain(page)
    before = views_of(page)
    page.get_by_label("Pane 3.").focus()
    page.get_by_role("button", name="Detail").click()
    page.get_by_label("Pane 3.").press("ArrowUp")
    expect(page).not_to_have_url(re.compile(f"map=11/{before[2][1]:.4f}"))
    after = views_of(page)
    assert [one == other for one, other in zip(before, after, strict=True)] == [True, True, False, True]
    assert after[2][0] == 11

    again = new_page()
    again.goto(page.url)
    wait_for_rain(again)
    again.get_by_role("button", name="Play").click()
    assert first_sights(again, 3) == [f"21:{m} " + ",".join([f"12{m}"] * 4) for m in ("00", "15", "30")]
    assert views_of(again) == [pytest.approx(view, abs=0.01) for view in views_of(page)]
    again.get_by_role("button", name="4 panes").click()
    expect(again.locator(".pane")).to_have_count(1)


def test_the_colour_blind_legend_colours_the_map_and_is_remembered(new_page):
    store(NOON, tokyo(15))
    page = new_page()
    page.goto("/#map=99/nonsense&point=95,0")
    wait_for_rain(page)
    assert commonest_colour(page)[2] > 235
    page.get_by_label("Colour-blind legend").check()
    expect(page.locator('#legends [fill="#0A2585"]')).to_be_visible()
    assert "legend=colour-blind" in page.url
    page.goto("/")
    wait_for_rain(page)
    expect(page.locator('#legends [fill="#0038FF"]')).to_be_hidden()
    assert commonest_colour(page) == pytest.approx((46, 68, 147), abs=10)


def test_a_period_opens_at_its_own_place_on_a_phone_in_both_languages(new_page):
    store(NOON, {BlockId(76, 4): tokyo()[TOKYO]}, simulated=True)  # so that there are two banners
    store(at(9000))
    page = new_page(locale="ja-JP", **PHONE)
    page.goto(periods.link(NOON, NOON))
    wait_for_rain(page)
    expect(page.locator(".clock")).to_contain_text(re.compile("21:00 2023年8月1日 JST .*前"))
    expect(page.locator("#legends")).to_be_in_viewport(ratio=0.99)
    page.get_by_label("観測範囲").uncheck()  # below the first screen
    page.locator(".pane").tap()
    expect(page.locator("#point")).to_contain_text(
        re.compile(r"レーダによる観測値.*5[01]\.\d+°N 4\.\d+°E", re.S)
    )

    page.get_by_role("link", name="English").tap()
    expect(page.locator(".clock")).to_contain_text(re.compile("21:00 Aug 1, 2023 JST .* ago"))
    expect(page.get_by_text("This is a past period")).to_be_visible()
    expect(page.locator(".reading strong")).to_have_text("25.0 mm/h")
    page.goto("/")
    expect(page.get_by_role("button", name="Reload")).to_be_visible()


def test_only_a_large_pane_that_shows_a_region_stretches_its_tiles(new_page):
    store(NOON, tokyo(30))
    for width, zoom, of_tiles in (1920, 8, 7), (1920, 9, 9), (500, 8, 8):
        page = new_page(viewport={"width": width, "height": 1000})
        page.goto(f"/#map={zoom}/{TOKYO[0]}/{TOKYO[1]}")
        wait_for_rain(page)
        drawn = page.locator(".leaflet-tile.drawn img").evaluate_all("all => all.map(each => each.src)")
        assert {int(url.split("/")[-3]) for url in drawn} == {of_tiles}


def test_tiles_that_fail_or_hang_look_missing(new_page):
    store(NOON, tokyo(0))
    page, waiting = new_page(), []
    page.route("**/pictures/**", lambda route: waiting.append(route))
    page.goto("/", wait_until="domcontentloaded")
    expect(page.locator(".radar")).to_be_visible()
    assert looks_missing(page)

    page.route("**/pictures/**", lambda route: route.abort())
    page.route("**/api/**", lambda route: route.abort())
    for route in waiting:
        route.abort()
    expect(page.get_by_text("Part of the map could not be loaded")).to_be_visible()
    assert looks_missing(page)
    page.locator(".pane").click()
    expect(page.locator(".reading")).to_contain_text("unknown")
    expect(page.locator("#course")).to_have_text("The course of the rain could not be fetched.")

    page.unroute_all()
    page.get_by_role("button", name="Reload").click()
    expect(page.locator("#failed")).to_be_hidden()
    expect(page.locator(".reading strong")).to_have_text("Dry")
    expect(page.locator("#course")).to_contain_text("No rain was measured.")


@pytest.mark.parametrize("status", [None, 429, 503])
def test_a_value_that_fails_to_come_is_not_no_data_and_is_asked_for_again(new_page, status):
    store(NOON, tokyo(0))
    page = new_page()
    page.route("**/api/**", lambda route: route.fulfill(status=status, json={}) if status else route.abort())
    page.goto("/")
    wait_for_rain(page)
    page.locator(".pane").click()
    expect(page.locator(".reading strong")).to_have_text("Not loaded")
    page.unroute_all()
    expect(page.locator(".reading strong")).to_have_text("Dry")
    expect(page.locator("#course")).to_contain_text("No rain was measured.")


def test_a_quick_drag_never_bares_the_base_map(new_page):
    store(NOON)
    page = new_page()
    page.goto("/")
    wait_for_rain(page)
    page.evaluate(WATCH_COVER)
    page.mouse.move(690, 300)
    page.mouse.down()
    page.mouse.move(10, 250, steps=12)
    page.mouse.up()
    wait_for_rain(page)
    assert page.evaluate("bare") < 0.01


@pytest.mark.parametrize("control", [".pane", ".leaflet-control-zoom-in"])
def test_using_a_frame_that_is_no_longer_public_brings_the_newest(new_page, control):
    store(at(2))
    page = new_page()
    page.goto("/")
    wait_for_rain(page)
    store(at(3))
    page.locator(control).click()
    expect(page.locator("#time")).to_have_text("21:03")
    expect(page.locator("#failed")).to_be_hidden()


def test_an_empty_station_says_so_and_finds_its_first_frame(new_page):
    page = new_page()
    page.goto("/")
    expect(page.get_by_text("no radar data yet")).to_be_visible()
    assert looks_missing(page)
    store(NOON)
    wait_for_rain(page)
    expect(page.get_by_text("no radar data yet")).to_be_hidden()
    page.locator(".pane").click()
    expect(page.locator(".reading strong")).to_have_text("25.0 mm/h")


def test_without_scripts_the_page_is_a_still_picture(new_page):
    store(NOON, simulated=True)
    page = new_page(java_script_enabled=False)
    page.goto("/")
    expect(page.get_by_alt_text("Rain map 2023-08-01 21:00 JST")).to_be_visible()
    expect(page.get_by_text("This is not real rain.")).to_be_visible()
    expect(page.locator(".console")).to_be_hidden()
