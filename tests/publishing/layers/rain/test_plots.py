import io
import shutil
from datetime import timedelta

import pytest
from PIL import Image

from constants.keys import Key
from constants.revising import revise
from monitoring.alarms.readings import Level
from monitoring.alarms.registry import all_checks
from monitoring.health import plotting_checks
from processing.jobs import claims
from processing.jobs.order import WAKE_AGAIN, resume
from processing.pipeline.models import Minute, State
from publishing.emergency import pages
from publishing.layers import pictures
from publishing.layers.rain.models import Plot
from publishing.pictures import compact, overview
from tests.publishing import lettering
from tests.publishing.frames import at, store


@pytest.fixture
def sketches(monkeypatch):
    """For tests of the order of work, which need no real pictures."""
    for module in overview, compact:
        monkeypatch.setattr(module, "render", lambda *_, **__: b"picture")


def woken(plotter):
    return [Plot.objects.get(pk=pk).frame for pk in plotter.woken]


def levels(plotter):
    found = {reading.condition: reading.level for reading in all_checks()["plotting"](plotter.now)}
    return found[plotting_checks.FAILING], found[plotting_checks.STALE]


def test_the_api_gives_what_was_drawn_and_the_same_bytes_without_it(plotter, client, monkeypatch):
    frame = store(at(0))
    plotter.run()
    (listed,) = client.get("/api/v1/frames/").json()
    assert list(listed["maps"]) == ["national", "kanto", "hokuriku", "chubu"]
    urls = {"overview": listed["image"], "kanto": listed["maps"]["kanto"]}
    drawn = {name: frame.plot.path(name).read_bytes() for name in urls}
    assert Image.open(io.BytesIO(drawn["kanto"])).format == "PNG"
    assert drawn["kanto"] != drawn["overview"]
    with monkeypatch.context() as patch:
        patch.delattr(pictures, "broad_map_png")
        assert {name: client.get(url).content for name, url in urls.items()} == drawn
    assert client.get(urls["kanto"], {"legend": "colour-blind"}).content != drawn["kanto"]
    shutil.rmtree(frame.plot.folder)
    assert {name: client.get(url).content for name, url in urls.items()} == drawn
    assert (
        "'atlantis' is not one of" in client.get(urls["kanto"].replace("kanto", "atlantis")).json()["detail"]
    )


def test_a_broad_map_is_in_the_stations_language_unless_its_address_asks(plotter, client, monkeypatch):
    written = lettering.record(monkeypatch)
    frame = store(at(0), simulated=True)
    plotter.run()
    assert {"欠測", "無降水", "関東"} <= set(written)
    assert lettering.unreadable(written) == set()
    url, drawn = client.get("/api/v1/frames/").json()[0]["image"], frame.plot.path("overview").read_bytes()
    assert client.get(url, headers={"Accept-Language": "en"}).content == drawn, "a shared cache keeps it"
    assert client.get(url, {"lang": "ja"}).content == drawn
    written.clear()
    english = client.get(url, {"lang": "en"}, headers={"Accept-Language": "ja"}).content
    assert {"missing", "dry", "Kanto"} <= set(written)
    revise({Key.parse("station/station_mail_language"): "en"}, author="test", why="")
    claims.again(Plot.objects.all(), plotter.now)
    plotter.run()
    assert frame.plot.path("overview").read_bytes() == english != drawn


@pytest.mark.usefixtures("sketches")
class TestTheOrderOfWork:
    def test_a_drawn_map_is_no_more_public_than_its_frame(self, plotter, client):
        store(at(1))
        plotter.run()
        url = client.get("/api/v1/frames/").json()[0]["maps"]["kanto"]
        assert client.get(url).status_code == 200
        store(at(3))
        assert client.get(url).status_code == 404

    def test_a_backlog_goes_newest_first_and_one_at_a_time_and_the_present_passes_it(self, plotter):
        frames = [store(at(minute)) for minute in range(-3, 1)]
        plotter.round(), plotter.round()
        assert woken(plotter) == [frames[3]]
        plotter.deliver(plotter.woken.pop())
        plotter.round(), plotter.round()
        present = store(at(1))
        plotter.round(), plotter.round()
        assert woken(plotter) == [frames[2], present]
        plotter.run()
        assert Plot.objects.filter(state=State.DONE).count() == 5
        assert pages.is_showing(present)

    def test_the_past_waits_while_frames_are_to_be_made(self, plotter):
        store(at(-1))
        present, coming = store(at(0)), store(at(1), state=State.PENDING)
        plotter.now = at(1)
        plotter.run()
        assert [plot.frame for plot in Plot.objects.filter(state=State.DONE)] == [present]
        coming.delete()
        plotter.run()
        assert not Plot.objects.filter(claims.UNFINISHED).exists()

    def test_a_lost_message_is_sent_again_and_a_doubled_one_does_nothing(self, plotter):
        store(at(0))
        plotter.round()
        plotter.now += WAKE_AGAIN + timedelta(seconds=1)
        plotter.round()
        assert len(plotter.woken) == 2
        plotter.run()
        assert list(Plot.objects.values_list("state", "attempts")) == [(State.DONE, 1)]

    @pytest.mark.parametrize("newer", [at(1), at(0)], ids=["minute", "version"])
    def test_a_slow_worker_does_not_overwrite_a_newer_page(self, plotter, monkeypatch, newer):
        def overtaken(*_, **__):
            monkeypatch.setattr(compact, "render", lambda *_, **__: b"newer")
            frames.append(store(newer))
            plotter.run()
            assert pages.is_showing(frames[-1])
            return b"older"

        frames = [store(at(0))]
        monkeypatch.setattr(compact, "render", overtaken)
        plotter.run()
        assert pages.is_showing(frames[1])
        assert Plot.objects.filter(state=State.DONE).count() == 2

    def test_a_plot_that_a_restart_cut_off_is_drawn_at_once(self, plotter):
        frame = store(at(0))
        Plot.objects.create(frame=frame, state=State.RUNNING, attempts=1, due_at=at(3))
        resume(plotter.now)
        plotter.run()
        assert pages.is_showing(frame)

    def test_the_page_follows_the_database_from_before_the_first_frame(self, plotter, home):
        plotter.run()
        assert b"No data" in (home.emergency / "index.html").read_bytes()
        first, second = store(at(0)), store(at(1))
        plotter.run()
        shutil.rmtree(home.emergency)
        plotter.run()
        assert pages.is_showing(second)
        second.minute.delete()
        plotter.run()
        assert pages.is_showing(first)
        Minute.objects.all().delete()
        plotter.run()
        assert pages.is_showing(None)
        assert sorted(path.name for path in home.emergency.iterdir()) == ["index.html", "index.html.gz"]
        assert not list(home.plots.iterdir())

    def test_an_hour_of_live_frames_is_kept(self, plotter, home):
        store(at(-61)), store(at(-60)), store(at(0)), store(at(0), series="trial")
        plotter.run()
        assert sorted(path.name for path in home.plots.iterdir()) == [
            "20230801T1100Z.v1",
            "20230801T1200Z.v1",
        ]
        store(at(1)), store(at(1))
        plotter.run()
        assert sorted(path.name for path in home.plots.iterdir()) == [
            "20230801T1200Z.v1",
            "20230801T1201Z.v2",
        ]
        assert Plot.objects.count() == 2

    def test_failing_is_an_alarm_until_a_retry_works(self, plotter, home):
        store(at(0))
        home.emergency.mkdir()
        (home.emergency / "kanto.html").mkdir()  # so that it cannot be written
        plotter.run()
        assert levels(plotter) == (Level.WARNING, Level.CRITICAL)
        (home.emergency / "kanto.html").rmdir()
        plotter.now += claims.FIRST_RETRY
        plotter.run()
        assert levels(plotter) == (Level.OK, Level.OK)

    def test_a_worker_that_never_starts_or_never_ends_is_an_alarm(self, plotter):
        store(at(0))
        plotter.round()
        assert levels(plotter) == (Level.OK, Level.CRITICAL)
        Plot.objects.update(state=State.RUNNING, attempts=1)
        plotter.now += claims.LEASE
        plotter.round()
        assert levels(plotter) == (Level.WARNING, Level.CRITICAL)

    def test_a_damaged_frame_is_an_alarm_and_leaves_the_last_page_with_its_own_time(self, plotter):
        sound = store(at(0))
        plotter.run()
        store(at(1)).path.write_bytes(b"AMAGUMOF")
        plotter.run()
        assert levels(plotter) == (Level.WARNING, Level.CRITICAL)
        assert pages.is_showing(sound)
