"""Follow the guides in Chromium, in both languages, and keep their pictures in docs/images/.

    python -m tests.screenshots [GUIDE ...]

It starts the demo, and then a new station. Buttons and fields are found by the words that the guides use.
"""

import argparse
import gettext
import io
import re
import subprocess
import tempfile
from contextlib import ExitStack
from datetime import datetime, timedelta
from pathlib import Path

from PIL import Image
from playwright.sync_api import Error, expect, sync_playwright

from tests.processes import AMAGUMO, Deployment, address_of
from tests.programs import chromium

ROOT = Path(__file__).parents[1]
JAPANESE = gettext.translation("django", ROOT / "station/locale", ["ja"])
WIDE, TEXT = (1280, 760), (900, 760)  # the second is about as wide as a guide's text
PATIENCE_MS = 150_000
IN_THE_BASIN = "35.87,139.55"
_LOADED = "() => [...document.images].every((each) => each.complete || each.loading == 'lazy')"


class Reader:
    """One tab, in one language."""

    def __init__(self, browser, url, language, folder):
        self.language, self._folder = language, folder
        context = browser.new_context(base_url=url, locale=language, timezone_id="Asia/Tokyo")
        context.set_default_timeout(PATIENCE_MS)
        self.page = context.new_page()

    def says(self, english, context=None):
        if self.language == "en":
            return english
        return JAPANESE.pgettext(context, english) if context else JAPANESE.gettext(english)

    def types(self, english, japanese):
        return japanese if self.language == "ja" else english

    def resize(self, size):
        self.page.set_viewport_size({"width": size[0], "height": size[1]})

    def open(self, path, size=TEXT):
        self.resize(size)
        self.page.goto(path)

    def sign_in(self, name, password, path):
        self.page.context.clear_cookies()
        self.open(f"/login/?next={path}")
        self.fill("User name", name)
        self.fill("Password", password)
        self.press("Sign in")
        self.page.wait_for_url(lambda url: "/login/" not in url)

    def fill(self, label, text, within=None):
        (within or self.page).get_by_label(re.compile(rf"^\s*{re.escape(self.says(label))}")).first.fill(text)

    def press(self, name, within=None):
        (within or self.page).get_by_role("button", name=self.says(name), exact=True).first.click()

    def follow(self, name, context=None):
        self.page.locator("main").get_by_role("link", name=self.says(name, context)).first.click()

    def shoot(self, name, part=None, most_px=760):
        """The top of the window, or of one element."""
        self.page.wait_for_load_state()
        self.page.wait_for_function(_LOADED)
        png = self.page.locator(part).screenshot() if part else self.page.screenshot()
        picture = Image.open(io.BytesIO(png)).convert("RGB")
        picture = picture.crop((0, 0, picture.width, min(picture.height, most_px)))
        path = self._folder / (f"{name}.png" if self.language == "en" else f"{name}.{self.language}.png")
        picture.quantize(256, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE).save(path, optimize=True)
        print(f"{path}: {path.stat().st_size // 1000} kB", flush=True)


def follow_a_storm(readers, passwords):
    for reader in readers:
        page = reader.page
        reader.sign_in("demo-map", passwords["demo-map"], "/members/watches/")
        while page.locator("#watches tbody tr").count():  # of an earlier reader
            reader.follow("Change", "watch")
            reader.press("Remove this watch")
            page.wait_for_url("**/watches/")
        reader.open("/members/basins/")
        reader.follow("(demo)")
        page.wait_for_url(re.compile(r"/basins/\d+/"))
        basin = page.url
        reader.follow("Watch this basin")
        reader.fill("Caution level", "1")
        reader.fill("Danger level", "5")
        reader.press("Save")
        expect(page.locator("#notices [name=acknowledge]").first).to_be_visible()
        expect(page.locator("#watches .state.unknown")).to_have_count(0)
        reader.shoot("watch", most_px=456)
        reader.press("Acknowledge")
        expect(page.locator("#notices [name=acknowledge]")).to_have_count(0)

        reader.open(f"/members/#map=9/35.9/139.65&point={IN_THE_BASIN}", WIDE)
        expect(page.locator("#future")).to_be_visible()
        page.locator("#show-gauges").uncheck()
        page.locator("#step").press("End")
        for _ in range(6):
            page.locator("#step").press("ArrowLeft")
        page.locator("#step").blur()
        expect(page.locator("#ahead")).to_be_visible()
        expect(page.locator("#outlook .summary")).to_be_visible()
        shown = page.locator('.leaflet-tile-pane .leaflet-layer[style*="opacity: 1"]')
        expect(shown.locator("img").first).to_be_attached()
        expect(shown.locator(".leaflet-tile:not(.drawn)")).to_have_count(0)
        reader.shoot("map")

        reader.open(basin, (900, 900))
        page.locator("main a[href*='hours=6']").first.click()
        page.wait_for_url(re.compile("hours=6"))
        reader.shoot("basin", most_px=900)
        end = datetime.fromisoformat(page.locator("[name=end]").input_value())
        page.locator("[name=start]").fill(f"{end - timedelta(minutes=50):%Y-%m-%dT%H:%M}")
        reader.press("Show")
        page.wait_for_url(re.compile("start="))
        reader.follow("Event report")
        expect(page.locator("#peaks")).to_be_visible()
        reader.shoot("report", most_px=720)


def night_duty(readers, passwords):
    for reader in readers:
        reader.sign_in("demo-admin", passwords["demo-admin"], "/station/sites/yattajima/")
        reader.follow("Echo class", "flag")
        expect(reader.page.locator("#sweep-picture img[src*=qf-echo]")).to_be_visible()
        reader.shoot("echo", "#sweep-picture img", most_px=800)

    first = readers[0]
    first.open("/station/", WIDE)
    for button in map(first.page.locator, ("#acknowledge-all", "#acknowledge-rain")):
        if button.count():
            button.click()
            expect(button).to_have_count(0)
    first.open("/station/demo/")
    first.press("Trip the transmitter", first.page.locator("tr", has_text="sim-ujiie"))
    expect(first.page.locator("button.broken")).to_be_visible()
    for reader in readers:
        reader.open("/station/", WIDE)
        alarm = reader.page.locator("#open-alarms li.sounding [href*=sim-ujiie]").first
        expect(alarm).to_be_visible()
        expect(reader.page.locator("#site-grid .is-critical #site-ujiie")).to_be_visible()
        reader.page.locator("#alarms-title").click()  # a browser allows sound once the page is touched
        reader.shoot("board")
        alarm.click()
        reader.resize(TEXT)
        reader.follow("Radar console")
        expect(reader.page.locator("#command-restart")).to_be_visible()
        reader.shoot("console", most_px=660)
    first.follow("Restart the radar")
    first.fill("Reason, for the audit trail", "The transmitter tripped")
    first.press("Send to the radar")
    expect(first.page.locator("#radar-faults")).to_have_text("None")


def change_a_constant(readers, passwords):
    for reader in readers:
        page = reader.page
        reader.sign_in("demo-admin", passwords["demo-admin"], "/station/constants/site/kanto/")
        reader.resize((1100, 1000))
        page.locator("#radarproc_zh_offset input").fill("2")
        reader.press("Preview")
        expect(page.locator("figure > img")).to_have_count(3)
        reader.shoot("preview", "#proposed")
        page.locator("#why").fill(reader.types("Reads 2 dB low", "2 dB 低いため"))
        reader.press("Save")
        expect(page.locator(".banner.done")).to_be_visible()

        reader.open("/station/revisions/")
        page.locator("th", has_text=reader.says("in force")).get_by_role("link").click()
        undo = page.locator("a[href*=roll-back]")
        expect(undo).to_be_visible()
        reader.shoot("revision", most_px=400)
        undo.click()
        page.locator("#why").fill(reader.types("Only practice", "練習のため"))
        reader.press("Save")
        expect(page.locator(".banner.done")).to_be_visible()


def set_up(browser, language, folder, scratch):
    with Deployment(scratch / language).run() as station:
        reader = Reader(browser, address_of(station), language, folder)
        page = reader.page

        def save(step):
            reader.press("Save", page.locator(f"#{step}"))
            expect(page.locator(f"#tick-{step}")).to_contain_text(reader.says("done", "set-up"))

        reader.open(station.wait_to_say(r"To set the station up.*(http://\S+)")[1])
        reader.fill("User name", "sato")
        for field in page.locator("[type=password]").all():
            field.fill("rain over the Tone river")
        reader.press("Make the administrator")
        reader.fill("Station name", reader.types("Tone River Office", "利根川事務所"))
        for step in "name", "zone", "language":
            save(step)
        reader.fill("Name", "radars", page.locator("#radars"))
        reader.fill("Address of the folder", "/tmp/radars/raw")
        page.evaluate("scrollTo(0, 0)")
        reader.shoot("set-up")
        reader.fill("Address of the folder", str(scratch / "raw"))
        reader.press("Add the source")
        reader.fill("Days to keep without an archive", "30")
        for step in "storage", "map":
            save(step)
        reader.press("Go on without mail")
        expect(page.locator("#newest-map")).to_be_visible()
        page.context.close()


ON_THE_DEMO = {
    "follow-a-storm": follow_a_storm,
    "change-a-constant": change_a_constant,
    "night-duty": night_duty,
}
GUIDES = [*ON_THE_DEMO, "set-up"]


def on_the_demo(browser, guides, folder, scratch, printed):
    with ExitStack() as stack:
        if not printed:
            deployment = Deployment(scratch / "demo")
            demo = stack.enter_context(deployment.run("--demo"))
            demo.wait_to_say("planted difference")
            for minutes in range(10, 61, 10):  # each wait has a limit of its own
                demo.wait_for(lambda minutes=minutes: len(deployment.listed()) >= minutes)
            printed = demo.output
        url = re.search(r"Simulated rain: (\S+)", printed)[1]
        passwords = dict(re.findall(r"^  (demo-\w+) +(\S+)$", printed, re.MULTILINE))
        readers = [Reader(browser, url, language, folder) for language in ("en", "ja")]
        for guide in guides:
            try:
                ON_THE_DEMO[guide](readers, passwords)
            except (AssertionError, Error):
                for reader in readers:
                    reader.shoot("where-it-failed")
                raise
        for reader in readers:
            reader.page.context.close()


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("guides", nargs="*", metavar="GUIDE", help=f"of {', '.join(GUIDES)} (default: all)")
    parser.add_argument("--out", type=Path, default=ROOT / "docs/images", metavar="DIR")
    parser.add_argument("--demo", type=Path, metavar="FILE", help="what a demo that is running has printed")
    args = parser.parse_args()
    if unknown := set(guides := args.guides or GUIDES) - set(GUIDES):
        parser.error(f"there is no guide {min(unknown)}")
    args.out.mkdir(parents=True, exist_ok=True)
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as scratch:
        browser = playwright.chromium.launch(executable_path=chromium())
        if chosen := [guide for guide in guides if guide in ON_THE_DEMO]:
            on_the_demo(browser, chosen, args.out, Path(scratch), args.demo and args.demo.read_text())
        if "set-up" in guides:
            simulate = [*AMAGUMO, "simulate", "--out", scratch, "--sites", "kanto,", "--minutes", "2"]
            subprocess.run(simulate, check=True)
            for language in "en", "ja":
                set_up(browser, language, args.out, Path(scratch))


if __name__ == "__main__":
    main()
