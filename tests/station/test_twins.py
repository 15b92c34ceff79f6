"""Two real stations, and a real browser at both."""

import re
import socket
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests import sweeps
from tests.processes import AMAGUMO, Deployment, address_of, get
from tests.twins import twins

pytestmark = pytest.mark.whole_station

PINK = "rgb(255, 214, 231)"


def test_an_edit_at_one_is_pink_at_both_until_it_is_adopted(browser, tmp_path):
    with twins(tmp_path) as (kanto, kinki), browser.new_context(locale="en-US") as context:
        context.set_default_timeout(120_000)

        def minute(number):
            """What each station finds of it."""
            for station in kanto, kinki:
                sweeps.mlit(station.deployment.inbox, "kanto", number, 5.0)

            def verdict(station):
                rows = station.api("twin/agreement/")
                judged = len(rows) > number // 5 and rows[0]["verdict"] in ("same", "different")
                return judged and (rows[0]["verdict"], rows[0]["causes"])

            return [each.process.wait_for(lambda each=each: verdict(each)) for each in (kanto, kinki)]

        screens = [station.sign_in(context, "/station/twin/") for station in (kanto, kinki)]
        for screen in screens:
            expect(screen.locator("#twin-status")).to_contain_text("the same as ours")
        assert minute(0) == [("same", {})] * 2

        form = context.new_page()
        form.goto(f"{kanto.url}/station/constants/site/kanto/")
        form.locator("#radarproc_zh_offset input").fill("2")
        form.get_by_role("button", name="Preview").click()
        expect(form.locator("figure > img")).to_have_count(3)
        form.locator("[name=why]").fill("reads low")
        form.get_by_role("button", name="Save").click()
        for screen in screens:
            row = screen.locator("#twin-values tr", has_text="radarproc_zh_offset")
            expect(row).to_have_css("background-color", PINK)
            expect(row).to_contain_text("differs")
        assert minute(5) == [("different", {"constants": ["kanto"]})] * 2
        kanto.process.wait_for(
            lambda: kanto.api("devices/")[0]["revision"] == kanto.api("constants/")["revision"]
        )

        screens[1].get_by_role("link", name="Adopt the twin's value").click()
        screens[1].get_by_role("button", name="Save").click()
        for screen in screens:
            expect(screen.locator("#twin-status")).to_contain_text("the same as ours")
        assert minute(10) == [("same", {})] * 2
        assert "no differences" in kanto.command("constants", "diff", "--twin")

        kinki.process.stop()
        expect(screens[0].locator("#twin-status")).to_contain_text(
            re.compile("cannot be reached.* s old", re.S)
        )
        expect(screens[0].locator("body")).not_to_contain_text("No differences")
        expect(screens[1].locator("#lost")).to_be_visible()
        assert "Traceback" not in kanto.process.output + kinki.process.output


def test_the_demo_has_rain_devices_fresh_accounts_and_a_twin_and_leaves_none_in_service(browser, tmp_path):
    deployment = Deployment(tmp_path)
    with deployment.run("--demo") as demo, browser.new_context(locale="en-US") as context:
        twin_url = demo.wait_to_say(r"planted difference.*(http://\S+)")[1]
        demo.wait_for(lambda: len(get(f"{address_of(demo)}/api/v1/frames/")) >= 7)  # the whole film
        for url in f"{address_of(demo)}/station/twin/", twin_url:
            page = context.new_page()
            page.goto(url)
            page.fill("[name=username]", "demo-viewer")
            page.fill("[name=password]", re.search(r"demo-viewer +(\S+)", demo.output)[1])
            page.keyboard.press("Enter")
            expect(page.locator("#twin-status")).to_contain_text("1 value differs")
            expect(page.locator("#twin-values tr.differs")).to_contain_text("funabashi")
        demo.wait_for(lambda: len(deployment.query("SELECT 1 FROM console_report WHERE state = 1")) == 5)
        assert "Traceback" not in demo.output
        demo.popen.kill()

    def twin_has_ended():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", urlsplit(twin_url).port)) != 0

    with deployment.run() as station:
        address_of(station)
        station.wait_for(twin_has_ended)
        assert deployment.query("SELECT username FROM accounts_user WHERE is_active") == []
        assert deployment.query("SELECT 1 FROM devices_equipment WHERE host != ''") == []
        with deployment.start(*AMAGUMO, "constants", "diff", "--twin") as diff:
            diff.popen.wait()
            assert "no twin is set" in diff.output
