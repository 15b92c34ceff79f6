"""A basin's page, its report and the gauges, on rain whose amounts are known."""

import base64
import io

import numpy as np
import pytest
from PIL import Image, ImageColor
from playwright.sync_api import expect

from monitoring.watches import store as watches
from monitoring.watches.jobs import look
from monitoring.watches.models import Watch
from processing.gauges.store.models import Gauge
from publishing.layers.sums.models import Sum
from publishing.pictures.chart import MISSING_LAND
from tests.callers import account, caller
from tests.publishing.frames import at, store, tokyo
from tests.publishing.layers.nowcast.band import band, catch_up, measure
from tests.publishing.layers.sums.summing import WET_BOX, Summer, add_basin, add_gauges
from tests.publishing.page.looking import PHONE, signed_in

HOUR = {"start": "2023-08-01T20:00", "end": "2023-08-01T21:00"}  # on the station's clock


@pytest.fixture
def summer(db, home, monkeypatch):
    return Summer(monkeypatch)


def test_the_report_has_the_total_the_peaks_the_gaps_and_the_film(summer):
    basin = add_basin("<b>荒川", WET_BOX)
    for minute, rate_mm_h in {-59: 6, -49: 60, -39: 12, -19: 0, -9: 6}.items():
        store(at(minute), tokyo(rate_mm_h), held_min=9)
    store(at(0), tokyo(6))
    summer.run()
    client = caller("map session")
    page = client.get(f"/members/basins/{basin.pk}/report/", HOUR)
    assert page.context["rain"].rain_mm.tolist() == [1, 10, 2, 0, 0, 1]
    assert [peak[1:] for peak in page.context["peaks"]] == [(10, at(-40)), (14, at(0))]
    assert [gap[:2] for gap in page.context["gaps"]] == [(at(-30), at(-20))]
    assert "14.0 mm, and some is missing" in page.text
    assert "<b>荒川" not in page.text
    total = Image.open(io.BytesIO(base64.b64decode(page.context["map"])))
    x, y = total.width // 2, total.height // 2
    in_the_basin = {colour for _count, colour in total.crop((x - 20, y, x + 20, y + 1)).getcolors()}
    assert in_the_basin == {(0x21, 0x98, 0xFF), ImageColor.getrgb(MISSING_LAND)}  # 10 to 20 mm, with a gap
    path, asked = f"/members/basins/{basin.pk}/film.gif", HOUR | {"start": "2023-08-01T20:50"}
    english, japanese = (client.get(path, asked, headers={"Accept-Language": each}) for each in ("en", "ja"))
    assert Image.open(io.BytesIO(english.content)).n_frames == 10
    assert japanese.content != english.content


def test_the_list_sets_side_by_side_only_sums_that_end_together(summer):
    add_basin("Arakawa", WET_BOX)
    for minute in range(1, 4):
        store(at(minute), tokyo(60))
    summer.now = at(3)
    summer.run()
    assert Sum.objects.filter(window_min__gt=60, time=at(3)).delete()[0]  # as if still to be made
    ((_basin, _window, cells),) = caller("map session").get("/members/basins/").context["rows"]
    assert [mean.at_least_mm for _title, mean, _is_over in cells] == pytest.approx([2] * 4, abs=0.01)


def test_gauges_adjust_the_bars_and_are_set_against_the_radar(summer):
    basin, client = add_basin("Arakawa", WET_BOX), caller("map session")
    add_gauges(30)
    summer.hour(20, past=True)
    page = client.get(f"/members/basins/{basin.pk}/report/", HOUR | {"adjusted": 1})
    assert page.context["rain"].rain_mm == pytest.approx([5] * 6, rel=0.03)
    assert page.context["gauges"][0].totals == pytest.approx(
        {"gauge_mm": 30, "radar_mm": 20, "minutes": 60, "ratio": 2 / 3}
    )
    assert client.get(f"/members/basins/{basin.pk}/", HOUR).context["rain"].total_mm == pytest.approx(
        20, abs=0.01
    )
    placed = client.get("/api/v1/gauges/placed/").json()[0]
    assert (placed["hour_mm"], placed["hour_end"]) == (30, "2023-08-01T12:00:00Z")


def test_nothing_is_shown_of_minutes_that_the_caller_may_not_see(summer):
    basin, client = add_basin("Arakawa", WET_BOX), caller("map session")
    add_gauges(30)
    summer.hour(20, past=True)
    store(at(5 * 1440 + 5), tokyo(0))
    summer.run()
    own = f"/members/basins/{basin.pk}/"
    for path in own, f"{own}report/", f"{own}film.gif", f"/members/gauges/{Gauge.objects.first().pk}/":
        assert client.get(path, HOUR).status_code == 403, path
        assert client.get(path, {"end": HOUR["end"]}).status_code == 403, path
        assert client.get(path, {"start": "soon"}).status_code == 400, path
    assert client.get("/api/v1/gauges/placed/", {"time": at(0).isoformat()}).status_code == 403
    assert client.get(own, {"hours": 120}).context["rain"].total_mm == 0
    assert caller("viewer session").get(own, HOUR).context["rain"].total_mm > 19


def test_while_the_sums_are_being_made_the_pages_say_so(summer, monkeypatch):
    basin, client = add_basin("Arakawa", WET_BOX), caller("admin session")
    store(at(-10), held_min=9)
    store(at(0))
    monkeypatch.setattr("publishing.layers.sums.totals.MOST_STAND_INS", 0)
    page, report = (client.get(f"/members/basins/{basin.pk}/{part}") for part in ("", "report/"))
    assert (page.status_code, report.status_code) == (200, 202)
    assert all("0% is done" in each.text for each in (page, report))


def test_from_the_map_to_a_gauges_plot_a_watch_and_the_hyetograph(summer, new_page, station_url):
    basin = add_basin("Arakawa", (139.45, 35.6, 139.6, 35.8), threshold_mm=30)
    add_gauges(8)
    measure(*range(-60, 1, 5), 3)
    summer.now = at(3)
    summer.run()
    catch_up()
    asked = {"basin": basin, "layer": "1h", "ahead_min": 60, "caution": 10, "danger": 20}
    watches.save(Watch(user=account("map")), asked)
    rain = caller("map session").get(f"/members/basins/{basin.pk}/").context["rain"]
    truth_mm = np.array([band(minute)[32:56, 36:48].mean() for minute in range(1, 31)]).sum() / 60
    assert rain.coming_mm[:3].sum() == pytest.approx(truth_mm, rel=0.2)

    page = signed_in(new_page(viewport={"width": 1200, "height": 800}), station_url)
    inset = "gauge => getComputedStyle(gauge, '::before').inset"
    page.goto("/members/#map=9/35.7/139.4")
    assert page.locator(".gauge").first.evaluate(inset) == "3px"
    page.goto("about:blank")
    page.goto("/members/#map=10/35.7/139.4&point=35.65,139.3")
    assert page.locator(".gauge").first.evaluate(inset) == "0px"
    page.get_by_title("g5: 8.0 mm in the hour to 21:00 JST").click()
    expect(page.locator(".gauge-plot")).to_contain_text("Gauge 8.0 mm, radar")
    expect(page.locator(".gauge-plot svg").first).to_be_visible()
    page.get_by_role("link", name="Watch this point").click()
    page.get_by_label("Danger level:").fill("1")
    page.get_by_role("button", name="Save").click()
    watches.save(Watch(user=account("map")), {"lat": 35.7, "lon": 139.4, "layer": "rain", "caution": 1})
    look(at(3))
    page.goto("/members/")
    expect(page.locator("#watch-notices.alert")).to_contain_text(
        "Danger level"
    )  # though it is not the latest
    page.locator("#watch-notices a").click()
    page.get_by_role("button", name="Acknowledge all of these").click()
    expect(page.locator("#earlier")).to_contain_text("Danger level reached")
    page.set_viewport_size(PHONE["viewport"])
    for path in "watches/", f"basins/{basin.pk}/report/?hours=6", f"basins/{basin.pk}/?hours=6":
        page.goto(f"/members/{path}")
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), path
    expect(page.locator(".hyetograph .narrow svg")).to_be_visible()
