"""The bytes that a first visit to / transfers, headers included, from a real `amagumo run` to Chromium.

uv run python -m benchmarks.first_view

It rains widely and roughly, which compresses worst. The film stands still, as it does for real rain. Beside
each figure is the size of the same files uncompressed.
"""

import os
import sys
from collections import Counter
from datetime import timedelta

from playwright.sync_api import Browser, sync_playwright

from benchmarks import wide_rain
from constants.network import network
from tests.processes import AMAGUMO, Process, address_of
from tests.programs import chromium

TARGET_KB = 400
SCREENS = {"phone": (390, 750), "laptop": (1280, 720), "desktop": (1920, 1000)}
VIEWS = {
    "all Japan": "/",
    "Kanto": "/#map=8/35.9/139.6",
    "Kanto, closer": "/#map=9/35.9/139.6",
    "Tokyo": "/#map=11/35.68/139.77",
}
KINDS = {"/pictures/": "rain", "/basemap/": "base map", "/static/": "code", "/": "page"}
COLUMNS = (*KINDS.values(), "all", "uncompressed")


def store_film() -> None:
    from django.utils import timezone

    from tests.publishing.frames import store

    now = timezone.now().replace(second=0, microsecond=0)
    for back_min in range(30, -1, -5):
        # Only the newest frame's tiles are fetched, but the page names every frame and radar.
        frame = store(now - timedelta(minutes=back_min), {} if back_min else wide_rain.national(), held_min=5)
        frame.manifest["sweeps"] = [{"site": site} for site in network()]
        frame.save()


def visit(browser: Browser, url: str, screen: tuple[int, int]) -> Counter[str]:
    """Bytes, for each of `COLUMNS`."""
    with browser.new_context(locale="ja", viewport={"width": screen[0], "height": screen[1]}) as context:
        context.set_default_timeout(300_000)  # bytes are counted, so a busy machine may take its time
        page, kinds, sizes = context.new_page(), {}, Counter[str]()

        def asked(event: dict) -> None:
            kinds[event["requestId"]] = next(
                k for part, k in KINDS.items() if part in event["request"]["url"]
            )

        def came(event: dict) -> None:
            sizes.update(dict.fromkeys((kinds[event["requestId"]], "all"), event["encodedDataLength"]))

        wire = context.new_cdp_session(page)
        wire.on("Network.requestWillBeSent", asked)
        wire.on("Network.loadingFinished", came)
        wire.on("Network.dataReceived", lambda event: sizes.update(uncompressed=event["dataLength"]))
        wire.send("Network.enable")
        page.goto(url, wait_until="networkidle")
        page.locator(".town").first.wait_for(state="attached")
        page.locator(".leaflet-tile.drawn").first.wait_for(state="attached")
        counted = None
        while counted != (counted := sizes.total()):
            page.wait_for_timeout(1000)
        if page.locator('.leaflet-layer[style*="opacity: 1"] .leaflet-tile:not(.drawn)').count():
            sys.exit(f"Some tiles of {url} did not come")
        return sizes


def measure() -> dict[tuple[str, str], float]:
    """Kilobytes, by view and screen."""
    cores, found_kb = os.sched_getaffinity(0), {}
    with wide_rain.station():
        os.sched_setaffinity(0, cores)  # nothing is timed
        store_film()
        with Process((*AMAGUMO, "run", "--port", "0")) as station, sync_playwright() as playwright:
            base_url = address_of(station)
            browser = playwright.chromium.launch(executable_path=chromium())
            print(f"{'kB':24}", *(f"{name:>12}" for name in COLUMNS))
            for view, path in VIEWS.items():
                for name, screen in SCREENS.items():
                    sizes = visit(browser, base_url + path, screen)
                    print(
                        f"{f'{view}, {name}':24}", *(f"{sizes[c] / 1000:12.0f}" for c in COLUMNS), flush=True
                    )
                    found_kb[view, name] = sizes["all"] / 1000
    return found_kb


if __name__ == "__main__":
    worst_kb = max(measure().values())
    print(f"At most {worst_kb:.0f} kB; the target is under {TARGET_KB}.")
    sys.exit(worst_kb >= TARGET_KB)
