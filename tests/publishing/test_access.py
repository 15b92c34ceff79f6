"""The same rule on every route."""

from datetime import datetime

import pytest

from processing.pipeline.models import State
from publishing import periods
from tests.publishing.frames import NOON, WET_TILE, at, store, tokyo

pytestmark = pytest.mark.usefixtures("home", "db")

FIVE_DAYS = 5 * 24 * 60
STORED = [43 - FIVE_DAYS - 1, 43 - FIVE_DAYS, 10, 15, 16, 40, 42, 43]
PUBLIC = [15, 40, 43]


def reach(client, scope, query=""):
    """The stored minutes that each route gives out."""

    def answered(url_of):
        return [minute for minute in STORED if client.get(url_of(at(minute))).status_code == 200]

    def picture(name):
        return answered(lambda time: f"/pictures/{scope}/live/{time:%Y%m%dT%H%MZ}/v1/{name}.png?{query}")

    def minute_of(answer):
        return (datetime.fromisoformat(answer["time"]) - NOON).total_seconds() // 60

    points = (client.get(f"/api/v1/rain/?lat=0&lon=0&time={at(m):%FT%TZ}&{query}").json() for m in STORED)
    return {
        "list": sorted(map(minute_of, client.get(f"/api/v1/frames/?{query}").json())),
        "point": sorted({minute_of(answer) for answer in points if "time" in answer}),
        "tile": picture("0/0/0"),
        "image": picture("overview"),
    }


def everywhere(minutes):
    return dict.fromkeys(("list", "point", "tile", "image"), minutes)


@pytest.fixture
def history(home, db, monkeypatch):
    monkeypatch.setattr("publishing.frame_pictures._broad_map", lambda *_: b"")
    for minute in STORED:
        store(at(minute), {})


@pytest.mark.usefixtures("history")
class TestReach:
    @pytest.mark.parametrize(
        ("role", "minutes"), [("anyone", PUBLIC), ("map", STORED[1:]), ("viewer", STORED), ("admin", STORED)]
    )
    def test_each_role_gets_its_frames(self, client_as, role, minutes):
        assert reach(client_as(role), "private") == everywhere(minutes)

    def test_public_pictures_ignore_a_login_and_a_link(self, client_as):
        reached = reach(client_as("admin"), "public", periods.link(at(10), at(16))[2:])
        assert reached["tile"] == reached["image"] == PUBLIC

    @pytest.mark.parametrize("role", ["anyone", "admin"])
    def test_a_link_gives_its_period_with_both_ends_and_no_more(self, client_as, role):
        query = periods.link(at(10), at(16))[2:]
        assert reach(client_as(role), "private", query) == everywhere([10, 15, 16])


def test_the_right_to_now_ends_with_the_next_frame(client):
    store(at(2))
    url = client.get("/api/v1/frames/").json()[0]["tiles"].format(**WET_TILE)
    assert client.get(url).status_code == 200
    store(at(3))
    assert client.get(url).status_code == 404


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
def test_a_trial_is_for_staff_and_is_never_now(client_as, role, status):
    store(NOON)
    store(NOON, series="trial")
    store(at(1), series="trial")
    client = client_as(role)
    assert client.get("/pictures/private/trial/20230801T1200Z/v1/0/0/0.png").status_code == status
    assert [frame["time"] for frame in client.get("/api/v1/frames/").json()] == ["2023-08-01T12:00:00Z"]
