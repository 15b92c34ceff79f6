"""Break a production station in one way after another while sweeps flow, and check that nothing is lost.

    python -m benchmarks.services.drill [FAULT...] [--keep DIR]

Two twins run on real services: one with a worker for each queue, which suffers the faults, and one with a
single worker. It takes a quarter of an hour, and exits with 1 if any check fails. Filling the disk needs
root, to mount a small one.
"""

import argparse
import os
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path

import psycopg

from benchmarks.services import audit
from benchmarks.services.faults import FAULTS, Scene
from benchmarks.services.radars import Flow
from benchmarks.services.rig import Outside, Station, wait_for, workplace
from station.stack import parts
from station.stack.parts import HOST

RECOVERY_S = 60
_GIVE_UP_S = 300


def set_up(root: Path, stack: ExitStack, *, small_disk: bool) -> Scene:
    disk = root / "kanto/home"
    if small_disk:
        disk.mkdir(parents=True)
        subprocess.run(["mount", "-t", "tmpfs", "-o", "size=400m", "tmpfs", disk], check=True)
        stack.callback(subprocess.run, ["umount", "--lazy", disk])
    kanto, kinki = (stack.enter_context(Station(root / name)) for name in ("kanto", "kinki"))
    outside = stack.enter_context(Outside(root / "outside", [kanto, kinki]))
    poisoned = parts.part("primary", kanto.run, "--include", "benchmarks.services.poison")
    workers = {
        kanto: parts.workers(kanto.run) | dict([poisoned]),
        kinki: dict(parts.part(name, kinki.run) for name in ("worker", "beat")),
    }

    def serve(station, twin):
        token = twin.command("token", "twin", station.name)
        station.serve(workers[station], "--twin", f"http://{HOST}:{twin.port}", twin_token=token)

    with ThreadPoolExecutor() as pool:
        list(pool.map(serve, (kanto, kinki), (kinki, kanto)))
    outside.start("sender", "receiver")
    flow = Flow(root / "made", outside)
    flow.folder.mkdir()
    flow.start()
    stack.callback(flow.ending.set)
    return Scene(kanto, kinki, outside, flow, disk if small_disk else None)


def await_recovery(scene: Scene) -> None:
    """Until all the sweeps so far, and the next to be sent, are on both maps and at the receiver."""
    count = len(scene.flow.sent)
    wait_for(lambda: len(scene.flow.sent) > count or scene.flow.ending.is_set(), "the next sweep")
    owed = list(scene.flow.sent)
    names, minutes = {made.path.name for made in owed}, {f"{made.minute:%Y-%m-%d %H:%M}" for made in owed}

    def has_recovered():
        with suppress(psycopg.OperationalError):
            on_both = scene.kanto.on_the_map() & scene.kinki.on_the_map()
            return names <= on_both and minutes <= scene.outside.film().keys()

    wait_for(has_recovered, "recovery", _GIVE_UP_S, 0.5)


def suffer(scene: Scene, name: str, seen: dict) -> list[str]:
    fault = FAULTS[name]
    watcher = getattr(scene, fault.at)
    before = watcher.alarms()

    def is_raised():
        with suppress(psycopg.OperationalError):
            return any(alarm[0] == fault.alarm for alarm in watcher.alarms() - before)

    scene.await_alarm = lambda: wait_for(is_raised, f"the alarm {fault.alarm}", _GIVE_UP_S, 0.5)
    fault.cause(scene)
    over_at, was_raised = time.monotonic(), is_raised()
    await_recovery(scene)
    recovery_s = time.monotonic() - over_at
    was_raised or scene.await_alarm()
    wrong = [f"recovery took {recovery_s:.0f} s"] * (recovery_s > RECOVERY_S) + check(scene, seen)
    verdict = "; ".join(wrong) or "ok"
    print(f"{name:<20} {fault.alarm:<19} {recovery_s:6.1f} s {os.getloadavg()[0]:4.1f}  {verdict}")
    return wrong


def check(scene: Scene, seen: dict) -> list[str]:
    journal, wrong = scene.outside.journal(), list(audit.bad_deliveries(scene.outside))
    for station in scene.kanto, scene.kinki:
        wrong += [*audit.lost_sweeps(station, journal), *audit.bad_frames(station, seen)]
    return wrong


def conclude(scene: Scene, root: Path, seen: dict) -> list[str]:
    scene.flow.ending.set()
    scene.flow.join()
    await_recovery(scene)
    twins = scene.kanto, scene.kinki
    wait_for(lambda: all(twin.deployment.is_at_rest() for twin in twins), "rest")
    journal, wrong = scene.outside.journal(), check(scene, seen)
    for twin in twins:
        accepted, others = audit.accepted_by(twin, journal), audit.not_accepted_by(twin, journal)
        print(f"{twin.name}: {len(accepted)} sweeps accepted, {len(others)} not")
        for name, cause in others.items():
            print(f"  not accepted: {name}: {cause}")
        for name in (off_the_map := accepted.keys() - twin.on_the_map()):
            print(f"  accepted, and on no map: {name}{' (the poison)' * (name in scene.poisoned)}")
        if others.keys() != scene.unwelcome or off_the_map - scene.poisoned:
            wrong.append(f"{twin.name} refused or left out the wrong sweeps")
    names = audit.accepted_by(scene.kanto, journal).keys() - scene.poisoned
    clean = audit.clean_film(root / "clean", [scene.flow.folder / name for name in names])
    films = {twin.name: twin.deployment.film() for twin in twins} | {"the receiver": scene.outside.film()}
    for name, film in films.items():
        wrong += audit.differences(name, film, clean)
    print("\n".join(wrong) or f"All {len(clean)} frames of both twins and the receiver equal a clean run's")
    return wrong


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("faults", nargs="*", metavar="FAULT", help=f"default: {', '.join(FAULTS)}")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="a new folder for the logs and databases")
    args = parser.parse_args()
    names = args.faults or list(FAULTS)
    if unknown := set(names) - FAULTS.keys():
        parser.error(f"no such fault: {', '.join(unknown)}")
    if "fill-disk" in names and os.geteuid():
        parser.error("fill-disk needs root; name the other faults to run without it")
    with workplace(args.keep) as (root, stack):
        scene, seen = set_up(root, stack, small_disk="fill-disk" in names), {}
        await_recovery(scene)
        print(f"{'Fault':<20} {'Alarm':<19} Recovery Load  Checks")
        wrong = [each for name in names for each in suffer(scene, name, seen)]
        return 1 if wrong + conclude(scene, root, seen) else 0


if __name__ == "__main__":
    raise SystemExit(main())
