"""All the parts together, with gunicorn."""

import json
import re
import sqlite3
import subprocess
from contextlib import closing
from urllib.parse import urlencode

import pytest

from tests.deploy.servers import Servers, ask

pytestmark = pytest.mark.whole_station

SESSION = "a" * 32
RAIN = f"""
from django.contrib.sessions.models import Session
from django.test import Client
from constants.accounts.models import User
from tests.publishing.frames import at, store

store(at(-60)), store(at(0))
Client().force_login(User.objects.create(username="river", role="map"))
Session.objects.update(session_key="{SESSION}")
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with Servers(tmp_path_factory.mktemp("site") / "home") as servers:
        servers.fill(RAIN)
        servers.start("emergency", "web_1", "cache_1")
        servers.start("balancer")
        servers.wait_until("UP", "web1")
        servers.wait_until("DOWN", "web2")
        yield servers


def login_form(site):
    page = ask(site.ports.cache_1, "/login/")
    token = re.search(rb'csrfmiddlewaretoken" value="(\w+)', page.body)[1].decode()
    return page.headers["Set-Cookie"].split(";")[0], token


def test_the_lock_out_counts_the_clients_real_address(site):
    cookie, token = login_form(site)
    form = urlencode({"username": "river", "password": "wrong", "csrfmiddlewaretoken": token})
    headers = {
        "Cookie": cookie,
        "Content-Type": "application/x-www-form-urlencoded",
        "X-Forwarded-For": "203.0.113.9",
    }
    site.ask("/login/", "POST", headers, form, source="127.0.0.7")
    ask(site.ports.cache_1, "/login/", "POST", headers, form, source="127.0.0.8")  # past the balancer
    with closing(sqlite3.connect(site.deployment.home / "station.sqlite3")) as database:
        counted = database.execute("SELECT ip_address FROM axes_accessattempt").fetchall()
    assert sorted(counted) == [("127.0.0.7",), ("127.0.0.8",)]


def test_a_members_picture_reaches_no_stranger_by_either_address(site):
    cookie = {"Cookie": login_form(site)[0].split("=")[0].replace("csrftoken", "sessionid") + f"={SESSION}"}
    old = json.loads(ask(site.ports.cache_1, "/api/v1/frames/", headers=cookie).body)[1]["tiles"].format(
        z=10, x=908, y=403
    )
    public = old.replace("private", "public")
    assert [ask(site.ports.cache_1, path, headers=cookie).status for path in (old, public)] == [200, 404]
    assert [ask(site.ports.cache_1, path).status for path in (old, public)] == [404, 404]
    assert len(json.loads(ask(site.ports.cache_1, "/api/v1/frames/").body)) == 1


def test_djangos_public_tiles_are_ones_that_nginx_keeps(site):
    tile = json.loads(ask(site.ports.cache_1, "/api/v1/frames/").body)[0]["tiles"].format(z=10, x=908, y=403)
    assert ask(site.ports.cache_1, tile).body.startswith(b"\x89PNG")
    assert any(tile.encode() in path.read_bytes() for path in (site.folder / "cache_1/cache").glob("*/*/*"))


def test_each_reader_gets_the_cached_map_page_in_their_own_language(site):
    readers = [
        ("ja", "/", {"Accept-Language": "ja"}),
        ("en", "/", {"Accept-Language": "en"}),
        ("ja", "/?lang=ja", {"Accept-Language": "en"}),
    ]
    for language, path, headers in readers * 2:
        ask(
            site.ports.cache_1,
            path,
            headers=headers | {"Accept-Encoding": "gzip", "Cookie": "django_language=ja"},
        )
        assert f'<html lang="{language}"'.encode() in ask(site.ports.cache_1, path, headers=headers).body


@pytest.mark.parametrize(
    ("name", "changes", "cause"),
    [
        ("web_2", {"AMAGUMO_HOME": "nowhere"}, "holds no station"),
        ("balancer", {"AMAGUMO_WEB_2": ""}, "balancer needs AMAGUMO_WEB_2"),
        ("emergency", {"AMAGUMO_PAGES": "a;b"}, "AMAGUMO_PAGES may not hold"),
    ],
)
def test_a_part_that_is_set_up_wrongly_names_the_cause(site, tmp_path, name, changes, cause):
    part = site.parts[name]
    environment = site.deployment.environment | part.variables | changes
    result = subprocess.run(
        part.command, env=environment, cwd=tmp_path, capture_output=True, text=True, timeout=120
    )
    assert result.returncode == 1
    assert cause in result.stderr
    assert "Traceback" not in result.stderr
