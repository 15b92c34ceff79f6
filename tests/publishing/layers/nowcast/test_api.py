import io

import numpy as np
import pytest
import xarray as xr
from django.utils import timezone
from PIL import Image

from processing.pipeline.models import Frame
from processing.records.map_tiles import Tile
from publishing import periods
from publishing.layers import registry
from publishing.layers.nowcast.models import Forecast
from tests.callers import caller
from tests.publishing.frames import at
from tests.publishing.layers.nowcast.band import AHEAD, BEHIND, FAR, catch_up, measure, open_to_the_public
from tests.publishing.layers.sums.summing import add_basin

ROOT = "/api/v1/nowcast/"
TILE = Tile.at(9, *AHEAD)


def point(client, place=AHEAD, layer="", **more):
    return client.get(f"{ROOT}{layer}{layer and '/'}point/", {"lat": place[0], "lon": place[1], **more})


def tile_of(entry):
    return entry["tiles"].format(z=TILE.zoom, x=TILE.x, y=TILE.y)


def test_the_band_arrives_when_its_speed_says(member):
    answer = point(member).json()
    assert (answer["time"], answer["forecast"], answer["simulated"]) == ("2023-08-01T12:00:00Z", True, False)
    assert [step["lead_min"] for step in answer["steps"]] == list(range(5, 61, 5))
    peak = max(answer["steps"], key=lambda step: step["rate_mm_h"])
    assert abs(peak["lead_min"] - 30) <= 10
    assert peak["rate_mm_h"] > 20
    assert peak["probability_percent"]["1"] > 50 > answer["steps"][0]["probability_percent"]["20"]
    true_mm = 42 * 8 * np.sqrt(2 * np.pi) / 60
    assert answer["amount_mm"]["60"] == pytest.approx(true_mm, rel=0.35)
    assert answer["summary"].startswith("Heavy rain from about 21:")


def test_every_layer_agrees_with_the_whole(member):
    whole = point(member).json()
    step = whole["steps"][3]
    expected = {
        "forecast-rate": step["rate_mm_h"],
        **{f"forecast-probability-{name}": value for name, value in step["probability_percent"].items()},
    }
    assert {name: point(member, layer=name, lead=20).json()["value"] for name in expected} == expected
    for period, amount in whole["amount_mm"].items():
        answer = point(member, layer=f"forecast-{period}min").json()
        assert (answer["value"], answer["lead_min"], answer["forecast"]) == (amount, int(period), True)
    assert "is not 5, 10, 15" in point(member, layer="forecast-rate", lead=7).json()["detail"]


def test_rain_dry_and_missing_stay_apart(member):
    assert point(member, FAR).json()["steps"][0]["state"] == "dry"
    behind = point(member, BEHIND).json()
    assert (behind["steps"][-1]["state"], behind["amount_mm"]["60"]) == ("missing", None)
    assert set(behind["steps"][-1]["probability_percent"].values()) == {None}
    assert point(member, (10, 10)).json()["summary"].startswith("No forecast here")
    no_downpour = point(member, layer="forecast-probability-50", lead=10).json()
    assert no_downpour["state"] == "rain"


def test_a_basins_means_are_those_of_its_cells(member, tmp_path):
    edges = 139.5, 35.5, 139.75, 35.75
    basin = add_basin("Tama", edges)
    response = member.get(f"{ROOT}forecast-60min/grid.nc", {"box": ",".join(map(str, edges))})
    assert response.filename.startswith("FORECAST-")
    (path := tmp_path / "rain.nc").write_bytes(response.getvalue())
    saved = xr.load_dataset(path)
    assert (saved.forecast, saved.time) == ("true", np.datetime64("2023-08-01T13:00"))
    answer = member.get(f"{ROOT}basins/{basin.pk}/").json()
    hour = answer["amounts"][1]
    assert (hour["state"], hour["covered"]) == ("rain", 1)
    assert hour["mean_mm"] == pytest.approx(float(saved.rain_amount.mean()), abs=0.02)
    assert member.get(f"{ROOT}forecast-60min/basins/{basin.pk}/").json()["mean"] == hour["mean_mm"]
    assert len(answer["steps"]) == 12
    assert member.get(f"{ROOT}forecast-rate/grid.csv").getvalue().startswith(b"# FORECAST")


def test_each_layer_has_pictures(member):
    for layer in registry.layers("nowcast"):
        entry = member.get(f"/api/v1/{layer.path}").json()[0]
        assert Image.open(io.BytesIO(member.get(tile_of(entry)).content)).size == (256, 256)
    assert Image.open(io.BytesIO(member.get(entry["image"]).content)).width > 500


@pytest.mark.shows_effect_of("map_public_forecast")
def test_the_public_has_it_only_while_the_setting_says_so(member, client):
    entry = member.get(f"{ROOT}forecast-rate/").json()[0]
    at_point = "?lat={}&lon={}".format(*AHEAD)
    addresses = [
        *(ROOT + each for each in ("", "forecast-rate/", f"point/{at_point}")),
        *(f"{ROOT}forecast-60min/{each}/{at_point}" for each in ("point", "series")),
        *(entry["image"], tile_of(entry)),
    ]
    for is_open in False, True, False:
        open_to_the_public(is_open)
        for address in addresses:
            of_member = member.get(address)  # it fills the station's own caches
            response = client.get(address)
            assert (of_member.status_code, response.status_code) == (200, 200 if is_open else 401), address
            assert "private" in of_member["Cache-Control"]
            assert "private" in response["Cache-Control"]


def test_the_publics_forecast_keeps_its_tiles_for_a_moment_after_the_next_frame(member, client):
    open_to_the_public()
    measure(1)
    catch_up()
    entry = client.get(f"{ROOT}forecast-rate/").json()[0]
    (frame,) = measure(2)
    assert client.get(tile_of(entry)).status_code == 404
    Frame.objects.filter(pk=frame.pk).update(finished_at=timezone.now())
    assert client.get(tile_of(entry)).status_code == 200
    open_to_the_public(is_open=False)
    assert client.get(tile_of(entry)).status_code == 401


def test_a_period_link_gives_no_forecast(member, client):
    open_to_the_public()
    link = periods.link(at(-20), at(0)).partition("=")[2]
    assert point(client, layer="forecast-rate", period=link).status_code == 401
    assert point(member, layer="forecast-rate", period=link).status_code == 403


def test_it_says_why_there_is_none(home, client_as):
    member = client_as("map")

    def reason(**query):
        return member.get(ROOT, query).json()["reason"]

    assert reason() == "no_frame"
    measure(-5, 0)
    assert reason() == "short_history"
    catch_up()
    assert "10 minutes of radar history" in point(member).json()["detail"]
    measure(5)
    assert reason() == "pending"
    catch_up()
    assert reason() is None
    measure(240)  # after a long outage, the old forecast is not passed off as the present one
    assert (reason(), point(member).status_code) == ("short_history", 404)
    assert reason(time=at(5).isoformat()) is None


@pytest.mark.parametrize(
    "harm", [None, lambda data: data[:10], lambda data: data[:-40], lambda data: data[:-40] + bytes(40)]
)
def test_a_lost_or_damaged_file_is_an_error_and_is_made_again(member, harm):
    path = Forecast.objects.get(time=at(0)).path
    path.unlink() if harm is None else path.write_bytes(harm(path.read_bytes()))
    assert point(member).status_code == 503
    catch_up()
    assert point(member).status_code == 200


def test_a_machine_is_told_why_it_has_no_forecast(member):
    device = caller("device")
    for answer in device.get(ROOT), device.get(f"{ROOT}forecast-rate/"):
        assert answer.status_code == 403
        assert answer.json()["detail"] == "This layer needs a user's login or token."
