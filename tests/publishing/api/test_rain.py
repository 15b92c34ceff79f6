import pytest

from tests.publishing.frames import DRY, EXTINCT, NOON, OUTSIDE, WET, at, store, tokyo

pytestmark = pytest.mark.usefixtures("home", "db")


def ask(client, place, **more):
    return client.get("/api/v1/rain/", {"lat": place[0], "lon": place[1], **more})


@pytest.mark.parametrize(
    ("place", "state", "rate_mm_h", "flags"),
    [
        (WET, "rain", 0.01, ["valid", "kdp"]),
        (DRY, "dry", 0, ["valid"]),
        (EXTINCT, "missing", None, ["extinction"]),
        (OUTSIDE, "missing", None, []),
        ((-90, 180), "missing", None, []),
    ],
)
def test_rain_dry_and_missing_stay_apart(client, place, state, rate_mm_h, flags):
    store(NOON, tokyo(0.001), simulated=True)
    assert ask(client, place).json() == {
        "state": state,
        "rate_mm_h": rate_mm_h,
        "flags": flags,
        "time": "2023-08-01T12:00:00Z",
        "version": 1,
        "simulated": True,
    }


def test_with_no_frame_at_all_the_rain_is_missing(client):
    answer = ask(client, DRY).json()
    assert (answer["state"], answer["rate_mm_h"], answer["time"]) == ("missing", None, None)


@pytest.mark.parametrize(
    ("time", "rate_mm_h"),
    [("2023-08-01T12:00:00Z", 10), ("2023-08-01T21:02:59+09:00", 10), ("2023-08-01 12:05Z", 20), (None, 20)],
)
def test_a_time_gets_the_frame_that_holds_then(client, time, rate_mm_h):
    store(NOON, tokyo(10), held_min=2)
    store(at(5), tokyo(20))
    assert ask(client, WET, **({"time": time} if time else {})).json()["rate_mm_h"] == rate_mm_h


def test_midnight_may_be_written_as_24_00(client):
    store(at(180))
    assert ask(client, WET, time="2023-08-01T24:00+09:00").json()["time"] == "2023-08-01T15:00:00Z"
    assert ask(client, WET, time="2023-08-01T24:01+09:00").status_code == 400


@pytest.mark.parametrize("minute", [-1, 3])
def test_a_time_that_no_frame_holds_gets_no_value(client, minute):
    store(NOON, held_min=2)
    response = ask(client, DRY, time=at(minute).isoformat())
    assert response.status_code == 404
    assert "no frame" in response.json()["detail"]


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("lon=139", "lat: no value"),
        ("lat=35&lon=", "lon: no value"),
        ("lat=NaN&lon=139", "lat: 'NaN' is not a number"),
        ("lat=35&lon=inf", "lon: 'inf' is not a number"),
        ("lat=3_5&lon=139", "lat: '3_5' is not a number"),
        ("lat=35&lon=1e999", "lon: 1e999 is not from -180 to 180"),
        ("lat=139&lon=35", "lat: 139 is not from -90 to 90"),
        ("lat=３５&lon=139", "full-width"),
        (f"lat={'1' * 65}&lon=139", "lat: longer than"),
        ("lat=35&lon=139&time=2023-08-01T21:00:00+09:00", "became a space"),
        ("lat=35&lon=139&time=2023-08-01T21:00+0900", "became a space"),
        ("lat=35&lon=139&time=2023-08-01T21:00", "no time zone"),
        ("lat=35&lon=139&time=2023-08-01 21:00", "no time zone"),
        ("lat=35&lon=139&time=2023-02-30T00:00Z", "not an ISO 8601 time"),
        ("lat=35&lon=139&time=0001-01-01T00:00%2B09:00", "the year 1 "),
        ("lat=35&lon=139&time=", "time: no value"),
    ],
)
def test_bad_input_is_refused_with_its_cause(client, query, cause):
    response = client.get(f"/api/v1/rain/?{query}", headers={"Accept": "text/html"})
    assert response.status_code == 400
    assert cause in response.json()["detail"]
