"""From an empty home to a map of Belgium, with no shell after the first command."""

import re

import pytest
from playwright.sync_api import expect

from tests import file_servers, processes, samples
from tests.callers import PASSWORD

pytestmark = pytest.mark.whole_station


def test_an_engineer_gets_the_belgian_files_fetched_and_mapped_in_brussels_time(browser, tmp_path):
    folder = samples.radar_files("belgium")[0].parent
    context = browser.new_context(locale="en-GB", timezone_id="Europe/Brussels")
    page, asked = context.new_page(), []
    page.on("request", lambda request: asked.append(request.url))

    def save(step):
        page.locator(f"#{step}").get_by_role("button", name="Save").click()
        expect(page.locator(f"#tick-{step}")).to_contain_text("done")

    with processes.Deployment(tmp_path / "home").run() as station, file_servers.http(folder) as files:
        page.goto(station.wait_to_say(r"(http://\S+/setup/\S+)")[1])
        page.get_by_label("User name").fill("an")
        for field in page.locator("[type=password]").all():
            field.fill(PASSWORD)
        page.get_by_role("button", name="Make the administrator").click()
        page.get_by_label("Station name").fill("Regen Vlaanderen")
        for step in "name", "zone", "language":
            save(step)
        page.locator("#radars").get_by_label(re.compile("^Name:")).fill("belgium")
        page.get_by_label("Address of the folder").fill(files)
        page.get_by_label("Files that are there already").select_option("all")
        page.get_by_role("button", name="Add the source").click()
        page.get_by_label("Days to keep without an archive").fill("30")
        save("storage")
        save("map")
        page.get_by_role("button", name="Go on without mail").click()
        expect(page.locator("#progress")).to_contain_text("The station is set up.", timeout=400_000)
        expect(page.locator("#tick-radars")).to_contain_text(re.compile(".+,.+,.+"), timeout=120_000)
        page.locator("#newest-map").click()
        expect(page.locator(".clock")).to_contain_text(re.compile(r"02:0\d.*2019 CEST"))
        expect(page.get_by_text(re.compile("^(Brussels|Antwerp(en)?|Gent)$")).first).to_be_visible()
        expect(page.get_by_role("button", name="Street map")).to_be_visible()
        assert all(url.startswith(processes.address_of(station)) for url in asked)
    context.close()
