from dataclasses import replace

import pytest
from django.db import transaction

from constants.errors import BadInput
from constants.models import Site
from processing.formats.mlit import composite
from processing.home import Home
from processing.pipeline.models import Frame, Minute
from processing.records.mesh import BlockId
from publishing.distribution.centre import Centre
from publishing.distribution.conversation import Form
from publishing.emergency import pages
from publishing.layers.rain import plots
from publishing.layers.rain.models import Plot
from publishing.layers.rain.why import why
from tests.publishing.distribution.ends import shipment, store
from tests.publishing.frames import DRY, EXTINCT, OUTSIDE, TOKYO, WET, at, tokyo
from tests.stored_frames import checksum_of

pytestmark = pytest.mark.django_db


@pytest.fixture
def made(home, settings, tmp_path):
    """A twin's frame on its way. The twin's rows and files are gone again."""

    def make(twin, minute=0, rate_mm_h=25.0, **options):
        settings.HOME = Home(tmp_path / twin)
        with transaction.atomic():
            place = {"lat_deg": 35, "lon_deg": 139, "altitude_m": 9}
            Site.objects.get_or_create(slug="new", name="New", band="X", **place)
            Minute.objects.all().delete()
            sent = shipment(store(minute, rate_mm_h, **options), Form.FRAME, twin)
            transaction.set_rollback(True)
        settings.HOME = home
        return sent

    return make


@pytest.fixture
def centre(station):
    station.set(station_data_centre=True)
    station.now = at(1)
    return Centre(station.clock)


def listed():
    frame = Frame.objects.listed().get()
    with frame.open() as grid:
        return frame.version, grid.at(*WET)[0]


def ask(client, route, place):
    return client.get(f"/api/v1/{route}", {"lat": place[0], "lon": place[1]}).json()


def drop(station, folder, grid, **options):
    station.drop(composite.write(composite.Composite(at(0), grid, **options), folder, "KANTO00001"))
    station.settle()


def test_the_api_and_pages_give_the_twin_s_frame_cell_for_cell(made, centre, client, station):
    sent = made("a", 0, 0.03, simulated=True, sites=["kanto", "new"], left_out=["ujiie"], held_min=4)
    centre.put(sent, "tcp://kanto:1")
    answers = [ask(client, "rain/", place) for place in (WET, DRY, EXTINCT, OUTSIDE)]
    assert [each["state"] for each in answers] == ["rain", "dry", "missing", "missing"]
    assert (answers[0]["rate_mm_h"], answers[0]["simulated"]) == (0.03, True)
    (shown,) = client.get("/api/v1/frames/").json()
    assert (shown["sites"], shown["left_out"]) == (["kanto", "new"], ["ujiie"])
    assert shown["held_until"] == "2023-08-01T12:04:00Z"
    assert '"name": "New"' in client.get("/").text
    frame = Frame.objects.get()
    assert checksum_of(frame.path) == sent.edition.checksum
    plots.draw(Plot.objects.create(frame=frame, due_at=at(0), state="running"), station.clock)
    assert pages.is_showing(frame)


def test_it_counts_its_own_versions_and_keeps_the_fullest(made, centre):
    first, fuller = made("a", 0, 1.0), made("b", 0, 2.0, sites=["kanto", "ujiie"])
    for sent in first, made("b", 0, 1.0), fuller, first:
        centre.put(sent, "twin")
    assert listed() == (2, 2.0)
    assert not centre.wants(first.edition)
    assert not Centre(lambda: at(1)).wants(fuller.edition)


def test_stopping_a_site_at_the_centre_withdraws_no_frame(made, centre, station):
    centre.put(made("a"), "twin")
    Minute.objects.unsettle(station.now)
    station.settle()
    assert listed() == (1, 25.0)


def test_a_frame_that_is_damaged_or_not_as_offered_is_refused(made, centre, home):
    good = made("a")
    for change in (
        {"body": b""},
        {"body": good.body[:600]},
        {"body": good.body.replace(b'"software"', b'"hardware"')},
        {"body": made("a", 0, 1.0).body},
        {"sites": [{"slug": "../x"}]},
        {"sites": [{**good.sites[0], "slug": "far", "lat_deg": 91}]},
    ):
        with pytest.raises(BadInput):
            centre.put(replace(good, **change), "twin")
    assert not Minute.objects.exists()
    assert not [path for path in home.frames.rglob("*") if path.is_file()]


def test_the_future_is_refused_and_so_is_simulated_rain_in_production(made, centre, settings):
    with pytest.raises(BadInput, match="in the future"):
        centre.wants(made("a", 9).edition)
    settings.PRODUCTION = True
    with pytest.raises(BadInput, match="AMAGUMO_DRILL"):
        centre.wants(made("a", simulated=True).edition)


@pytest.mark.shows_effect_of("station_data_centre")
def test_only_a_data_centre_takes_composites_from_its_inbox_and_it_takes_no_sweep(
    station, tmp_path, complaints
):
    drop(station, tmp_path, tokyo(), simulated=True)
    assert not Frame.objects.exists()
    station.set(station_data_centre=True)
    drop(station, tmp_path, tokyo(), simulated=True)
    station.send("kanto", 0)
    station.settle()
    assert listed() == (1, 25.0)
    assert Frame.objects.get().simulated
    assert "takes only MLIT composites" in complaints()[-1]


def test_of_two_files_the_wider_or_later_stays_and_a_frame_beats_both(made, centre, station, tmp_path):
    wide = {BlockId(54, 139): tokyo()[TOKYO]}
    drop(station, tmp_path, tokyo(1.0) | wide)
    drop(station, tmp_path, tokyo(2.0))
    assert listed() == (1, 1.0)
    drop(station, tmp_path, tokyo(3.0) | wide)
    assert listed() == (2, 3.0)
    centre.put(made("a", 0, 4.0), "twin")
    drop(station, tmp_path, tokyo(5.0) | wide)
    assert listed() == (3, 4.0)


def test_a_cell_is_not_explained_without_its_sweeps(centre, station, tmp_path):
    drop(station, tmp_path, tokyo())
    assert {why(Frame.objects.get(), *place).outcome for place in (WET, OUTSIDE)} == {"not_held"}


def test_a_frame_of_too_many_sites_or_blocks_is_refused(centre, made, monkeypatch):
    sent = made("kanto")
    with pytest.raises(BadInput, match="list of sites"):
        centre.put(replace(sent, sites=[{"slug": "kanto"}] * 1001), "kanto")
    monkeypatch.setattr("publishing.distribution.centre.FrameFile.__len__", lambda _file: 2049)
    with pytest.raises(BadInput, match="the limit is 2,048"):
        centre.put(sent, "kanto")
    assert not Frame.objects.exists()
