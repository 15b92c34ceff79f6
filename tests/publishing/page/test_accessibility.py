"""Both maps with every panel open, on rain that came through the real station."""

import re

import pytest
from playwright.sync_api import expect

from tests import sweeps
from tests.accessibility import serious_faults
from tests.publishing.page.looking import PHONE, WIDE, signed_in, wait_for_rain

POINT = "#point={},{}".format(*sweeps.near("kanto"))
WORDS = {
    "en": re.compile(r"Kanto.*Weight \d+%.*elevation.*Kdp-R \d+%.*Azimuth.*Weighted mean.*revision 1 ", re.S),
    "ja": re.compile(r"関東.*重み \d+%.*仰角.*Kdp-R 法 \d+%.*方位.*加重平均.*第1版", re.S),
}


def check(page):
    assert serious_faults(page) == []
    assert page.evaluate("document.documentElement.scrollWidth") == page.viewport_size["width"]


@pytest.mark.parametrize("language", WORDS)
def test_axe_finds_nothing_serious_wide_or_on_a_phone(new_page, station_url, station, language):
    station.live("kanto", 0, simulated=True)
    page = signed_in(new_page(locale=language, reduced_motion="reduce", **WIDE), station_url)

    def check_both_sizes():
        for size in (PHONE, WIDE):
            page.set_viewport_size(size["viewport"])
            check(page)

    page.goto(f"/{POINT}")
    page.locator("#four").click()
    wait_for_rain(page)
    page.locator("#query").fill("yoko")
    expect(page.locator("#results button").first).to_be_visible()
    check_both_sizes()

    page.goto(f"/members/{POINT}")
    page.locator("#why > summary").press("Enter")
    page.locator("#why li summary").first.press("Enter")
    expect(page.locator("#why")).to_contain_text(WORDS[language])
    check_both_sizes()
    page.locator("#open-downloads").click()
    check_both_sizes()
