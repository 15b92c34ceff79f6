"""What must hold after every fault. Each function yields what does not."""

import hashlib
import shutil
from collections import Counter

from benchmarks.services.rig import wait_for
from processing.formats.mlit import composite
from tests.processes import Deployment, address_of
from tests.stored_frames import checksum_of

_DOUBLED = """
    SELECT minute.time FROM pipeline_frame one
    JOIN pipeline_frame next ON next.minute_id = one.minute_id AND next.version = one.version + 1
    JOIN pipeline_minute minute ON minute.id = one.minute_id
    WHERE one.state = 'done' AND next.state = 'done' AND one.manifest = next.manifest
"""


def accepted_by(station, journal):
    """SHA-256 by name, as the sender was told."""
    answers = (line for line in journal if line["event"] == "accepted" and line["to"] == station.sweeps)
    return {line["name"]: line["sha256"] for line in answers}


def not_accepted_by(station, journal):
    """The last word on each such file."""
    last = {line["name"]: line for line in journal if "name" in line and line["to"] == station.sweeps}
    accepted = accepted_by(station, journal)
    return {name: line.get("cause", line["event"]) for name, line in last.items() if name not in accepted}


def lost_sweeps(station, journal):
    for name, sha256 in accepted_by(station, journal).items():
        path = station.home / "raw" / sha256[:2] / sha256
        if not path.exists() or hashlib.sha256(path.read_bytes()).hexdigest() != sha256:
            yield f"{station.name} accepted {name}, and does not hold it whole"


def bad_frames(station, seen):
    """`seen` keeps each frame's bytes from when it was first found listed."""
    for path, checksum in station.deployment.listed().values():
        if path not in seen:
            seen[path] = hashlib.sha256(path.read_bytes()).digest()
            if checksum_of(path) != checksum:
                yield f"{path} is torn"
    for path in (path for path in seen if path.is_relative_to(station.home)):
        if hashlib.sha256(path.read_bytes()).digest() != seen[path]:
            yield f"{path} changed after it was listed"
    for (minute,) in station.query(_DOUBLED):
        yield f"{station.name} made {minute} twice from the same sweeps"


def bad_deliveries(outside):
    lines = [line.split() for line in outside.log("receiver").splitlines()]
    written = Counter(words[0] for words in lines if words[1:2] == ["written:"])
    yield from (f"the receiver wrote {name} {count} times" for name, count in written.items() if count > 1)
    for name in written:
        composite.read(outside.received / name, name)


def clean_film(folder, paths):
    """From a station in one process, which nothing disturbs."""
    clean = Deployment(folder)
    for path in paths:
        shutil.copy(path, clean.inbox)
    with clean.run() as station:
        address_of(station)
        wait_for(clean.is_at_rest, "the clean run", 1200, 1)
    return clean.film()


def differences(name, film, clean):
    if odd := sorted(
        minute for minute in film.keys() | clean.keys() if film.get(minute) != clean.get(minute)
    ):
        yield f"{name} differs from the clean run in {len(odd)} minutes: {', '.join(odd[:5])}"
