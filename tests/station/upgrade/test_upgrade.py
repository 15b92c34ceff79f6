"""Whatever a release stored opens whole. `make.py` made each packed station, with that release's code."""

import json
import subprocess
import sys
import tarfile
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from constants.exchange import reader
from processing.stores import product_file
from tests import processes
from tests.constants.edits import keyed
from tests.stored_frames import checksum_of

pytestmark = pytest.mark.whole_station

HERE = Path(__file__).parent
# Whether the loops are running, and the parts of an explanation that today's method works out afresh.
NOT_STORED = {"current", "gates", "share", "kdp_share", "filters"}


@pytest.fixture(params=sorted(HERE.glob("*.tar.xz")), ids=lambda path: path.name.partition(".")[0])
def old(request, tmp_path):
    with tarfile.open(request.param) as tar:
        tar.extractall(tmp_path, filter="data")
    (tmp_path / "home" / "inbox").rmdir()  # `Deployment` makes it
    return SimpleNamespace(top=tmp_path, **json.loads((tmp_path / "known.json").read_text()))


def run(station, *command):
    environment = station.environment | {"DJANGO_SETTINGS_MODULE": "station.settings"}
    environment["PYTHONPATH"] = str(HERE.parents[2])
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def ask(station, old, paths):
    return json.loads(run(station, sys.executable, HERE / "ask.py", old.now, old.token, old.password, *paths))


def losses(then, now, where=""):
    """An answer may gain fields, and must lose or change none."""
    if where.endswith("/revisions/"):  # newest first, and an upgrade may add one
        then, now = ({each["revision"]: each for each in listed} for listed in (then, now))
    if where.endswith("/sites/"):  # those with neither data nor settings go back to the catalogue
        then = [site for site in then if site["id"] == "kanto"]
    if isinstance(then, dict) and isinstance(now, dict):
        keys = then.keys() - NOT_STORED
        return [loss for key in keys for loss in losses(then[key], now.get(key, ...), f"{where} {key}")]
    if isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        return [loss for pair in zip(then, now, strict=True) for loss in losses(*pair, where)]
    return [] if then == now else [f"{where}: {then!r:.200} is now {now!r:.200}"]


def assert_frames_whole(station, old):
    listed = station.listed().values()
    assert [checksum_of(path) == checksum for path, checksum in listed] == [True] * old.minutes


def test_a_home_gives_the_same_answers(old):
    station = processes.Deployment(old.top / "home")
    assert losses(old.answers, ask(station, old, old.paths)) == []
    assert_frames_whole(station, old)
    products = [product_file.read(path) for path in station.home.glob("products/*/*")]
    rates_mm_h = [np.nanmedian(each.rate_mm_h) for each in products]
    assert rates_mm_h == pytest.approx([old.rate_mm_h] * old.minutes, rel=0.1)
    edited = keyed({"station/station_name": "模擬の局", "site/kanto/alpha": 1.05})
    in_force = run(station, *processes.AMAGUMO, "constants", "export").encode()
    for exported in (old.top / "constants.csv").read_bytes(), in_force:
        assert edited.items() <= reader.read(exported, "export").values.items()


@pytest.mark.parametrize(
    "database", [lambda: nullcontext(""), processes.postgresql], ids=["SQLite", "PostgreSQL"]
)
def test_a_backup_restores_and_gives_the_same_answers(old, database):
    # It holds no files of products or sums, which workers make again.
    paths = [path for path in old.paths if "/sums/" not in path and "/why/" not in path]
    with database() as url:
        station = processes.Deployment(old.top / "restored", DATABASE_URL=url)
        run(station, *processes.AMAGUMO, "restore", old.top / "backup.tar")
        assert losses({key: old.answers[key] for key in [*paths, "signs in"]}, ask(station, old, paths)) == []
        assert_frames_whole(station, old)


def test_an_archive_gives_a_new_station_its_frames_and_raw_files(old):
    station = processes.Deployment(old.top / "new", AMAGUMO_ARCHIVE=str(old.top / "archive"))
    first = min(frame["time"] for frame in old.answers["/api/v1/frames/"])
    run(station, *processes.AMAGUMO, "archive", "verify")
    run(station, *processes.AMAGUMO, "archive", "restore", first, old.end)
    assert_frames_whole(station, old)
    for pattern in "raw/*/*", "frames/**/*.frame":
        then, now = (
            {path.read_bytes() for path in home.glob(pattern)} for home in (old.top / "home", station.home)
        )
        assert (len(now), now == then) == (old.minutes, True)
