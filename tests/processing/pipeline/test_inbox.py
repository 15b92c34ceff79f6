import errno
import os
import shutil
import sys
from datetime import timedelta
from itertools import pairwise

import pytest

from processing.formats import atomic, limits
from processing.pipeline.intake import inbox, raw_store, reserve
from processing.pipeline.models import RawFile, State
from tests.sweeps import at, mlit, mlit_elements, odim


def wait(station, seconds):
    station.run()
    station.jump(station.now + timedelta(seconds=seconds))


@pytest.fixture
def data(tmp_path):
    return mlit(tmp_path, "kanto", -60).read_bytes()


def test_a_file_is_accepted_without_a_database(home, data):
    (home.inbox / "sweep").write_bytes(data)
    box = inbox.Inbox(home)
    assert [box.collect(lambda second=second: at(0, second)) for second in (0, 0.9, 1, 2)] == [0, 0, 1, 0]
    (path,) = home.receipts.iterdir()
    receipt = raw_store.read_receipt(home, path)
    assert (receipt.name, receipt.received_at) == ("sweep", at(0))
    assert home.raw_file(receipt.sha256).read_bytes() == data
    assert not any(home.inbox.iterdir())


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells that a file is open")
def test_a_writer_that_stalls_with_the_file_open_is_waited_for_however_long(station, data, complaints):
    with (station.home.inbox / "sweep").open("wb", buffering=0) as writer:
        writer.write(data[:1000])
        wait(station, 3600)
        wait(station, 3600)
        assert not RawFile.objects.exists()
        writer.write(data[1000:])
    station.settle()
    assert list(station.film()) == [-60]
    assert complaints() == ["sweep stays in the inbox while another program has it open for writing"]


@pytest.mark.parametrize(
    "source",
    [
        lambda folder: mlit(folder, "kanto", -60),
        lambda folder: mlit_elements(folder, "kanto", -60)["PHM0"],
        lambda folder: odim(folder, at(-60)),
    ],
    ids=["tar", "bare", "hdf5"],
)
def test_a_writer_that_appends_and_closes_is_waited_for(station, tmp_path, source, complaints):
    path = source(tmp_path)
    data = path.read_bytes()
    for first, last in pairwise([0, 0, 1, 100, len(data) // 2, len(data) - 1, len(data)]):
        assert not RawFile.objects.exists()
        with (station.home.inbox / path.name).open("ab") as writer:
            writer.write(data[first:last])
        wait(station, 10)
    station.settle()
    assert (list(station.film()), complaints()) == ([-60], [])


def test_a_copy_that_is_never_finished_is_refused_in_the_end(station, data, complaints):
    (station.home.inbox / "sweep").write_bytes(data[:1000])
    wait(station, inbox.STILL_IF_CUT_SHORT.total_seconds())
    assert "cut short" in complaints()[0]


@pytest.mark.parametrize("name", ["sweep.part", "sweep.CRDOWNLOAD", "sweep.filepart", ".sweep.a1B2c3"])
def test_a_file_named_as_unfinished_is_left_until_it_is_renamed(station, data, name):
    (path := station.home.inbox / name).write_bytes(data)
    wait(station, 300)
    path.rename(path.with_name("sweep"))
    station.settle()
    assert RawFile.objects.get().name == "sweep"


def test_a_part_file_that_is_never_renamed_is_not_lost(station, data):
    (station.home.inbox / "sweep.part").write_bytes(data)
    wait(station, inbox.STILL_IF_NAMED_AS_PARTIAL.total_seconds())
    assert RawFile.objects.get().state == State.DONE


def test_a_file_that_grows_while_it_is_being_kept_stays(station, data, monkeypatch):
    (path := station.home.inbox / "sweep").write_bytes(data)
    keep = raw_store.keep

    def keep_and_grow(home, source):
        sha256 = keep(home, source)
        source.write_bytes(data * 2)
        return sha256

    monkeypatch.setattr(raw_store, "keep", keep_and_grow)
    wait(station, 2)
    assert path.read_bytes() == data * 2
    assert not RawFile.objects.exists()


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("関東ソ表.tgz".encode("cp932"), "関東ソ表.tgz"),
        ("関東.tgz".encode(), "関東.tgz"),
        (b"-rf *; %s $(x)\n\x1b[2J", "-rf *; %s $(x)\n\x1b[2J"),
        (b"a\x81", "a\ufffd"),
        (("雨" * 85).encode(), "雨" * 66),
    ],
)
def test_any_name_will_do_for_a_good_file_and_for_a_bad_one(station, data, name, shown):
    for content in data, b"no radar file, " * 100:
        (station.home.inbox / os.fsdecode(name)).write_bytes(content)
        station.settle()
    assert list(station.film()) == [-60]
    assert {raw.name for raw in RawFile.objects.all()} == {shown}
    assert {path.name for path in station.home.rejected.iterdir()} == {shown, f"{shown}.why.txt"}


def test_folders_are_entered_and_what_is_no_file_is_left(station, data, complaints):
    (folder := station.home.inbox / "2024" / "07").mkdir(parents=True)
    (folder / "sweep").write_bytes(data)
    (folder / "Thumbs.db").write_bytes(b"litter")
    os.mkfifo(folder / "pipe")
    (folder / "loop").symlink_to(station.home.inbox)
    (folder / "nowhere").symlink_to("gone")
    station.run(5)
    assert (list(station.film()), complaints()) == ([-60], [])


def test_an_inbox_that_is_removed_comes_back(station):
    shutil.rmtree(station.home.inbox)
    station.run()
    assert station.home.inbox.is_dir()


def test_a_file_over_the_limit_is_moved_aside_unread(station, data, monkeypatch, complaints):
    monkeypatch.setattr(limits, "FILE_BYTES", 100)
    (station.home.inbox / "huge").write_bytes(data)
    station.settle()
    assert (station.home.rejected / "huge").read_bytes() == data
    assert "the limit is 100" in complaints()[0]
    assert not station.home.raw.exists()


def test_iq_samples_are_moved_aside_and_named_for_what_they_are(station, complaints):
    (station.home.inbox / "sweep").write_bytes(b"AMAGUMOQ" + bytes(100))
    station.settle()
    assert (station.home.rejected / "sweep").stat().st_size == 108
    assert "I/Q samples, not of moments; `amagumo iq`" in complaints()[0]
    assert not station.home.raw.exists()


def test_on_a_full_disk_a_file_stays_in_the_inbox_with_one_message(station, data, monkeypatch, complaints):
    def full(_path):
        raise OSError(errno.ENOSPC, "No space left on device")

    (station.home.inbox / "sweep").write_bytes(data)
    with monkeypatch.context() as patch:
        patch.setattr(atomic, "_sync", full)
        for _ in range(3):
            wait(station, 40)
    assert complaints() == ["sweep stays in the inbox: No space left on device"]
    assert not station.inbox.is_well
    station.settle()
    assert list(station.film()) == [-60]
    assert station.inbox.is_well


@pytest.mark.parametrize(
    ("named_h", "modified_h", "is_held"),
    [(-13, 0, True), (None, -13, True), (-12, 0, False), (0, -999, False), (None, 0, False)],
    ids=["old name", "old file", "name in local time", "copied by a wrong clock", "nothing tells"],
)
def test_in_the_reserve_another_makers_old_file_waits_and_one_that_may_be_live_does_not(
    home, monkeypatch, named_h, modified_h, is_held
):
    path = home.inbox / ("volume.h5" if named_h is None else f"{at(60 * named_h):bewid_%Y%m%d%H%M%S.h5}")
    path.write_bytes(b"known only once it is decoded")
    os.utime(path, (at(60 * modified_h).timestamp(),) * 2)
    box = inbox.Inbox(home)
    monkeypatch.setattr(reserve, "is_reached", lambda _home: True)
    assert sum(box.collect(lambda minute=minute: at(minute)) for minute in (0, 1, 2)) == (not is_held)
    assert path.exists() == is_held
    monkeypatch.setattr(reserve, "is_reached", lambda _home: False)
    assert box.collect(lambda: at(3)) == is_held
