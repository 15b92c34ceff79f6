"""A file is inflated once. Damage to it, or to what was inflated, must never reach a map unseen."""

import errno
import gzip
import json
import zipfile
from datetime import UTC, datetime

import numpy as np
import pytest

from processing.formats import reader
from processing.formats.mlit import polar
from processing.formats.mlit.coded import CodedSweep
from processing.pipeline import inflated, jobs
from processing.pipeline.intake import catalogue, reserve
from processing.pipeline.models import RawFile, State, SweepRow
from processing.primary.chain import NOT_FOR_RAIN
from tests.storage import files, flip_a_bit, tidy
from tests.sweeps import at, mlit, near, small_sweep


def checked(station, *paths):
    """The files' rows, when they are read and nothing is made of them yet."""
    station.now = at(0)
    station.drop(*paths)
    for second in 0, 2:
        station.now = at(0, second)
        station.inbox.collect(station.clock)
    catalogue.register_receipts(station.clock())
    for raw in RawFile.objects.all():
        jobs.FILE.attempt(raw.pk, station.clock)
    return list(RawFile.objects.all())


def last_element_changed(packed):
    """It still inflates, and only gzip's checksum can tell."""
    tar = bytearray(gzip.decompress(packed))
    tar[len(tar.rstrip(b"\0")) - 1] ^= 1
    return gzip.compress(tar)[:-8] + packed[-8:]


@pytest.mark.parametrize("step", [None, 5], ids=["delivery", "upper"])
@pytest.mark.parametrize(
    ("damage", "cause"),
    [(last_element_changed, "its gzip data is damaged"), (lambda packed: packed[:-4], "truncated")],
)
def test_a_damaged_file_is_refused_before_it_is_archived(kept, complaints, step, damage, cause):
    kept.live("kanto ujiie", -1)
    kept.now = at(0)
    path = mlit(kept.home.inbox, "ujiie", 0, step=step)
    path.write_bytes(damage(path.read_bytes()))
    kept.send("kanto", 0)
    kept.settle()
    raw = RawFile.objects.get(name=path.name)
    assert (raw.state, raw.parcel, raw.parts.count()) == (State.REFUSED, None, 0)
    assert cause in raw.message
    assert cause in (kept.home.rejected / f"{path.name}.why.txt").read_text()
    assert any(path.name in line and cause in line for line in complaints())
    ends = zip(kept.used(0), kept.used(0, "end"), strict=True)
    assert [site for site, end in ends if datetime.fromisoformat(end) > at(-1)] == ["kanto"]

    tidy(kept, minutes=11)
    raw.refresh_from_db()
    with zipfile.ZipFile(kept.archive / raw.parcel.name) as parcel:
        archived = {each["name"]: each["state"] for each in json.loads(parcel.read("index.json"))["files"]}
    assert archived[path.name] == State.REFUSED


def test_a_file_that_is_not_yet_checked_is_not_archived(kept):
    mlit(kept.home.inbox, "kanto", 0, step=5)
    for second in 0, 2:
        kept.now = at(0, second)
        kept.round()
    tidy(kept, minutes=30)
    assert RawFile.objects.get().parcel is None


@pytest.mark.parametrize("form", polar.Form)
@pytest.mark.parametrize("site", ["kanto", "hakodake"])
def test_what_is_handed_over_is_what_the_file_holds(station, tmp_path, site, form):
    for raw in checked(station, *polar.write(small_sweep(site, 0), tmp_path, form)):
        taken = inflated.take(raw, 0, NOT_FOR_RAIN)
        read = reader.load(raw.path, raw.name, raw.spool, 0, NOT_FOR_RAIN)
        assert taken.header == read.header
        np.testing.assert_equal(vars(taken) | {"header": 0}, vars(read) | {"header": 0})
    assert not files(station.home.decoded)


def test_a_delivery_sweep_is_not_read_a_second_time(station, monkeypatch):
    monkeypatch.delattr(reader, "load")
    station.live("kanto", 0)
    assert station.used(0) == ["kanto"]


@pytest.mark.parametrize(
    "spoil",
    [
        flip_a_bit,
        lambda path: path.write_bytes(b""),
        lambda path: path.write_bytes(bytes(path.stat().st_size)),  # as after a power cut
        lambda path: path.write_bytes(path.read_bytes()[:9000]),
        lambda path: path.unlink(),
    ],
)
def test_a_spoilt_hand_over_changes_nothing(station, tmp_path, spoil):
    films = []
    for treat in lambda _path: None, spoil:
        with station.afresh():
            checked(station, mlit(tmp_path, "kanto", 0))
            (path,) = files(station.home.decoded)
            treat(path)
            station.settle()
            with station.frame(0).open() as frame:
                assert frame.at(*near("kanto"))[0] > 3
            films.append(station.film())
    assert films[0] == films[1]


def test_sweeps_that_nobody_takes_are_few_and_go(station, tmp_path, monkeypatch):
    monkeypatch.setattr(inflated, "MOST_SWEEPS", 2)
    checked(station, *(mlit(tmp_path, "kanto", -minute) for minute in range(3)))
    assert SweepRow.objects.count() == 3
    inflated.remove_untaken(datetime.now(UTC))
    assert len(files(station.home.decoded)) == 2
    inflated.remove_untaken(datetime.now(UTC) + inflated.KEPT_FOR)
    assert not files(station.home.decoded)


@pytest.mark.parametrize("disk", ["in its reserve", "full"])
def test_they_take_none_of_the_disks_last_room(station, tmp_path, monkeypatch, disk):
    def write_some(_sweep, file):
        file.write(bytes(9000))
        raise OSError(errno.ENOSPC, "No space left on device")

    if disk == "full":
        monkeypatch.setattr(CodedSweep, "write", write_some)
    else:
        monkeypatch.setattr(reserve, "is_reached", lambda _home: True)
    [raw] = checked(station, mlit(tmp_path, "kanto", 0))
    assert raw.state == State.DONE
    assert not files(station.home.decoded)
