import math
from datetime import timedelta

import pytest
from django.utils import timezone

from constants.errors import BadInput
from constants.models import Absence, Site
from monitoring.sites import stops
from tests import sweeps
from tests.callers import audit_rows, caller
from tests.sweeps import at, near

BOTH = "kanto ujiie"
PAGE, API = "/station/sites/ujiie/", "/api/v1/sites/ujiie/"


def stop(station, until, slug="ujiie"):
    stops.stop(Site.objects.get(slug=slug), "radome", until, author="aoi", now=station.clock())


def in_hours(hours):
    return timezone.localtime(timezone.now() + timedelta(hours=hours)).replace(second=0, microsecond=0)


def test_a_stopped_site_leaves_the_composite_at_once_and_returns_by_itself(station):
    station.live(BOTH, 0)
    station.live(BOTH, 1)
    assert station.rate_mm_h(1, near("ujiie")) > 0
    stop(station, at(3))
    station.run(5)
    station.live(BOTH, 2)
    station.live(BOTH, 3)
    assert [station.left_out(minute) for minute in range(4)] == [{}, {"ujiie": "stop"}, {"ujiie": "stop"}, {}]
    assert [math.isnan(station.rate_mm_h(minute, near("ujiie"))) for minute in range(4)] == [0, 1, 1, 0]
    assert audit_rows() == [("aoi", "site.stop", "ujiie until 2024-07-01 21:03 JST: radome")]


def test_no_minute_waits_for_a_stopped_site_not_even_one_that_was_waiting(station):
    station.live(BOTH, 0)
    station.live("kanto", 1)
    assert station.frame(1) is None
    stop(station, at(60))
    station.run()
    assert station.frame(1).finished_at < at(1, 6)
    station.live("kanto", 2)
    assert station.frame(2).finished_at < at(2, 6)


def test_a_resumed_site_is_back_from_the_next_minute_and_its_stop_stays_on_record(station):
    station.live(BOTH, 0)
    stop(station, at(60))
    station.live(BOTH, 1)
    stops.resume(Site.objects.get(slug="ujiie"), author="aoi", now=at(1, 10))
    station.live(BOTH, 2)
    assert [station.left_out(minute) for minute in (1, 2)] == [{"ujiie": "stop"}, {}]
    assert Absence.objects.get().end == at(1, 10)
    assert audit_rows()[-1] == ("aoi", "site.resume", "ujiie")


def test_a_second_stop_can_shorten_the_first(station):
    stop(station, at(60))
    station.now = at(5, 10)
    stop(station, at(10))
    assert [Absence.objects.at(at(minute)).exists() for minute in (0, 5, 9, 10)] == [True, True, True, False]


def test_a_site_on_trial_is_on_the_map_once_it_is_accepted(station, settings):
    settings.PRODUCTION = True
    sweeps.odim(station.home.inbox, at(0, -5))
    station.run(40)
    site = Site.objects.get(slug="jpxyz")
    with pytest.raises(BadInput, match="on trial"):
        stop(station, at(60), "jpxyz")
    with pytest.raises(BadInput, match="not stopped"):
        stops.resume(site, author="aoi", now=station.now)
    stops.accept(site, author="aoi", now=station.now)
    station.now = at(5)
    sweeps.odim(station.home.inbox, at(5, -5))
    station.run(40)
    assert (station.frame(0), station.used(5)) == (None, ["jpxyz"])
    assert audit_rows() == [("aoi", "site.accept", "jpxyz")]


def test_the_page_stops_in_japan_time_and_resumes(db):
    admin, until = caller("admin session"), in_hours(2)
    form = {"action": "stop", "reason": "<script>レドーム", "until": f"{until:%Y-%m-%dT%H:%M}"}
    page = admin.post(PAGE, form, follow=True).text
    assert Absence.objects.get().end == until
    assert "&lt;script&gt;レドーム" in page
    assert "<script>レ" not in page
    assert "Resume now" in page
    assert "Resume now" not in caller("viewer session").get(PAGE).text
    assert "Stop the site" in admin.post(PAGE, {"action": "resume"}, follow=True).text


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"reason": " "}, "Give the reason"),
        ({"reason": "a\0b"}, "one line"),
        ({"reason": "x" * 201}, "200 characters"),
        ({"until": "soon"}, "is not a time"),
        ({"until": "2020-01-01T00:00"}, "in the past"),
        ({"until": "0001-01-01T00:00"}, "past|is not a time"),
        ({"until": "2999-12-31T23:59"}, "366 days"),
        ({"until": "9999-12-31T23:59"}, "is not a time"),
        ({"action": "accept"}, "not on trial"),
        ({"action": ""}, "no action"),
    ],
)
def test_the_page_names_what_is_wrong_and_keeps_what_was_typed(db, change, cause):
    form = {"action": "stop", "reason": "radome", "until": f"{in_hours(2):%Y-%m-%dT%H:%M}"} | change
    response = caller("admin session").post(PAGE, form)
    assert response.status_code == 400
    assert any(each in response.context["refusal"] for each in cause.split("|"))
    assert f'value="{form["until"]}"' in response.text
    assert not Absence.objects.exists()


def test_the_api_stops_resumes_and_accepts_and_tells_the_state(db):
    admin, until = caller("admin token"), in_hours(2)

    def post(action, **body):
        return admin.post(f"{API}{action}/", body or "", content_type="application/json")

    stopped = post("stop", reason="radome", until=until.isoformat()).json()
    assert (stopped["state"], stopped["expected"], stopped["absence"]["reason"]) == (
        "stopped",
        False,
        "radome",
    )
    assert {site["id"]: site["status"] for site in admin.get("/api/v1/sites/").json()}["ujiie"] == stopped
    assert post("resume").json()["absence"] is None
    assert post("resume").json() == {"detail": "The site is not stopped."}
    assert "no time zone" in post("stop", reason="radome", until="2030-01-01T00:00").json()["detail"]
    assert "no field" in post("stop", reason="radome", end=until.isoformat()).json()["detail"]
    Absence.objects.create(site=Site.objects.get(slug="ujiie"), kind="trial")
    assert post("accept").json()["state"] == "unheard"
    assert admin.post("/api/v1/sites/atlantis/resume/").status_code == 404
    assert [row[1] for row in audit_rows() if row[0] == "admin"] == [
        "site.stop",
        "site.resume",
        "site.accept",
    ]
