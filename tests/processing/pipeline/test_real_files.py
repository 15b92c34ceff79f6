import numpy as np
import pytest

from processing.pipeline.models import Frame, RawFile, State, SweepRow
from tests.samples import radar_files


def newest():
    return Frame.objects.listed().first()


def used(field):
    return [sweep[field] for sweep in newest().manifest["sweeps"]]


def take(station, paths):
    station.drop(*paths)
    station.settle()
    assert set(RawFile.objects.values_list("state", flat=True)) == {State.DONE}


def wet_cells():
    with newest().open() as grid:
        return sum(np.count_nonzero(block.rate_mm_h > 1) for block in grid.values())


@pytest.mark.parametrize("folder", ["okinawa", "bonn", "torny", "corozal", "dual-prf"])
def test_a_folder_gives_a_map_of_rain(station, complaints, folder):
    take(station, radar_files(folder))
    assert wet_cells() > 1000
    assert (newest().imported, newest().simulated, complaints()) == (True, False, [])


def test_volumes_five_minutes_apart_give_a_frame_each(station):
    take(station, radar_files("helchteren-clear")[:3])
    assert [(frame.version, len(frame.manifest["sweeps"])) for frame in Frame.objects.listed()] == [
        (1, 2)
    ] * 3


def test_the_newest_belgian_frame_holds_all_three_radars(station):
    take(station, radar_files("belgium"))
    assert used("site") == ["behel", "behel", "bejab", "bejab", "bewid", "bewid"]
    assert wet_cells() > 1000


def test_lema_gives_one_frame_of_both_delivery_sweeps_also_when_its_files_come_one_by_one(station):
    paths = radar_files("lema")
    with station.afresh():
        take(station, paths)
        assert sorted(used("elevation_deg")) == [0.4, 1.0]
        at_once = station.film()
    with station.afresh():
        for path in [paths[3], paths[-1], *paths[2::-1]]:
            take(station, [path])
        assert station.film() == at_once
        assert len(at_once) == 1


@pytest.mark.parametrize(("folder", "scan"), [("surgavere", "RHI"), ("zenith", "zenith")])
def test_other_scans_are_named_and_give_no_frame(station, caplog, folder, scan):
    (path,) = radar_files(folder)
    take(station, [path])
    assert f"{path.name}: {scan} scan, which gives no rain map" in caplog.messages
    assert set(SweepRow.objects.values_list("scan", "waiting_for")) == {(scan, "")}
    assert not Frame.objects.exists()
