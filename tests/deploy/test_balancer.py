import json
import re
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.urls import get_resolver, resolve

from tests.deploy.servers import ask
from tests.station.test_routes import routes, url_of

pytestmark = pytest.mark.whole_station

PAGES = "/", "/?lang=ja", "/members/", "/station/sites/kanto/", "/no/such/page"
DATA = (
    "/api/v1/frames/",
    "/pictures/public/live/20230801T1200Z/v1/9/1/1.png",
    "/pictures/private/x",
    "/healthz",
)


def is_usual(reply):
    return reply.status == 200 and not reply.is_emergency


def assert_fallen_back(servers):
    assert [path for path in PAGES if not servers.ask(path).is_emergency] == []
    assert [path for path in DATA if not servers.ask(path).is_unavailable] == []


def test_dead_gunicorns_give_the_emergency_page_from_the_first_request_and_the_site_returns(servers, django):
    assert is_usual(servers.ask("/members/"))
    django.stop()
    assert_fallen_back(servers)
    servers.wait_until("DOWN")
    assert_fallen_back(servers)
    assert servers.ask("/login/", "POST", body="a=b").is_unavailable
    django.reset()
    servers.wait_for(lambda: all(is_usual(servers.ask(path)) for path in PAGES + DATA))


def test_dead_caches_do_the_same(servers):
    servers.kill("cache_1", "cache_2")
    assert_fallen_back(servers)
    servers.start("cache_1")
    servers.wait_for(lambda: is_usual(servers.ask("/")))


def test_one_dead_web_server_goes_unnoticed(servers, django):
    django.stop("web_1")
    assert all(is_usual(servers.ask(path)) for path in (PAGES + DATA) * 2)


def test_hung_web_servers_give_the_emergency_page_also_to_a_request_that_they_took(servers, django):
    django.awake.clear()
    with ThreadPoolExecutor() as pool:
        page, tile = (pool.submit(servers.ask, path) for path in ("/members/", "/pictures/public/cold.png"))
        assert page.result().is_emergency
        assert tile.result().is_unavailable
    servers.wait_until("DOWN")
    assert_fallen_back(servers)
    django.awake.set()
    servers.wait_for(lambda: is_usual(servers.ask("/")))


def test_overload_sends_the_public_to_the_emergency_page_while_the_servers_are_up(servers, django):
    def crowd(address):
        replies = []
        while not django.released.is_set():
            replies.append(servers.ask("/api/v1/hold/", source=address))
        return replies

    def sent_straight_there():
        before = servers.stats()["emergency/BACKEND"]["stot"]
        reply, stats = servers.ask("/members/"), servers.stats()
        return (
            reply.is_emergency
            and stats["emergency/BACKEND"]["stot"] != before
            and stats["web/BACKEND"]["act"] == "2"
        )

    with ThreadPoolExecutor(20) as pool:
        crowds = [pool.submit(crowd, f"127.0.2.{number}") for number in range(1, 21)]
        try:
            servers.wait_for(lambda: int(servers.stats()["web/BACKEND"]["qcur"]) >= 12)
            servers.wait_for(sent_straight_there)
            assert all(is_usual(servers.ask(path)) for path in ("/static/amagumo.css", "/", "/?lang=ja"))
            assert servers.ask("/api/v1/frames/").is_unavailable
        finally:
            django.released.set()
    assert all(is_usual(reply) or reply.is_unavailable for each in crowds for reply in each.result())
    servers.wait_for(lambda: is_usual(servers.ask("/members/")))


def test_a_greedy_client_gets_429_on_its_route_and_nobody_else_does(servers):
    def greedy(path):
        return servers.ask(path, source="127.0.0.9")

    replies = []
    servers.wait_for(
        lambda: (
            replies.extend(greedy("/api/v1/rain/?lat=35") for _ in range(200)) or replies[-1].status == 429
        )
    )
    assert {reply.status for reply in replies[:500]} == {200}
    assert (replies[-1].headers["Retry-After"], "unknown" in json.loads(replies[-1].body)["detail"]) == (
        "10",
        True,
    )
    assert int(servers.stats()["repeated/BACKEND"]["stot"]) >= 400
    assert all(is_usual(greedy(path)) for path in PAGES + DATA)
    assert is_usual(servers.ask("/api/v1/rain/?lat=35"))


def test_sign_ins_queue_and_leave_room_for_everything_else(servers, django):
    with ThreadPoolExecutor(32) as pool:
        replies = [pool.submit(servers.ask, "/login/?hold", "POST", body="a=b") for _ in range(32)]
        try:
            servers.wait_for(lambda: servers.stats()["sign_in/BACKEND"]["qcur"] == "28")
            assert all(is_usual(servers.ask(path)) for path in PAGES + DATA)
        finally:
            django.released.set()
    assert all(is_usual(reply.result()) for reply in replies)


def test_a_page_that_fails_gets_the_emergency_page_and_takes_no_server_down(servers):
    downs = [servers.stats()[name]["chkdown"] for name in ("web/web1", "web/web2")]
    for _ in range(10):
        assert servers.ask("/fail/").is_emergency
        assert servers.ask("/api/v1/fail/").status == 500
    assert [servers.stats()[name]["chkdown"] for name in ("web/web1", "web/web2")] == downs


def test_the_site_needs_no_emergency_server(servers):
    servers.kill("emergency")
    assert all(is_usual(servers.ask(path)) for path in PAGES)


def test_no_route_for_programs_gets_the_emergency_page(servers, django):
    urls = [url_of(route) for route in routes(get_resolver().url_patterns)]
    data = [
        url for url in urls if hasattr(resolve(url).func, "cls") or re.search(r"\.\w+$|export|metrics", url)
    ]
    assert len(data) > 10
    django.stop()
    servers.wait_until("DOWN")
    assert servers.ask("/station/", headers={"Sec-Fetch-Dest": "empty"}).is_unavailable
    assert [
        url for url in (*data, "/%61pi/v1/rain/", "/favicon.ico") if not servers.ask(url).is_unavailable
    ] == []


@pytest.mark.parametrize(("method", "tries"), [("POST", 1), ("PATCH", 1), ("GET", 2)])
def test_only_a_read_is_sent_again(servers, django, method, tries):
    assert servers.ask("/api/v1/drop/", method).is_unavailable
    assert django.requests.count((method, "/api/v1/drop/")) == tries


def test_a_client_cannot_give_its_own_address_or_scheme(servers):
    claims = {"X-Forwarded-For": "203.0.113.9", "X-Forwarded-Proto": "https", "Host": "rain.example"}
    for path in "/members/", "/api/v1/frames/":
        seen = json.loads(servers.ask(path, headers=claims, source="127.0.0.7").body)["headers"]
        assert [seen[name.lower()] for name in claims] == ["127.0.0.7, 127.0.0.1", "http", "rain.example"]


def test_the_emergency_server_has_its_pages_at_any_path_and_no_other_file(servers):
    (servers.deployment.home / "secret.html").write_text("secret")
    for path, page in {
        "/a/b/c": b"index",
        "/a/?area=kanto": b"kanto",
        "/?area=kyushu": b"index",
        "/?area=../secret": b"index",
        "/kanto.html": b"index",
    }.items():
        reply = ask(servers.ports.emergency, path)
        assert reply.is_emergency
        assert reply.body.endswith(page)
        assert reply.headers["Cache-Control"] == "no-store"
    assert all(ask(servers.ports.emergency, path).is_unavailable for path in DATA)
    assert ask(servers.ports.emergency, "/login/", "POST").is_unavailable


def test_the_emergency_server_says_no_data_when_it_has_no_files(servers):
    folder = servers.deployment.home / "emergency"
    away = folder.rename(folder.with_name("away"))
    reply = ask(servers.ports.emergency, "/")
    away.rename(folder)
    assert reply.is_emergency
    assert reply.headers["Content-Type"] == "text/html; charset=utf-8"
    assert b"No data" in reply.body
