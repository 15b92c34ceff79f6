"""How long the open board takes to tell of a stopped agent, of killed workers and of a killed server.

Everything is real: PostgreSQL, Redis, a prefork worker, Net-SNMP's agent, an SMTP server and Chromium.

    uv run python -m benchmarks.board_drill [SNMP_INTERVAL_S]
"""

import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import django
from playwright.sync_api import Page, expect, sync_playwright

from tests import processes
from tests.monitoring.board import ear
from tests.processes import AMAGUMO, WORKER, Deployment, Process, address_of
from tests.programs import chromium
from tests.snmpd import COMMUNITY, Snmpd

PASSWORD = "rain over the Ara river"
PATIENCE_S = 300
ADD_DEVICE = """
from monitoring.devices import inventory
inventory.save("relay", {fields!r}, author="drill")
"""


class Drill:
    def __init__(self, page: Page) -> None:
        self.page, self.is_on_time = page, True

    def measure(self, what: str, limit_s: float, since: float, happened: Callable[[], object]) -> None:
        happened()
        taken_s = time.monotonic() - since
        self.is_on_time &= taken_s <= limit_s
        print(
            f"{what:<44}{taken_s:6.1f} s, of {limit_s:g} s{'' if taken_s <= limit_s else '   LATE'}",
            flush=True,
        )

    def says(self, selector: str, text: str) -> Callable[[], object]:
        return lambda: self.page.locator(selector, has_text=text).first.wait_for()

    def sounds(self) -> None:
        ear.hear_sound(self.page, PATIENCE_S)

    def sounds_for(self, text: str) -> Callable[[], object]:
        """For that alarm, and not for one that a busy machine has raised meanwhile."""
        return lambda: (self.says("#open-alarms li.sounding", text)(), self.sounds())

    def shows_nothing_as_well(self) -> None:
        expect(self.page.locator(".state.ok:visible")).to_have_count(0)

    def acknowledge(self) -> None:
        self.page.locator("#acknowledge-all").click()
        ear.hear_quiet(self.page)


def kill(process: Process) -> float:
    os.killpg(process.popen.pid, signal.SIGKILL)
    return time.monotonic()


def set_up(deployment: Deployment, snmpd: Snmpd, mail_url: str, interval_s: int) -> None:
    def command(*words: str, given: str = "") -> None:
        options = {"env": deployment.environment, "input": given, "text": True}
        subprocess.run([*AMAGUMO, *words], check=True, stdout=subprocess.DEVNULL, **options)

    command("user", "sato", "--role", "viewer", "--password-stdin", given=PASSWORD)
    command(
        *("constants", "set", f"snmp_interval={interval_s}", f"station_mail_server={mail_url}"),
        *("station_mail_sender=amagumo@example.org", "station_alarm_recipients=duty@example.org"),
        "station_disk_warning=99",
    )
    fields = {"host": snmpd.host, "port": snmpd.port, "community": COMMUNITY.text, "ignored_disks": ["*"]}
    command("shell", "--command", ADD_DEVICE.format(fields=fields))


def open_board(stack: ExitStack, address: str) -> Page:
    browser = stack.enter_context(sync_playwright()).chromium.launch(executable_path=chromium())
    context = browser.new_context(locale="en-US", viewport={"width": 1366, "height": 768})
    context.set_default_timeout(1000 * PATIENCE_S)
    ear.listen(context)
    page = context.new_page()
    page.goto(f"{address}/station/")
    page.fill("[name=username]", "sato")
    page.fill("[name=password]", PASSWORD)
    page.keyboard.press("Enter")
    page.locator("#updated").click()  # any press allows sound
    return page


def main(interval_s: int = 30) -> int:
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from tests.smtp import MailServer

    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        urls = {
            "DATABASE_URL": stack.enter_context(processes.postgresql()),
            "REDIS_URL": stack.enter_context(processes.redis(folder)),
        }
        deployment = Deployment(folder / "home", **urls)
        snmpd, mail = stack.enter_context(Snmpd()), stack.enter_context(MailServer())
        set_up(deployment, snmpd, mail.url, interval_s)
        worker = stack.enter_context(deployment.start(*WORKER, "--pool", "prefork"))
        worker.wait_for(lambda: deployment.query("SELECT 1 FROM pipeline_pulse WHERE name = 'workers'"))
        station = stack.enter_context(deployment.run("--workers", "0"))
        drill = Drill(open_board(stack, address_of(station)))
        link, relay = "li:has(#device-relay) .sign", "#open-alarms li:has-text('relay')"
        drill.says(link, "Well")()

        # A poll to see it, with its time-outs; then a delay of one and a half intervals.
        seen_s, raised_s = interval_s + 15, 2.5 * interval_s + 20
        snmpd.stop()
        since = time.monotonic()
        drill.measure("Agent stopped: the board turns", seen_s, since, drill.says(link, "Critical"))
        drill.measure("Agent stopped: the board sounds", raised_s, since, drill.sounds_for("relay"))
        mailed = partial(station.wait_for, lambda: any("relay" in each.get_content() for each in mail.mails))
        drill.measure("Agent stopped: mail arrives", raised_s + 5, since, mailed)
        drill.measure("Acknowledged: quiet for 3 s", 8, time.monotonic(), drill.acknowledge)
        since, acknowledged = time.monotonic(), drill.page.locator(relay, has_text="Acknowledged by sato")
        acknowledged.wait_for()
        snmpd.start()
        drill.measure(
            "Agent restarted: its alarm clears",
            raised_s,
            since,
            lambda: acknowledged.wait_for(state="detached"),
        )
        if drill.page.locator("#acknowledge-all").count():  # that it has restarted is a warning of its own
            drill.acknowledge()

        since = kill(worker)
        drill.measure(
            "Workers killed: the board says so", 40, since, drill.says("#headline", "Stopped: Workers")
        )
        drill.shows_nothing_as_well()
        drill.measure("Workers killed: the board sounds", 50, since, drill.sounds_for("No worker"))
        drill.acknowledge()

        since = kill(station)
        drill.measure(
            "Server killed: the board says so", 10, since, drill.says("#lost-server", "does not answer")
        )
        drill.shows_nothing_as_well()
        drill.measure("Server killed: the board sounds", 20, since, drill.sounds)
        if "Traceback" in station.output:
            print(station.output)
            return 1
    return 0 if drill.is_on_time else 1


if __name__ == "__main__":
    raise SystemExit(main(*map(int, sys.argv[1:])))
