"""Pages in real Chromium."""

import threading

import pytest
import waitress
from django.core.handlers.wsgi import WSGIHandler
from playwright.sync_api import expect, sync_playwright

from tests.programs import program

expect.set_options(timeout=20_000)


@pytest.fixture(scope="module")
def browser(django_db_setup):
    # The shell is the same engine without windows, each of which costs seconds of CPU to open.
    chromium = program("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        # Playwright keeps an event loop in this thread, and Django would take the tests for async code.
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def station_url(transactional_db, home):
    server = waitress.create_server(WSGIHandler(), host="127.0.0.1", port=0, threads=1)
    thread = threading.Thread(target=server.run, daemon=True)
    thread.start()
    yield f"http://127.0.0.1:{server.effective_port}"
    server.task_dispatcher.shutdown()
    server.trigger.pull_trigger(lambda: waitress.wasyncore.close_all(server._map))
    thread.join()


@pytest.fixture
def new_page(browser, station_url):
    """Opens pages, and fails the test if one has a script error or turns to another host."""
    contexts, faults = [], []

    def note_request(request):
        if not request.url.startswith(f"{station_url}/"):
            faults.append(request.url)

    def note_message(message):
        if "Content Security Policy" in message.text:
            faults.append(message.text)

    def opened(**options):
        defaults = {
            "locale": "en-US",
            "timezone_id": "America/Bogota",
            "viewport": {"width": 700, "height": 600},
        }
        contexts.append(browser.new_context(base_url=station_url, **defaults | options))
        page = contexts[-1].new_page()
        page.on("request", note_request)
        page.on("console", note_message)
        page.on("pageerror", lambda error: faults.append(error))
        return page

    yield opened
    for context in contexts:
        context.close()
    assert faults == []
