"""Kill a real station again and again while files arrive, and check that nothing is lost or half written.

    python -m benchmarks.kill_drill [--kills N] [--first-starts N] [--seed N]

It needs the development dependencies, and exits with 1 at the first fault.
"""

import argparse
import hashlib
import random
import shutil
import signal
import sqlite3
import tempfile
import threading
import time
from collections import Counter
from pathlib import Path

from tqdm import trange

from constants.network import network
from processing.formats import atomic
from processing.formats.mlit import polar
from processing.simulator import radar, weather
from tests import sweeps
from tests.processes import Deployment, address_of
from tests.stored_frames import checksum_of

SITE_IDS = ("kanto", "shinyokohama", "funabashi")
LONGEST_LIFE_S = 5.0  # from when the station is up: time enough for a file to become a frame
JOB_TABLES = ("rawfile", "product", "frame")


def make_files(folder: Path, minutes: int) -> list[Path]:
    """Tars, with a sweep as loose elements and another maker's file every fifth minute."""
    storms, paths = weather.scene("storms", 0), []
    for minute in range(minutes):
        time_, loose = sweeps.at(minute), minute % 5 == 0
        for site in (network()[site_id] for site_id in SITE_IDS):
            sweep = radar.observe(site, storms, time_, radar.steps_of(site, time_)[0])
            paths += polar.write(sweep, folder, "gzip" if loose and site.id == SITE_IDS[0] else "tar")
        if loose:
            paths.append(sweeps.odim(folder, time_, dbz=20 + minute % 20, gates=60))
    return paths


def send(deployment: Deployment, paths: list[Path]) -> None:
    for path in paths:
        with atomic.writing(deployment.inbox / path.name) as partial:
            shutil.copyfile(path, partial)


def finish(deployment: Deployment) -> dict[str, str]:
    with deployment.run() as station:
        address_of(station)
        station.wait_for(deployment.is_at_rest)
        assert "Traceback" not in station.output, station.output
    return deployment.film()


def check_listed(deployment: Deployment, seen: dict[Path, bytes], *, all_again: bool) -> None:
    """A listed frame is whole from the first sight of it, and its bytes never change."""
    for path, checksum in deployment.listed().values():
        if path not in seen:
            assert checksum_of(path) == checksum, path
            seen[path] = hashlib.sha256(path.read_bytes()).digest()
    for path in seen if all_again else ():
        assert hashlib.sha256(path.read_bytes()).digest() == seen[path], path


def check_kept(deployment: Deployment, sent: list[Path]) -> None:
    """Each file is still in the inbox, or is stored whole and has a receipt or a row."""
    known = {sha256 for (sha256,) in deployment.query("SELECT sha256 FROM pipeline_rawfile")}
    receipts = "".join(path.read_text() for path in deployment.home.glob("receipts/*.json"))
    for path in (path for path in sent if not (deployment.inbox / path.name).exists()):
        sha256 = hashlib.sha256(data := path.read_bytes()).hexdigest()
        assert sha256 in known or sha256 in receipts, path
        assert (deployment.home / "raw" / sha256[:2] / sha256).read_bytes() == data, path


def drill_first_starts(root: Path, files: list[Path], count: int, rng: random.Random) -> Counter[str]:
    """Each in a new home, killed at a moment between the database's first byte and its last migration."""
    hits: Counter[str] = Counter()
    undisturbed = Deployment(root / "first")
    send(undisturbed, files)
    with undisturbed.run() as station:
        await_database(undisturbed)
        began = time.monotonic()
        while not has_tables(undisturbed):
            time.sleep(0.002)
        migrating_s = time.monotonic() - began
    expected = finish(undisturbed)
    for number in trange(count, desc="First starts", disable=None):
        deployment = Deployment(root / f"first-{number}")
        send(deployment, files)
        with deployment.run() as station:
            await_database(deployment)
            time.sleep(rng.uniform(0, 1.2 * migrating_s))
            station.stop(signal.SIGKILL)
        hits["after the migrations" if has_tables(deployment) else "during the migrations"] += 1
        assert finish(deployment) == expected
    return hits


def await_database(deployment: Deployment) -> None:
    give_up = time.monotonic() + 60
    while not (deployment.home / "station.sqlite3").exists():
        assert time.monotonic() < give_up
        time.sleep(0.002)


def has_tables(deployment: Deployment) -> bool:
    try:
        return bool(deployment.query("SELECT 1 FROM constants_revision"))
    except sqlite3.OperationalError:
        return False


def drill(deployment: Deployment, files: list[Path], kills: int, rng: random.Random) -> Counter[str]:
    hits: Counter[str] = Counter()
    seen: dict[Path, bytes] = {}
    sent = 0
    for number in trange(kills, desc="Kills", disable=None):
        with deployment.run() as station:
            address_of(station)
            born, life_s = time.monotonic(), rng.uniform(0, LONGEST_LIFE_S)
            share = len(files) * (number + 1) // kills - sent
            arrivals_s = sorted(rng.uniform(0, life_s) for _ in range(share))
            # The kill comes from a timer, so that it does not fall in step with the checks.
            killer = threading.Timer(life_s, station.popen.kill)
            killer.start()
            while killer.is_alive() or arrivals_s:
                while arrivals_s and arrivals_s[0] <= time.monotonic() - born:
                    send(deployment, [files[sent]])
                    sent, arrivals_s = sent + 1, arrivals_s[1:]
                check_listed(deployment, seen, all_again=False)
                time.sleep(0.02)
            assert station.popen.wait() == -signal.SIGKILL, station.output
            assert "Traceback" not in station.output, station.output
        check_listed(deployment, seen, all_again=True)
        check_kept(deployment, files[:sent])
        for table in JOB_TABLES:
            hits[f"in a {table} job"] += bool(
                deployment.query(f"SELECT 1 FROM pipeline_{table} WHERE state = 'running'")
            )
        hits["with work left"] += not deployment.is_at_rest()
    finish(deployment)
    check_listed(deployment, seen, all_again=True)
    print(f"{len(seen)} listed frame versions were opened whole, and none changed afterwards")
    return hits


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--kills", type=int, default=40)
    parser.add_argument("--first-starts", type=int, default=10)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    rng = random.Random(args.seed)
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder)
        files = make_files(root / "files", minutes=2 * args.kills)
        undisturbed, drilled = Deployment(root / "undisturbed"), Deployment(root / "drilled")
        send(undisturbed, files)
        expected = finish(undisturbed)
        assert len(expected) == 2 * args.kills

        # Files overtake each other by a few minutes, as they do from real sites.
        arriving = sorted(files, key=lambda path: files.index(path) + rng.uniform(0, 10))
        hits = drill(drilled, arriving, args.kills, rng)
        print(f"{args.kills} kills: {dict(hits)}")
        assert drilled.query("SELECT count(*) FROM pipeline_rawfile WHERE state = 'done'") == [(len(files),)]
        assert drilled.film() == expected
        print(f"All {len(files)} files were read, and all {len(expected)} frames equal an undisturbed run's")

        hits = drill_first_starts(root, files[-len(SITE_IDS) :], args.first_starts, rng)
        print(
            f"{args.first_starts} first starts were killed, and each next start made its frame: {dict(hits)}"
        )


if __name__ == "__main__":
    main()
