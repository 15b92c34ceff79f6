"""How long an edit at one of two real stations takes to turn pink on both of their open screens.

uv run python -m benchmarks.twin_drill
"""

import random
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.programs import chromium
from tests.twins import twins

TARGET_S = 10.0
EDITS = 10


def main() -> int:
    delays_s, chance = [], random.Random(0)
    with (
        tempfile.TemporaryDirectory() as folder,
        twins(Path(folder)) as pair,
        sync_playwright() as playwright,
    ):
        context = playwright.chromium.launch(executable_path=chromium()).new_context()
        screens = [station.sign_in(context, "/station/twin/") for station in pair]
        for edit in range(EDITS):
            time.sleep(chance.uniform(0, 4))  # so that edits fall anywhere in the rounds of polling
            station, value = pair[edit % 2], str(301 + edit)
            change = {
                "base": station.api("constants/")["revision"],
                "why": "drill",
                "changes": {"band/X/b_weak": value},
            }
            start = time.monotonic()
            station.api("constants/", change, "PATCH")
            for screen in screens:
                screen.locator("#twin-values tr.differs", has_text=value).wait_for()
            delays_s.append(time.monotonic() - start)
    print(f"{EDITS} edits were pink at both after {min(delays_s):.1f} to {max(delays_s):.1f} s")
    return 0 if max(delays_s) < TARGET_S else 1


if __name__ == "__main__":
    raise SystemExit(main())
