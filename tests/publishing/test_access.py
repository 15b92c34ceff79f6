"""The same rule on every route."""

import csv
import re
from datetime import datetime, timedelta

import pytest
from django.utils import timezone

from processing.pipeline.models import Frame, State
from publishing import periods
from tests.publishing.api.routes import WHO_MAY
from tests.publishing.frames import NOON, WET_TILE, at, store, tokyo
from tests.publishing.layers.sums.summing import WET_BOX, add_basin

pytestmark = pytest.mark.usefixtures("home", "db")

FIVE_DAYS = 5 * 24 * 60
STORED = [43 - FIVE_DAYS - 1, 43 - FIVE_DAYS, 10, 15, 16, 40, 42, 43]
PUBLIC = [15, 40, 43]
MINUTE = timedelta(minutes=1)
BASIN = "basins/<int:number>/"
FOR_MEMBERS = ["series.csv", "why/", BASIN, "grid.nc", "grid.tif", "grid.mlit", "grid.csv", "grid.h5"]
WMTS, WMTS_TILE = "wmts/1.0.0/WMTSCapabilities.xml", "wmts/<layer>/<time>/<zoom>/<x>/<y>.png"
PICTURES = ["0/0/0", "10/908/403", "overview", "kanto"]
WAYS_TO_ASK = [
    ("HEAD", {}),
    ("GET", {"If-None-Match": "*"}),
    ("GET", {"If-Modified-Since": "Fri, 01 Jan 2100 00:00:00 GMT"}),
    ("GET", {"Range": "bytes=0-9"}),
]


def reach(client, scope, query=""):
    """The stored minutes that each route gives out."""
    basin = add_basin("Tama", WET_BOX)

    def ask(route, time=None):
        names = ("start", "end") if "series" in route else ("time",)
        when = "".join(f"&{name}={time:%FT%TZ}" for name in names) if time else ""
        where = "" if route in ("frames/", f"rain/{BASIN}") else "lat=0&lon=0"
        where = "box=139,35,139.1,35.1" if "grid" in route else where
        response = client.get(f"/api/v1/{route.replace('<int:number>', str(basin.pk))}?{where}{when}&{query}")
        assert "private" in response["Cache-Control"] or response["Cache-Control"] == "no-store"
        return response

    def times_in(route, response):
        if response.status_code != 200:
            return []
        if route.startswith("grid"):
            return [jst(re.search(r"\d{8}-\d{4}", response.filename)[0].replace("-", "T"))]
        if route == "series.csv":
            rows = csv.DictReader(response.getvalue().decode().splitlines())
            return [jst(row["frame_time_jst"]) for row in rows if row["version"]]
        answer = response.json()
        times = (
            [point["frame_time"] for point in answer["points"]] if route == "series/" else [answer["time"]]
        )
        return [datetime.fromisoformat(time) for time in times if time]

    found = {"frames/": [datetime.fromisoformat(frame["time"]) for frame in ask("frames/").json()]}
    for route in "", "series/", *FOR_MEMBERS:
        found[route] = [
            time for minute in STORED for time in times_in(route, ask(f"rain/{route}", at(minute)))
        ]
    for name in PICTURES:
        urls = {time: f"/pictures/{scope}/live/{time:%Y%m%dT%H%MZ}/v1/{name}.png" for time in map(at, STORED)}
        found[name] = [time for time, url in urls.items() if client.get(f"{url}?{query}").status_code == 200]
    times = re.findall(r"<Value>(\d.*?)</Value>", client.get(f"/api/v1/{WMTS}?{query}").text)
    found[WMTS] = list(map(datetime.fromisoformat, times))
    for route, url in (
        (WMTS_TILE, "wmts/rain/{end:%FT%TZ}/10/908/403.png?"),
        ("stack.nc", "rain/stack.nc?box=139,35,139.1,35.1&start={start:%FT%TZ}&end={end:%FT%TZ}&"),
    ):
        urls = {time: url.format(start=time - MINUTE, end=time) for time in map(at, STORED)}
        found[route] = [
            time for time in urls if client.get(f"/api/v1/{urls[time]}{query}").status_code == 200
        ]
    return {route: sorted({(time - NOON) // MINUTE for time in times}) for route, times in found.items()}


def jst(text):
    return datetime.fromisoformat(f"{text}+09:00")


def everywhere(minutes, role):
    for_members = dict.fromkeys([*FOR_MEMBERS, "stack.nc"], [] if role == "anyone" else minutes)
    return {**dict.fromkeys(("frames/", "", "series/", WMTS, WMTS_TILE, *PICTURES), minutes), **for_members}


def test_no_route_is_left_out_here():
    """The sums' are in sums/test_access.py."""
    routes = {route for route in WHO_MAY if not route.startswith(("pictures/", "api/v1/sums/"))}
    of_rain = (f"rain/{route}" for route in ("", "series/", "stack.nc", *FOR_MEMBERS))
    assert routes == {f"api/v1/{route}" for route in ("frames/", WMTS, WMTS_TILE, *of_rain)}


@pytest.fixture
def no_maps(monkeypatch):
    monkeypatch.setattr("publishing.layers.pictures.broad_map_png", lambda *_: b"")


@pytest.fixture
def history(home, db, no_maps):
    for minute in STORED:
        store(at(minute), {})


@pytest.mark.usefixtures("history")
class TestReach:
    @pytest.mark.parametrize(
        ("role", "minutes"), [("anyone", PUBLIC), ("map", STORED[1:]), ("viewer", STORED), ("admin", STORED)]
    )
    def test_each_role_gets_its_frames(self, client_as, role, minutes):
        assert reach(client_as(role), "private") == everywhere(minutes, role)

    def test_public_pictures_ignore_a_login_and_a_link(self, client_as):
        reached = reach(client_as("admin"), "public", periods.link(at(10), at(16))[2:])
        assert [reached[name] for name in PICTURES] == [PUBLIC] * len(PICTURES)

    @pytest.mark.parametrize("role", ["anyone", "admin"])
    def test_a_link_gives_its_period_with_both_ends_and_no_more(self, client_as, role):
        query = periods.link(at(10), at(16))[2:]
        assert reach(client_as(role), "private", query) == everywhere([10, 15, 16], role)


@pytest.mark.parametrize("scope", ["public", "private"])
@pytest.mark.parametrize("name", PICTURES)
@pytest.mark.parametrize(
    ("minute", "then"), [(2, 3), (2, 2), (0, 31)], ids=["next frame", "next version", "film moves on"]
)
def test_a_remembered_address_stops_working_however_it_is_asked_for(
    client, no_maps, scope, name, minute, then
):
    store(at(minute), {})
    url = f"/pictures/{scope}/live/{at(minute):%Y%m%dT%H%MZ}/v1/{name}.png"
    assert client.get(url)["Cache-Control"] == f"{scope}, max-age=60"
    store(at(then), {})
    for method, headers in WAYS_TO_ASK:
        response = client.generic(method, url, headers=headers)
        assert (response.status_code, response["Cache-Control"]) == (404, "private, no-store")


def arrives(minute, seconds_ago=0):
    frame = store(at(minute), {})
    Frame.objects.filter(pk=frame.pk).update(finished_at=timezone.now() - timedelta(seconds=seconds_ago))


@pytest.mark.parametrize(
    "url",
    [
        "/pictures/public/live/20230801T12{:02}Z/v1/0/0/0.png",
        "/pictures/public/live/20230801T12{:02}Z/v1/overview.png",
        "/api/v1/wmts/rain/2023-08-01T12:{:02}:00Z/0/0/0.png",
    ],
)
def test_what_a_page_of_a_moment_ago_names_is_still_given_and_no_more(client, no_maps, url):
    def given():
        return [minute for minute in range(34) if client.get(url.format(minute)).status_code == 200]

    for minute in 0, 1, 29, 30:
        arrives(minute, seconds_ago=100)
    arrives(31, seconds_ago=20)
    arrives(32, seconds_ago=10)
    arrives(33)
    assert given() == [0, 30, 31, 32, 33]
    assert len(client.get("/api/v1/frames/").json()) == 2
    Frame.objects.update(finished_at=timezone.now() - timedelta(seconds=31))
    arrives(33)  # a new version is no new film
    assert [minute for minute in given() if minute < 33] == [30]


def test_no_cache_has_a_picture_for_over_a_minute_after_it_left_the_film(client):
    arrives(1, seconds_ago=60)
    arrives(2, seconds_ago=25)
    tile = client.get("/pictures/public/live/20230801T1201Z/v1/0/0/0.png")
    assert (tile.status_code, tile["Cache-Control"]) == (200, "public, max-age=30")


@pytest.mark.parametrize("query", ["?legend=colour-blind", "link"])
def test_a_version_that_was_just_replaced_leads_to_the_new_one(client, query):
    scope, query = ("private", periods.link(NOON, NOON)[1:]) if query == "link" else ("public", query)
    url = f"/pictures/{scope}/live/20230801T1200Z/v{{}}/0/0/0.png{query}"
    arrives(0, seconds_ago=60)
    arrives(0)
    moved = client.get(url.format(1))
    assert (moved["Location"], moved["Cache-Control"]) == (url.format(2), "private, no-store")
    assert [client.get(url.format(version)).status_code for version in (0, 2, 3)] == [404, 200, 404]
    Frame.objects.update(finished_at=timezone.now() - timedelta(seconds=31))
    assert client.get(url.format(1)).status_code == 404


def test_a_frame_that_may_not_be_seen_looks_like_one_that_does_not_exist(client):
    store(at(2), {})
    store(at(20), {})
    for url in (
        "/pictures/public/live/20230801T12{}Z/v1/0/0/0.png",
        "/api/v1/rain/?lat=0&lon=0&time=2023-08-01T12:{}Z",
    ):
        assert client.get(url.format("02")).content == client.get(url.format("12")).content


def test_a_link_gives_no_superseded_version_and_no_other_series(client):
    for series in "live", "live", "trial", "replay":
        store(NOON, {}, series=series)
    url = "/pictures/private/{}/20230801T1200Z/v{}/0/0/0.png?" + periods.link(NOON, NOON)[2:]
    asked = [("live", 2), ("live", 1), ("trial", 1), ("replay", 1)]
    assert [client.get(url.format(*frame)).status_code for frame in asked] == [200, 404, 404, 404]


def test_a_superseded_version_keeps_its_bytes_for_members(client_as):
    client = client_as("map")
    store(NOON)
    first = client.get("/api/v1/frames/").json()[0]["tiles"].format(**WET_TILE)
    before = client.get(first).content
    store(NOON, tokyo(90))
    (listed,) = client.get("/api/v1/frames/").json()
    assert listed["version"] == 2
    assert client.get(first).content == before != client.get(listed["tiles"].format(**WET_TILE)).content


def test_an_unfinished_version_is_given_to_nobody(client_as):
    store(NOON)
    store(NOON, state=State.RUNNING)
    assert client_as("admin").get("/pictures/private/live/20230801T1200Z/v2/0/0/0.png").status_code == 404


@pytest.mark.parametrize(("role", "status"), [("anyone", 404), ("map", 404), ("viewer", 200)])
@pytest.mark.parametrize("series", ["trial", "replay"])
def test_another_series_is_for_staff_and_is_never_now(client_as, role, status, series):
    store(NOON)
    store(NOON, series=series)
    store(at(1), series=series)
    client = client_as(role)
    assert client.get(f"/pictures/private/{series}/20230801T1200Z/v1/0/0/0.png").status_code == status
    assert client.get(f"/pictures/public/{series}/20230801T1200Z/v1/0/0/0.png").status_code == 404
    assert client.get("/api/v1/rain/series/?lat=0&lon=0").json()["points"][-1]["time"].endswith("12:00:00Z")
    assert [frame["time"] for frame in client.get("/api/v1/frames/").json()] == ["2023-08-01T12:00:00Z"]
