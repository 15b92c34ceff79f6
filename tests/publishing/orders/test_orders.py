import html
import io
import re
from datetime import timedelta

import netCDF4
import numpy as np
import pytest
from PIL import Image

from constants.models import Absence, Site
from constants.network import network
from processing.pipeline.models import Product, RawFile
from publishing.orders import jobs, requests
from publishing.orders.models import Order
from tests.callers import caller
from tests.publishing import lettering
from tests.sweeps import at, near

KANTO = network()["kanto"]
LINE = "{},{},{},{}".format(KANTO.lat_deg, KANTO.lon_deg - 0.08, *near("kanto"))
CAPPI = "/api/v1/products/cappi/?site=kanto&height_km=1"


def made(orders, url):
    assert orders.staff.get(url).status_code == 202
    orders.work()
    return orders.staff.get(url).json()


def test_each_kind_is_made_only_when_asked_for_and_gives_the_rain_back(orders):
    assert (Product.objects.count(), Order.objects.count()) == (2, 0)
    wishes = {  # 5 mm/h is 34.2 dBZ
        "cappi/?site=kanto&height_km=1": ("DBZH", 34.2),
        "simple-cappi/?site=kanto": ("DBZH", 34.2),
        f"section/?line={LINE}": ("DBZH", 34.2),
        "jma/?site=kanto": ("rain_rate", 5),
        "echo-top/?site=kanto": ("at_least", 1),
        "classes/?site=kanto": ("hydrometeor", 3),
        f"section/?line={LINE}&field=classes": ("hydrometeor", 3),
    }
    for wish, (name, expected) in wishes.items():
        answer = made(orders, f"/api/v1/products/{wish}")
        assert (answer["ready"], answer["time"], answer["simulated"]) == (True, "2024-07-01T12:00:00Z", False)
        assert Image.open(io.BytesIO(orders.staff.get(answer["picture"]).getvalue())).width == 640
        with netCDF4.Dataset("file", memory=orders.staff.get(answer["download"]).getvalue()) as dataset:
            assert np.nanmax(dataset[name][:].astype(float).filled(np.nan)) == pytest.approx(
                expected, abs=0.5
            ), wish
            assert dataset.sweeps.count("kanto") == len(answer["sweeps"]) >= 2
            assert "radarproc_" not in str(vars(dataset)), "map users may not see the constants"
    assert Product.objects.count() == 2


@pytest.mark.filterwarnings("error:Glyph")
def test_each_picture_is_drawn_in_japanese_too_and_is_kept_as_long(orders, monkeypatch):
    written = lettering.record(monkeypatch)
    wishes = [
        f"{kind}/?site=kanto" for kind in ("simple-cappi", "echo-top", "classes", "melting", "velocity")
    ]
    for wish in *wishes, f"section/?line={LINE}":
        written.clear()
        plain = made(orders, f"/api/v1/products/{wish}")["picture"]
        address = orders.staff.get(f"/api/v1/products/{wish}&lang=ja").json()["picture"]
        english, japanese = written[: len(written) // 2], written[len(written) // 2 :]
        assert lettering.unreadable(english), wish
        assert lettering.unreadable(japanese) == set(), wish
        jobs.forget(orders.clock())
        assert address == f"{plain}?lang=ja"
        assert orders.staff.get(address).getvalue() != orders.staff.get(plain).getvalue()


@pytest.mark.shows_effect_of("volume_span")
def test_a_late_sweep_or_a_new_revision_makes_it_again_and_nothing_else_does(orders, station):
    first = made(orders, CAPPI)
    assert orders.staff.get(f"{CAPPI}.0&time=2024-07-01T11:57Z").json() == first
    station.send("kanto", -7, step=5)
    station.settle()
    assert [len(answer["sweeps"]) for answer in (first, made(orders, CAPPI))] == [4, 5]
    station.set("kanto", volume_span=5)
    station.settle()
    assert len(made(orders, CAPPI)["sweeps"]) == 4


def test_one_who_waits_while_sweeps_keep_coming_gets_a_product_and_then_the_fuller_one(orders, station):
    for step in 5, 6:
        assert orders.staff.get(CAPPI).status_code == 202
        station.send("kanto", -7, step=step)
        station.settle()
    assert Order.objects.count() == 1
    station.now += timedelta(seconds=2)
    orders.work()
    assert len(orders.staff.get(CAPPI).json()["sweeps"]) == 4
    assert len(made(orders, CAPPI)["sweeps"]) == 6


def test_orders_yield_to_the_map_go_one_at_a_time_are_bounded_and_are_forgotten(orders, station, monkeypatch):
    monkeypatch.setattr(requests, "MOST_WAITING", 2)
    assert [orders.staff.get(f"{CAPPI}.{n}").status_code for n in (1, 2, 3, 1)] == [202, 202, 429, 202]
    RawFile.objects.create(
        sha256="0", name="next", received_at=station.now, dated_at=station.now, due_at=station.now
    )
    for after_s, woken in (0, 0), (11, 1), (1, 1):
        station.now += timedelta(seconds=after_s)
        orders.wake()
        assert len(orders.woken) == woken
    orders.work()
    picture = orders.staff.get(f"{CAPPI}.1").json()["picture"]

    next(station.home.on_request.glob(picture.rsplit("/")[-1])).unlink()
    assert orders.staff.get(picture).status_code == 404
    station.now += jobs.YIELDS_FOR
    assert orders.staff.get(f"{CAPPI}.1").status_code == 202
    # Each has a grid, and a picture in both languages.
    for after, rows, files in (timedelta(0), 2, 5), (timedelta(minutes=6), 1, 3), (jobs.KEPT, 0, 0):
        jobs.forget(station.now + after)
        assert (Order.objects.count(), len(list(station.home.on_request.iterdir()))) == (rows, files)


def test_bad_requests_are_told_why_and_lost_files_are_not_taken_for_no_echo(orders, station):
    for wish, status, cause in [
        ("cappi/", 400, "site: no value"),
        ("cappi/?site=kanto&height_km=nan", 400, "height_km: 'nan' is not allowed"),
        ("cappi/?site=kanto&height=2", 400, "'height' is no parameter"),
        ("cappi/?site=a%00b", 404, "no site"),
        ("cappi/?site=kanto&time=2024-07-01T11:00Z", 404, "No radar has sweeps"),
        ("cappi/?site=kanto&time=2024-07-01T12:16Z", 404, "No radar has sweeps"),
        ("rhi/?site=kanto", 404, "No radar has sweeps"),
        ("section/", 400, "line: give the latitude"),
        ("section/?line=35,139,35,139", 400, "0.0 km long"),
        ("section/?line=139,35,140,36", 400, "give -90 to 90"),
        ("section/?line=20,139,20,140", 404, "No radar has sweeps"),
        ("hail/", 404, "there are: simple-cappi"),
    ]:
        response = orders.staff.get(f"/api/v1/products/{wish}")
        assert (response.status_code, cause in response.json()["detail"]) == (status, True), wish
    RawFile.objects.first().path.unlink()
    assert "will be tried again" in made(orders, CAPPI)["detail"]


def test_map_users_get_only_what_the_map_could_show(orders, station):
    member, picture = caller("map token"), made(orders, CAPPI)["picture"]

    def statuses():
        return [member.get(url).status_code for url in (CAPPI, picture)]

    assert statuses() == [200, 200]
    trial = Absence.objects.create(site=Site.objects.get(slug="kanto"), kind="trial")
    assert statuses() == [404, 404]
    for ended, status in (at(0), 404), (at(-9), 404), (at(-10), 200):  # a volume spans 10 minutes
        Absence.objects.update(end=ended)
        assert statuses() == [status, status]
    trial.delete()
    station.live("ujiie", 6 * 24 * 60)
    station.settle()
    assert statuses() == [404, 404]


def test_the_sites_page_waits_then_shows_it_and_steps_through_time(orders, station):
    def link(page, name):
        found = re.search(f'id="product-{name}" href="([^"#]+)', page)
        return found and html.unescape(found[1])

    def page_at(query):
        return orders.staff.get(f"/station/sites/kanto/{query}").text

    station.send("kanto", -20)
    station.live("kanto", 1)  # of a volume that is still under way
    station.settle()
    assert "Echo top" in page_at("")
    assert not Order.objects.exists()
    assert "It is being made." in page_at("?product=cappi&height_km=１")
    orders.work()
    newest = page_at("?product=cappi&height_km=1")
    assert Order.objects.get(time=at(0)).picture in newest
    assert not link(newest, "later")
    earlier = page_at(link(newest, "earlier"))
    assert "2024-07-01 20:40:00 JST</strong>" in earlier
    assert Order.objects.get(time=at(0)).picture in page_at(link(earlier, "later"))
    assert "give 0 to 20" in page_at("?product=cappi&height_km=<b>")
