import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from PIL import Image
from playwright.sync_api import expect

from constants.declarations import DECLARED
from constants.errors import BadInput
from constants.keys import Key
from constants.revising import revise
from tests.publishing.frames import NOON, store, tokyo
from tests.publishing.page.looking import commonest_colour, wait_for_rain

TILES = "https://tiles.example/xyz/pale/{z}/{x}/{y}.png"


def configure(**values):
    revise({Key.parse(f"station/{name}"): value for name, value in values.items()}, author="test", why="")


@pytest.mark.usefixtures("home", "db")
@pytest.mark.shows_effect_of("map_base_tiles", "map_base_credit")
def test_the_policy_and_the_credit_follow_the_constants(client):
    assert "img-src 'self' data:;" in client.get("/")["Content-Security-Policy"]
    configure(map_base_tiles=TILES)
    response = client.get("/")
    assert "img-src 'self' data: https://tiles.example;" in response["Content-Security-Policy"]
    assert "tiles.example, Natural Earth" in response.text
    assert "tiles.example" not in client.get("/login/")["Content-Security-Policy"]
    configure(map_base_credit="<地理院タイル>")
    assert "&lt;地理院タイル&gt;, Natural Earth" in client.get("/").text


@pytest.mark.parametrize(
    "typed", [f" {TILES} ", TILES.replace("{z}", "%7Bz%7D"), TILES.replace("{x}", "｛Ｘ｝")]
)
def test_an_address_is_read_as_people_paste_it(typed):
    assert DECLARED["map_base_tiles"].clean(typed) == TILES


@pytest.mark.parametrize(
    ("part", "mistake"),
    [
        ("/{y}", ""),
        ("tiles.", "{s}."),
        ("https", "ftp"),
        (".example", ".example; script-src *"),
        ("//", "//a:b@"),
    ],
)
def test_an_address_that_would_not_work_or_would_change_the_policy_is_refused(part, mistake):
    with pytest.raises(BadInput, match=r"give https://HOST/PATH/\{z\}"):
        DECLARED["map_base_tiles"].clean(TILES.replace(part, mistake))


@pytest.fixture
def water_tiles(tmp_path):
    """The address of a server on which every tile is blue until `water.png` is deleted."""
    Image.new("RGB", (256, 256), "#BED2FF").save(tmp_path / "water.png")
    with ThreadingHTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)
    ) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/water.png?z={{z}}&x={{x}}&y={{y}}"
        server.shutdown()


def test_their_water_does_not_look_like_rain_and_our_map_stands_in_when_they_fail(
    browser, station_url, water_tiles, tmp_path
):
    configure(map_base_tiles=water_tiles)
    store(NOON, tokyo(0))
    with browser.new_context(locale="en") as context:
        page = context.new_page()
        page.goto(f"{station_url}/#map=11/35.7/139.4")
        wait_for_rain(page)
        expect(page.locator(".pane.on-base-tiles")).to_be_visible()
        expect(page.locator(".town").first).to_be_hidden()
        red, _, blue = commonest_colour(page)
        assert red >= blue > 205

        (tmp_path / "water.png").unlink()
        page.get_by_title("Zoom out").click()
        expect(page.locator(".town", has_text="Hachioji")).to_be_visible()
