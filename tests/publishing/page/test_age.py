"""Old data says that it is old, whatever the reader's clock and caches do."""

import re
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest
from playwright.sync_api import expect

from tests.publishing.frames import store
from tests.publishing.page.looking import this_minute, wait_for_rain

FRESH = re.compile(r"^[2-6] minutes ago")


@pytest.fixture
def newest(transactional_db, home):
    return store(this_minute() - timedelta(minutes=2)).minute.time


def cut_off(page):
    page.route(re.compile(r":\d+/$"), lambda route: route.abort())


@pytest.mark.parametrize("year", [2001, 2101])
def test_a_page_left_open_ages_by_the_stations_clock_and_does_not_refresh(new_page, newest, year):
    page = new_page()
    page.clock.install(time=datetime(year, 1, 1, tzinfo=UTC))
    page.goto("/")
    wait_for_rain(page)
    expect(page.locator("#age")).to_have_text(FRESH)
    expect(page.locator("#old")).to_be_hidden()
    shown = page.locator("#time").inner_text()
    store(newest + timedelta(minutes=1))
    page.clock.fast_forward("20:00")
    expect(page.locator("#old")).to_contain_text(re.compile("2[2-6] minutes ago"))
    expect(page.locator("#time")).to_have_text(shown)
    page.get_by_role("button", name="Reload").click()
    expect(page.locator("#time")).not_to_have_text(shown)
    expect(page.locator("#old")).to_be_hidden()


def test_a_phone_that_wakes_offline_says_how_old_its_map_is(new_page, newest):
    page = new_page()
    page.clock.install(time=newest)
    page.goto("/")
    wait_for_rain(page)
    cut_off(page)
    page.clock.set_system_time(newest + timedelta(hours=8, minutes=30))  # in sleep only this clock runs
    expect(page.locator("#old")).to_contain_text("8 hours ago")

    page.clock.set_system_time(newest - timedelta(days=1))
    page.clock.run_for(2000)
    expect(page.locator("#old")).to_contain_text("8 hours ago")
    page.get_by_role("button", name="Reload").click()
    expect(page.get_by_text("The station cannot be reached.")).to_be_visible()

    page.unroute_all()
    page.evaluate("dispatchEvent(new Event('online'))")
    expect(page.locator("#age")).to_have_text(FRESH)


def test_a_page_that_a_cache_has_kept_says_how_old_it_is(new_page, newest):
    def from_a_cache(route):
        headers = {"Date": format_datetime(newest + timedelta(minutes=2), usegmt=True), "Age": "1800"}
        route.fulfill(headers=headers) if route.request.method == "HEAD" else route.fallback()

    page = new_page()
    page.route(re.compile(r":\d+/$"), from_a_cache)
    page.goto("/")
    expect(page.locator("#old")).to_contain_text("32 minutes ago")
