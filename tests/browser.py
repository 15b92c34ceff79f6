"""Pages in real Chromium."""

import asyncio
import threading

import pytest
import waitress
from django.core.handlers.wsgi import WSGIHandler
from playwright.sync_api import expect, sync_playwright

from tests import programs

expect.set_options(timeout=20_000)

# Fewer processes to start and to pass messages between, and no optimising of scripts that run only once.
_THRIFT = [
    "--in-process-gpu",
    "--enable-features=NetworkServiceInProcess2,CDPScreenshotNewSurface",  # the second is Playwright's own
    "--renderer-process-limit=1",
    "--disable-site-isolation-trials",
    "--js-flags=--no-opt --no-maglev --single-threaded",
]


@pytest.fixture(scope="session")
def _chromium(django_db_setup):
    """The browser, and Playwright's event loop, which is taken from the thread until a test needs it."""
    path = programs.chromium()
    with sync_playwright() as playwright:
        chromium, loop = (
            playwright.chromium.launch(executable_path=path, args=_THRIFT),
            asyncio.get_running_loop(),
        )
        asyncio._set_running_loop(None)
        yield chromium, loop
        asyncio._set_running_loop(loop)


@pytest.fixture
def browser(_chromium):
    chromium, loop = _chromium
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")  # with a loop, Django takes the test for async code
        asyncio._set_running_loop(loop)
        try:
            yield chromium
            for context in chromium.contexts:
                context.close()
        finally:
            asyncio._set_running_loop(None)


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
