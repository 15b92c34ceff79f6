"""From a warning under `amagumo run` to the logs' page, in real processes and Chromium."""

import re

import h5py
import pytest
from playwright.sync_api import expect

from tests.processes import AMAGUMO, Deployment, address_of

pytestmark = pytest.mark.whole_station


@pytest.fixture
def running(tmp_path):
    deployment = Deployment(tmp_path / "home")
    with deployment.run() as station:
        yield deployment, station


@pytest.fixture
def station_url(running):
    return address_of(running[1])


def test_a_junk_file_in_the_inbox_is_in_the_error_log_and_is_found_in_either_language(running, new_page):
    deployment, station = running
    with deployment.start(*AMAGUMO, "user", "aoi", "--role", "viewer") as command:
        command.popen.wait()
        password = re.search(r"not shown again: (\S+)", command.output)[1]
    # By the time of the second, a worker has started and worked, and so Celery has set Django up again.
    (deployment.inbox / "first.bin").write_text("junk " * 100)
    station.wait_to_say("warning: first.bin: not a radar file")
    with h5py.File(made := deployment.home / "second.bin", "w") as file:
        file["elsewhere"] = h5py.ExternalLink("other.h5", "/")  # refused in the decoder's child process
    made.rename(deployment.inbox / made.name)
    second = "SELECT log FROM logs_line WHERE folded LIKE '%second.bin%'"
    station.wait_for(lambda: sorted(deployment.query(second)) == [("error",), ("process",)])

    page = new_page()
    page.goto("/station/logs/?log=error&text=.bin")
    page.get_by_label("User name").fill("aoi")
    page.get_by_label("Password").fill(password)
    page.keyboard.press("Enter")
    lines = page.locator("samp").filter(has_not_text="files_refused")  # the alarm may follow at any moment
    expect(lines).to_contain_text(["links to another file", "first.bin: not a radar file"])

    page.goto("/station/logs/?log=error&text=.bin&lang=ja")
    expect(lines).to_contain_text(["second.bin", "first.bin"])
    assert not re.search("[a-z]+ [a-z]+ [a-z]+", "\n".join(lines.all_inner_texts()))

    page.goto("/station/logs/?lang=en")
    page.get_by_label("Words").fill("refused ファイル second.bin")
    page.keyboard.press("Enter")
    expect(lines).to_have_text([re.compile("^second.bin: .*links to another file")])
