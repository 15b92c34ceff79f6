import gzip
import json
import struct
import time
from itertools import count

import pytest

from tests.deploy.servers import ROOT, ask

pytestmark = pytest.mark.whole_station

PUBLIC = {"Cache-Control": "public, max-age=60"}
TILES = (f"/pictures/public/live/20230801T1200Z/v1/9/{x}/1.png" for x in count())


@pytest.fixture
def cache(servers):
    return lambda *request, **options: ask(servers.ports.cache_1, *request, **options)


def test_a_public_picture_is_shared_and_all_caches_together_hold_it_for_60_s(servers, django, cache):
    django.headers, tile = PUBLIC, next(TILES)
    first = cache(tile, headers={"Cookie": "sessionid=1"})
    fetched_by = time.time()
    assert cache(tile).body == first.body
    assert cache(f"{tile}?legend=colour-blind").body != first.body
    files = (path.read_bytes() for path in (servers.folder / "cache_1/cache").glob("*/*/*"))
    (stored,) = (file for file in files if f"KEY: {tile}\n".encode() in file)
    _version, last_valid_second, stale_while_updating, stale_on_error = struct.unpack_from("4q", stored)
    assert last_valid_second + 1 - fetched_by <= int(first.headers["Age"]) < 60
    assert (stale_while_updating, stale_on_error) == (0, 0)
    assert first.headers["Cache-Control"] == PUBLIC["Cache-Control"]


def test_the_balancer_holds_a_picture_for_a_few_seconds_only(servers, django):
    django.headers, tile = PUBLIC, next(TILES)
    first_age = int(servers.ask(tile).headers["Age"])
    servers.kill("cache_1", "cache_2")
    ages = []

    def is_let_go():
        reply = servers.ask(tile)
        ages.append(int(reply.headers.get("Age", first_age)))
        return reply.is_unavailable

    servers.wait_for(is_let_go)
    assert first_age == 30
    assert first_age <= min(ages) <= max(ages) <= first_age + 5


@pytest.mark.parametrize(
    ("path", "headers"),
    [
        ("/pictures/private/live/20230801T1200Z/v1/9/1/1.png", PUBLIC),
        ("/api/v1/frames/", PUBLIC),
        ("/members/", PUBLIC),
        ("/?period=a", {"Cache-Control": "no-store"}),
        ("/pictures/public/fail.png", PUBLIC),
        (next(TILES), {"Cache-Control": "private, max-age=60"}),
        (next(TILES), {}),
        (next(TILES), PUBLIC | {"Set-Cookie": "a=b"}),
    ],
)
def test_nothing_else_is_shared_even_if_django_is_wrong_about_it(servers, django, path, headers):
    django.headers = headers
    for _ in range(3):  # so that one of the two caches is asked twice
        servers.ask(path)
    assert django.requests.count(("GET", path)) == 3


def test_the_map_page_is_shared_in_each_language_and_never_stored_from_a_member(servers, django, cache):
    django.headers = {"Cache-Control": "public, max-age=0, s-maxage=50", "Vary": "Accept-Language"}
    for member in {"Cookie": "django_language=ja; sessionid_1=x"}, {"Authorization": "Token x"}:
        assert cache("/?shared", headers=member).body != cache("/?shared", headers=member).body
    pages = [cache("/?shared", headers={"Accept-Language": each}).body for each in ("ja", "en") * 2]
    assert pages[:2] == pages[2:]
    assert [json.loads(page)["headers"]["accept-language"] for page in pages[:2]] == ["ja", "en"]


def test_what_has_expired_is_not_served_even_when_django_is_dead(servers, django, cache):
    django.headers = {"Cache-Control": "public, max-age=0, s-maxage=1"}
    servers.wait_for(lambda: cache("/").body == cache("/").body)
    django.stop()
    servers.wait_for(lambda: cache("/").status != 200)
    assert cache("/").is_unavailable
    assert cache(next(TILES)).is_unavailable


def test_static_files_come_compressed(servers):
    reply = servers.ask("/static/vendor/leaflet/leaflet.js", headers={"Accept-Encoding": "gzip"})
    assert gzip.decompress(reply.body) == (ROOT / "static/vendor/leaflet/leaflet.js").read_bytes()
    assert reply.headers["Content-Type"].startswith("text/javascript")


def test_every_kind_of_static_file_has_a_type(cache):
    kinds = {path.suffix: path for path in (ROOT / "static").rglob("*.*")}
    types = {
        suffix: cache(f"/{path.relative_to(ROOT)}").headers["Content-Type"] for suffix, path in kinds.items()
    }
    assert [suffix for suffix, kind in types.items() if "octet-stream" in kind] == []


@pytest.mark.parametrize(
    ("status", "path", "headers"),
    [
        (404, "/static/none.js", {}),
        (404, "/static/map/", {}),
        (400, "/api/" + "a" * 9_000, {}),
        (400, "/api/v1/frames/", {"Cookie": "a" * 20_000}),
        (413, "/api/v1/frames/", {"Content-Length": 17 << 20}),
    ],
    ids=["no file", "folder", "long URL", "long header", "long body"],
)
def test_nginxs_own_refusals_are_json(cache, status, path, headers):
    reply = cache(path, headers=headers)
    assert (reply.status, list(json.loads(reply.body))) == (status, ["detail"])
