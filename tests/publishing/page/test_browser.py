"""The page in a real Chromium. Noon UTC is 21:00 JST."""

import io
import re
from datetime import UTC, datetime

import pytest
from PIL import Image
from playwright.sync_api import expect

from processing.mesh import BlockId
from publishing import periods
from tests.publishing.frames import NOON, TOKYO, at, store, tokyo

# Notes the time and the rain in sight at each repaint.
WATCH = """() => {
  window.seen = new Set();
  (function look() {
    const layers = [...document.querySelectorAll(".leaflet-layer")].filter((l) => l.style.opacity === "1");
    const minutes = layers.map((layer) => layer.querySelector("img")?.src.match(/T(\\d{4})Z/)[1]);
    const gaps = layers.some((layer) => layer.querySelector(".leaflet-tile:not(.drawn)"));
    seen.add(`${document.getElementById("time").textContent} ${minutes}${gaps ? " with gaps" : ""}`);
    requestAnimationFrame(look);
  })();
}"""


def colour_near_centre(page):
    picture = Image.open(io.BytesIO(page.locator("#map").screenshot())).convert("RGB")
    return picture.getpixel((picture.width // 2 - 30, picture.height // 2))


def looks_missing(page):
    colour = colour_near_centre(page)
    return max(colour) < 215 and max(colour) - min(colour) < 12


def wait_for_rain(page):
    expect(page.locator('.leaflet-layer[style*="opacity: 1"] img').first).to_be_visible()


def test_a_simulated_film_plays_by_itself_without_flicker(new_page):
    for minute in range(0, 31, 10):
        store(at(minute), tokyo(minute + 1), held_min=10, simulated=True)
    page = new_page()
    page.goto("/")
    expect(page.get_by_text("This is not real rain.")).to_be_visible()
    expect(page.locator("#play")).to_have_text("Pause")
    page.evaluate(WATCH)
    page.evaluate("async () => { while (seen.size < 4) await new Promise(requestAnimationFrame); }")
    assert sorted(page.evaluate("[...seen]")) == ["21:00 1200", "21:10 1210", "21:20 1220", "21:30 1230"]

    page.locator("#map").click()
    expect(page.locator("#play")).to_have_text("Play")
    expect(page.locator(".reading")).to_contain_text("mm/h")
    minute = int(page.locator("#time").inner_text()[-2:])
    expect(page.locator(".reading strong")).to_have_text(f"{minute + 1}.0 mm/h")


@pytest.mark.parametrize(("simulated", "motion"), [(False, "no-preference"), (True, "reduce")])
def test_real_rain_and_reduced_motion_keep_still(new_page, simulated, motion):
    for minute in (0, 5):
        store(at(minute), simulated=simulated)
    page = new_page(reduced_motion=motion)
    page.goto("/")
    wait_for_rain(page)
    expect(page.locator("#play")).to_have_text("Play")
    expect(page.locator("#simulated")).to_be_visible(visible=simulated)


def test_the_keyboard_reads_values_and_steps_through_the_film(new_page):
    store(NOON, tokyo(0))
    store(at(10), left_out=["funabashi"])
    page = new_page()
    page.goto("/")
    wait_for_rain(page)
    red, green, blue = colour_near_centre(page)
    assert min(red, green) > 220 > 60 > blue
    expect(page.locator("#left-out")).to_contain_text("Funabashi")
    page.locator("#map").press("Enter")
    expect(page.locator(".reading")).to_contain_text(re.compile(r"25\.0 mm/h.*Kdp.*21:10 JST"))

    page.locator("#step").press("ArrowLeft")
    expect(page.locator(".clock")).to_contain_text(re.compile("21:05.*No data"))
    expect(page.locator(".reading strong")).to_have_text("No data")
    page.locator("#step").press("ArrowLeft")
    expect(page.locator(".reading strong")).to_have_text("Dry")
    page.get_by_label("Close").click()
    assert not looks_missing(page)
    page.locator("#step").press("ArrowLeft")
    expect(page.locator("#time")).to_have_text("20:55")
    assert looks_missing(page)


def test_a_period_opens_at_its_own_place_on_a_phone_in_both_languages(new_page):
    store(NOON, {BlockId(76, 4): tokyo()[TOKYO]})
    store(at(9000))
    page = new_page(locale="ja-JP", viewport={"width": 360, "height": 640}, has_touch=True, is_mobile=True)
    page.goto(periods.link(NOON, NOON))
    wait_for_rain(page)
    expect(page.locator(".clock")).to_contain_text(re.compile("21:00 2023年8月1日 JST .*前"))
    page.locator("#map").tap()
    expect(page.locator(".reading")).to_contain_text(re.compile(r"レーダによる観測値.*5[01]\.\d+°N 4\.\d+°E"))
    expect(page.locator(".small-print")).to_be_in_viewport(ratio=0.99)
    assert page.evaluate("document.documentElement.scrollWidth") == 360

    page.get_by_role("link", name="English").tap()
    expect(page.locator(".clock")).to_contain_text(re.compile("21:00 Aug 1, 2023 JST .* ago"))
    expect(page.get_by_text("This is a past period")).to_be_visible()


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
    expect(page.get_by_text("could not be loaded")).to_be_visible()
    assert looks_missing(page)
    page.locator("#map").click()
    expect(page.locator(".reading")).to_contain_text("unknown")

    page.unroute_all()
    page.get_by_role("button", name="Reload").click()
    expect(page.get_by_text("could not be loaded")).to_be_hidden()
    expect(page.locator(".reading strong")).to_have_text("Dry")


def test_a_page_left_open_ages_by_the_stations_clock_and_does_not_refresh(new_page, monkeypatch):
    store(NOON)
    monkeypatch.setattr("django.utils.timezone.now", lambda: at(2.1))
    page = new_page()
    page.clock.install(time=datetime(2001, 1, 1, tzinfo=UTC))
    page.goto("/")
    wait_for_rain(page)
    expect(page.locator("#age")).to_have_text("2 minutes ago")
    expect(page.locator("#old")).to_be_hidden()
    store(at(1))
    page.clock.fast_forward("20:00")
    expect(page.locator("#old")).to_contain_text("22 minutes ago")
    expect(page.locator("#time")).to_have_text("21:00")
    page.get_by_role("button", name="Reload").click()
    expect(page.locator("#time")).to_have_text("21:01")


@pytest.mark.parametrize("control", ["#map", ".leaflet-control-zoom-in"])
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
    page.locator("#map").click()
    expect(page.locator(".reading strong")).to_have_text("25.0 mm/h")
