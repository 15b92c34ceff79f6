"""Watches on rain whose course is known, from the frames to the letter."""

import io
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from django.utils import translation
from fontTools.ttLib import TTFont
from PIL import Image, ImageDraw

from constants.keys import Key
from constants.revising import revise
from monitoring.alarms.models import Letter
from monitoring.alarms.routing import addresses
from monitoring.watches import sentences
from monitoring.watches import store as watches
from monitoring.watches.jobs import look
from monitoring.watches.models import Notice, Watch
from monitoring.watches.reading import Reading, watchable
from processing.gauges.records import minute_number
from publishing.basins import basin_store
from publishing.pictures import lettering
from tests.callers import account, caller
from tests.publishing.frames import DRY, EXTINCT, WET, at, store, tokyo
from tests.publishing.layers.nowcast.band import AHEAD, FAR, band, catch_up, measure, place
from tests.publishing.layers.sums.summing import WET_BOX, Summer, add_basin
from tests.publishing.layers.sums.test_periods import carry_on
from tests.reference.soil_water import index_mm
from tests.samples import radar_files

JSON = "application/json"


@pytest.fixture
def summer(db, home, monkeypatch):
    return Summer(monkeypatch)


def watch(point=(None, None), layer="rain", **asked):
    asked |= {"lat": point[0], "lon": point[1], "layer": layer}
    return watches.save(Watch(user=account("map")), asked)


def told():
    return [
        (each.kind, each.level, (each.at - at(0)).seconds // 60) for each in Notice.objects.order_by("pk")
    ]


def live(rates):
    for minute, rate_mm_h in rates.items():
        store(at(minute), tokyo(rate_mm_h), held_min=4)
        look(at(minute))


def test_a_rise_is_told_once_and_at_once_and_a_fall_when_it_lasts(db, home):
    watch(WET, caution=20, danger=50)
    watch(DRY, caution=20)
    live({0: 19.9, 5: 20, 10: 5, 15: 25, 20: 60, 25: 30, 30: 55, 35: 0, 45: 0, 50: 0, 55: 60})
    assert told() == [("reached", 1, 5), ("reached", 2, 20), ("cleared", 0, 50), ("reached", 2, 55)]


def test_silence_is_told_and_never_clears_a_level(db, home):
    watch(WET, danger=20)
    live({0: 30, 5: np.nan, 10: np.nan, 30: np.nan, 35: 30, 45: 30})
    for minute in 60, 66, 600:
        look(at(minute))
    assert told() == [("reached", 2, 0), ("lost", 0, 10), ("restored", 0, 45), ("lost", 0, 66)]


def test_last_years_storm_reaches_no_level(db, home):
    watch(WET, danger=20)
    store(at(0), tokyo(90))
    look(at(0) + timedelta(days=365))
    assert [(each.kind, each.reading["problem"]) for each in Notice.objects.all()] == [("lost", "old")]


def test_a_basin_has_its_mean_an_area_its_wettest_cell_and_a_missing_sum_what_fell(summer):
    half = watch(basin=add_basin("half", (139.65, 35.6, 139.85, 35.8)), layer="1h", caution=16)
    area = watch((35.7, 139.8), "1h", radius_km=10, caution=16)
    box = watch(box="139.8,35.6,139.9,35.8", layer="1h", caution=16)
    day = watch(WET, "24h-adjusted", caution=16)
    blind = watch(EXTINCT, "1h", caution=16)
    summer.hour(30)
    look(at(0))
    found = {each: (each.reading["value"], each.reading["covered"]) for each in Watch.objects.all()}
    assert found == {half: (15, 1), area: (30, 1), box: (0, 1), day: (30.5, 0), blind: (0, 0)}
    assert {each.watch for each in Notice.objects.all()} == {area, day}
    assert "missing, but at least 30.5 mm" in sentences.details(day.notices.get())[0]
    basin_store.remove(half.basin, author="sato")
    look(at(1))
    assert half.notices.get().reading["problem"] == "basin"


def test_areas_take_turns_and_hold_up_no_point(db, home, monkeypatch):
    monkeypatch.setattr("monitoring.watches.jobs.AREAS_TURN_S", 0)
    first, second = (watch(WET, radius_km=5, danger=20) for _ in range(2))
    point = watch(WET, danger=20)
    for minute, notified in (0, [point, first]), (1, [point, first, second]):
        store(at(minute))
        look(at(minute))
        assert [each.watch for each in Notice.objects.order_by("pk")] == notified


def test_every_layer_that_is_offered_can_be_read(summer):
    assert {"rain", "10min", "24h"} <= watchable().keys()
    for name in watchable():
        watch(WET, name, caution=1000)
    summer.hour(30)
    look(at(0))
    assert all(each.reading and not each.reading["problem"] for each in Watch.objects.all())


def test_the_forecast_is_told_with_its_time_a_picture_and_a_link(summer):
    addresses.add("sato@example.org", "", user=account("map"), author=account("map"))
    rate = watch(AHEAD, name="Weir", ahead_min=60, danger=25)
    watch(FAR, ahead_min=30, danger=25)
    watch(AHEAD, danger=25)
    # The band has just passed here, so its 10-minute sum only falls. Adding the forecast to it would warn.
    watch(place(26), "10min", ahead_min=60, caution=6.5)
    amount = watch(AHEAD, "1h", ahead_min=60, caution=6)
    measure(*range(-60, 1, 5))
    summer.run()
    catch_up()
    look(at(0))
    assert {each.watch for each in Notice.objects.all()} == {rate, amount}

    truth = np.array([band(minute)[40, 45] for minute in range(1, 61)])
    for each, minute in (rate, np.argmax(truth >= 25) + 1), (amount, np.argmax(truth.cumsum() / 60 >= 6) + 1):
        notice = each.notices.get()
        assert abs(Reading(**notice.reading).expected_at(notice.level) - at(int(minute))) <= timedelta(
            minutes=7
        )
    letter = Letter.objects.get(subject__startswith="Weir")
    assert letter.recipients == ["sato@example.org"]
    assert (
        f"{Reading(**rate.notices.get().reading).expected_at(2) + timedelta(hours=9):%H:%M} JST"
        in letter.subject
    )
    assert "/members/#map=10/" in letter.body
    assert Image.open(io.BytesIO(letter.picture)).width > 600


def test_users_list_change_and_acknowledge_their_own_and_no_others(summer):
    own, other, basin = caller("map session"), caller("admin session"), add_basin("<b>荒川", WET_BOX)
    form = {"basin": basin.pk, "layer": "rain", "ahead_min": 0, "caution": "２０"}
    assert own.post("/members/watches/", form).status_code == 302
    store(at(0), simulated=True)
    look(at(0))
    [notice], [listed] = own.get("/api/v1/watches/notices/").json(), own.get("/api/v1/watches/").json()
    assert notice["subject"] == "[SIMULATED] <b>荒川: Caution level reached"
    assert (listed["value"], listed["state"], listed["lost"]) == (25, "unknown", "old")  # years have passed
    assert "&lt;b&gt;荒川: Caution level reached" in own.get("/members/watches/").text

    one, acknowledge = f"watches/{listed['id']}/", f"/api/v1/watches/notices/{notice['id']}/acknowledge/"
    assert other.get("/api/v1/watches/").json() == other.get("/api/v1/watches/notices/").json() == []
    tries = (
        other.post(acknowledge),
        other.delete(f"/api/v1/{one}"),
        other.post(f"/members/{one}", {"remove": ""}),
    )
    assert {each.status_code for each in tries} == {404}
    other.post("/members/watches/", {"acknowledge": notice["id"]})
    assert Notice.objects.get().acknowledged_at is None
    assert own.post(acknowledge).json()["acknowledged_at"]

    own.patch(f"/api/v1/{one}", {"name": "Arakawa"}, JSON)
    look(at(1))
    assert own.patch(f"/api/v1/{one}", {"danger": 24}, JSON).json()["danger"] == 24
    look(at(2))
    assert told() == [("reached", 1, 0), ("reached", 2, 2)]
    assert "Arakawa" in own.get(f"/members/{one}").text


def test_a_watch_that_could_never_tell_is_refused(db, home):
    client, point = caller("map token"), {"lat": 35.7, "lon": 139.4, "caution": 20}
    for asked, cause in [
        ({"caution": 20}, "give one place"),
        (point | {"lon": None}, "give one place"),
        (point | {"box": "139,35,140,36"}, "give one place"),
        ({"box": "130,30,140,36", "caution": 1}, "wider than 3"),
        ({"basin": 10**30, "caution": 1}, "basin"),
        (point | {"lat": 139.4}, "lat"),
        (point | {"caution": None}, "give a caution level"),
        (point | {"caution": "nan"}, "caution"),
        (point | {"danger": 10}, "must be above"),
        (point | {"layer": "forecast-rate"}, "is not one of"),
        (point | {"levle": 1}, "levle"),
    ]:
        answer = client.post("/api/v1/watches/", asked, JSON)
        assert (answer.status_code, cause in answer.text) == (400, True), asked
    assert not Watch.objects.exists()


def test_in_the_black_forests_storms_a_basin_is_told_before_its_rain(station):
    """The Starzel flooded that evening. The box is about its catchment."""
    watch(basin=add_basin("Starzel", (8.9, 48.27, 9.12, 48.38)), ahead_min=60, caution=10)
    paths, start = radar_files("black-forest", under="storms"), datetime(2008, 6, 2, 16, tzinfo=UTC)
    for time in (start + timedelta(minutes=minutes) for minutes in range(40, 121, 5)):
        station.drop(*(path for path in paths if path.stem.endswith(f"{time:%H%M}Z")))
        station.settle()
        catch_up()
        look(time + timedelta(minutes=1))
        if Notice.objects.filter(kind="reached").exists():
            break
    expected, reached = Notice.objects.filter(level=1).order_by("pk")
    assert (expected.kind, reached.kind) == ("expected", "reached")
    assert reached.at - expected.at >= timedelta(minutes=10)


def test_the_soil_water_index_is_watched_and_says_that_it_is_spinning_up(summer):
    watch(WET, "soil-water", danger=25)
    summer.hour(30, past=True)
    carry_on(summer)
    look(at(0))
    [notice] = caller("map session").get("/api/v1/watches/notices/").json()
    assert (notice["kind"], notice["level"]) == ("reached", "danger")
    assert "mm or more, since earlier rain is lacking" in notice["text"]


def test_what_lacks_rain_is_not_shown_as_safe(summer, monkeypatch):
    monkeypatch.setattr("django.utils.timezone.now", lambda: at(0))
    watch(WET, "soil-water", danger=100)
    watch(WET, "1h", danger=100)
    summer.hour(30, past=True)
    carry_on(summer)
    look(at(0))
    page = caller("map session").get("/members/watches/").text
    assert page.count("Below its levels, as far as measured<") == page.count("Below its levels<") == 1
    listed = caller("map session").get("/api/v1/watches/").json()
    assert [each["state"] for each in listed] == ["unknown", "below"]


def test_a_place_partly_beyond_the_radars_is_never_below_its_levels(db, home, monkeypatch):
    monkeypatch.setattr("django.utils.timezone.now", lambda: at(0))
    client, reading = caller("map session"), Reading(minute=minute_number(at(0)), value=5, covered=0.6)
    for danger in 20, 5:
        Watch.objects.filter(pk=watch(WET, danger=danger).pk).update(reading=reading.as_json())
    assert [each["state"] for each in client.get("/api/v1/watches/").json()] == ["unknown", "danger"]


def test_saving_again_and_again_floods_nobody_and_loses_no_danger(db, home, monkeypatch):
    monkeypatch.setattr("publishing.pictures.outlined.render", lambda *each, **more: b"")
    addresses.add("sato@example.org", "", user=account("map"), author=account("map"))
    store(at(0))
    noisy = watch(WET, caution=1)
    for turn in range(40):
        watches.save(noisy, {"caution": 2 + turn % 2})
        look(at(0) + timedelta(seconds=turn))
    look(at(3))
    assert (Notice.objects.count(), Letter.objects.count()) == (40, 20)

    watch(WET, name="Weir", danger=20)
    look(at(4))
    assert Letter.objects.latest("pk").subject.startswith("(+1) Weir")
    watch(WET, name="Bridge", danger=20)
    look(at(5))
    Watch.objects.all().delete()
    assert Letter.objects.count() == 21
    for minute in 6, 30:
        look(at(minute))
        assert [each.subject[:6] for each in Letter.objects.order_by("pk")[21:]] == ["Bridge"]
    assert not Letter.objects.filter(is_personal=False).exists()


@pytest.mark.parametrize("layer", ["cumulative", "soil-water"])
def test_the_forecast_carries_on_from_the_last_round_10_minutes(summer, layer):
    """The layer is of 12:00 and the forecast of 12:05, and the band is over the place in between."""
    rain_mm = np.array([band(minute)[40, 33] for minute in range(-59, 61)]).reshape(-1, 10).sum(axis=1) / 60
    soil_mm = [index_mm(rain_mm[: count + 1]) for count in range(len(rain_mm))]
    at_12_00, at_12_10, at_12_20, *later = (soil_mm if layer == "soil-water" else rain_mm.cumsum())[5:]
    caution, danger = (at_12_00 + 3 * at_12_10) / 4, (at_12_10 + at_12_20) / 2
    near = watch(place(33), layer, ahead_min=60, caution=caution, danger=danger)
    watch(place(33), layer, ahead_min=60, caution=1.3 * max(later))
    watch(place(33), layer, caution=caution)
    measure(*range(-60, 6, 5))
    summer.now = at(5)
    summer.run()
    carry_on(summer)
    catch_up()
    look(at(5))
    notice = Notice.objects.get()
    assert (notice.watch, notice.kind) == (near, "expected")
    assert [Reading(**notice.reading).expected_at(level) for level in (1, 2)] == [at(10), at(20)]


def test_the_picture_is_in_the_mail_language_and_its_font_has_every_letter(db, home, monkeypatch):
    revise({Key.parse("station/station_mail_language"): "ja"}, author="test", why="")
    written, write = [], ImageDraw.ImageDraw.text
    monkeypatch.setattr(
        ImageDraw.ImageDraw, "text", lambda *each, **more: (written.append(each), write(*each, **more))
    )
    watch(WET, danger=20)
    store(at(0), simulated=True)
    look(at(0))
    japanese = {
        text: font.path
        for _pen, _at, text, _ink, font, *_rest in written
        if not text.isascii() and "°" not in text
    }
    assert {"欠測", "無降水", "模擬（SIMULATED）"} <= japanese.keys()
    assert set(japanese.values()) == {lettering.JAPANESE_FONT}
    with translation.override("ja"):
        titles = [translation.gettext(layer.scale.title) for layer in watchable().values()]
    assert (
        set(map(ord, "".join([*japanese, *titles]))) <= TTFont(lettering.JAPANESE_FONT).getBestCmap().keys()
    )
