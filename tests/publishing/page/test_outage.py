"""A map that is open when the web servers fail leads on to the emergency page."""

import re

import pytest
from playwright.sync_api import expect

from tests.publishing.frames import NOON, store
from tests.publishing.page.looking import signed_in, wait_for_rain


def open_and_fail(page, path, *, knows_scripts=True):
    """As the balancer answers. Browsers mark a script's request only over HTTPS and on loopback."""

    def answer(route):
        if knows_scripts and not route.request.is_navigation_request():
            route.fulfill(status=503, json={"detail": "Unavailable"})
        else:
            route.fulfill(body="<title>Emergency rain map</title>", content_type="text/html")

    store(NOON)
    page.goto(path)
    wait_for_rain(page)
    page.route(re.compile(r":\d+/(members/|emergency/)?$"), answer)
    page.get_by_role("button", name="Reload").click()


@pytest.mark.parametrize("knows_scripts", [True, False])
def test_reload_brings_the_emergency_page(new_page, knows_scripts):
    page = new_page()
    open_and_fail(page, "/", knows_scripts=knows_scripts)
    expect(page).to_have_title(re.compile("Emergency rain map"))


def test_members_keep_their_map_and_are_offered_the_emergency_page(new_page, station_url):
    page = signed_in(new_page(), station_url)
    open_and_fail(page, "/members/")
    page.get_by_role("link", name="Try the emergency map").click()
    expect(page).to_have_title(re.compile("Emergency rain map"))
