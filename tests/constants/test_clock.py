"""`station_time_zone`, through summer time."""

from datetime import UTC, date, datetime, timedelta

import pytest
from django.core.exceptions import ValidationError

from constants import clock
from constants.accounts.models import User
from constants.declarations import DECLARED
from constants.errors import BadInput
from constants.keys import Key
from constants.revising import revise
from monitoring.web.filter_form import TypedTime, time_of
from publishing.pictures.graph import clock_axis

AUTUMN = datetime(2026, 10, 25, 0, 30, tzinfo=UTC)  # 02:30 in Brussels, and again an hour later
HOUR = timedelta(hours=1)


@pytest.fixture
def brussels():
    clock.set_zone("Europe/Brussels")


def test_the_default_is_jst():
    assert (clock.shown(AUTUMN), clock.column("time")) == ("2026-10-25 09:30 JST", "time_jst")


def test_the_repeated_hour_is_told_apart(brussels):
    times = [AUTUMN + hours * HOUR for hours in range(3)]
    assert [clock.shown(time, "%H:%M") for time in times] == ["02:30 CEST", "02:30 CET", "03:30 CET"]
    assert [clock.cell(time)[11:] for time in times] == ["02:30+02:00", "02:30+01:00", "03:30"]
    assert (clock.zone_label(), clock.column("time")) == ("CET/CEST", "time_europe_brussels")


@pytest.mark.parametrize(
    ("zone", "day", "hours"),
    [
        ("Europe/Brussels", date(2026, 3, 29), 23),
        ("Europe/Brussels", date(2026, 10, 25), 25),
        ("America/Santiago", date(2026, 9, 6), 23),  # it has no midnight
    ],
)
def test_a_day_is_as_long_as_the_clock_makes_it(zone, day, hours):
    clock.set_zone(zone)
    start, end = clock.day_bounds(day)
    assert end - start == hours * HOUR
    assert (TypedTime().clean(f"{day}"), TypedTime(ends=True).clean(f"{day}")) == (start, end)


@pytest.mark.parametrize(
    ("typed", "hours_later"),
    [("01:30", -1), ("02:30 CEST", 0), ("02:30 CET", 1), ("03:30", 2), ("09:30 JST", 0), ("00:30Z", 0)],
)
def test_a_typed_time_is_on_the_stations_clock_unless_it_names_another(brussels, typed, hours_later):
    assert TypedTime().clean(f"2026-10-25 {typed}") == AUTUMN + hours_later * HOUR


@pytest.mark.parametrize("typed", ["2026-10-25 02:30", "2026-03-29 02:30", "2026-07-01 12:00 EST"])
def test_a_doubtful_time_is_refused(brussels, typed):
    with pytest.raises(ValidationError, match=r"CET.*CEST"):
        TypedTime().clean(typed)


@pytest.mark.parametrize(
    "typed",
    [
        *("2026-10-25T09:30", "2026/10/25 9:30", "２０２６年１０月２５日 ９時３０分", "20261025T0930"),
        *("2026-10-25T09:30:00.000", "2026-10-25t00:30z", "2026-10-25 09:30+0900", "2026-10-24T24:00-00:30"),
    ],
)
def test_one_reader_takes_a_time_as_browsers_people_and_programs_write_it(typed):
    assert time_of(typed) == AUTUMN


@pytest.mark.parametrize(
    "typed", ["", "10/11/2026 09:30", "0001-01-01T00:00", "2026-02-30 09:00", "\0", "9" * 99]
)
def test_what_is_no_time_or_could_be_two_is_refused(typed):
    with pytest.raises(BadInput, match="is not a time"):
        time_of(typed)


def test_a_graph_keeps_the_repeated_hour(brussels):
    axis, place = clock_axis("", clock.local(AUTUMN - 2 * HOUR), AUTUMN + 3 * HOUR)
    assert place(clock.local(AUTUMN + HOUR)) - place(clock.local(AUTUMN)) == 1
    assert axis.label(place(AUTUMN + 2 * HOUR)) == "03:30"


def test_a_zone_is_an_iana_name():
    clean = DECLARED["station_time_zone"].clean
    assert clean(" america/new york") == "America/New_York"
    for wrong in ("JST", "EST", "../etc/passwd", ""):
        with pytest.raises(BadInput, match="IANA"):
            clean(wrong)


@pytest.mark.shows_effect_of("station_time_zone")
def test_pages_and_csv_follow_the_constant(station, client):
    client.force_login(User.objects.create(username="aoi", role="admin"))
    assert "From (JST)" in client.get("/station/audit/").text
    station.set(station_time_zone="Europe/Brussels")
    for path in ("audit/", "alarms/history/", "alarms/windows/", "logs/", "sites/", "storage/", ""):
        page = client.get(f"/station/{path}")
        assert page.status_code == 200
        assert "JST" not in page.text.replace("stay JST", "")
    assert "From (CET/CEST)" in client.get("/station/audit/").text
    assert b"time_europe_brussels," in b"".join(client.get("/api/v1/logs.csv").streaming_content)


def test_the_maps_scripts_keep_the_clock_through_summer_time(new_page):
    revise({Key.parse("station/station_time_zone"): "Europe/Brussels"}, author="aoi", why="")
    (page := new_page()).goto("/")
    typed = ["2026-10-25T02:30", "2026-10-25T03:30", "2026-03-29T02:30"]
    found = page.evaluate(
        """async (typed) => {
            const { instantOf, zonedHourOf } = await import("/static/map/wording.js");
            const times = typed.map(instantOf);
            return times.map((ms) => [new Date(ms).toJSON().slice(11, 16), zonedHourOf(ms)]);
        }""",
        typed,
    )
    assert found == [["00:30", "02:30 CEST"], ["02:30", "03:30 CET"], ["01:30", "03:30 CEST"]]
