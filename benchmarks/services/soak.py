"""Run a production station for 24 simulated hours, and check that memory, open files and queues stay flat.

    python -m benchmarks.services.soak [--hours N] [--sites N] [--stride MINUTES] [--keep DIR]

Every minute's sweeps go from `amagumo send` to `amagumo receive`, and a visitor asks for the map. The
station's clock starts at 21:00 JST, and jumps by the stride whenever the work is done, so the day crosses
midnight in JST and in UTC. It exits with 1 if anything grows, or if a minute is lacking.
"""

import argparse
import json
import os
import struct
import time
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from statistics import median

import psycopg
import redis
from tqdm import trange

from benchmarks.services import radars
from benchmarks.services.radars import MINUTE
from benchmarks.services.rig import Outside, Station, free_port, wait_for, workplace
from processing.jobs.queues import Queue
from station.stack import parts
from station.stack.parts import HOST
from tests.deploy.servers import ask
from tests.sweeps import NOON

# How far the last quarter's median may lie above the second's: a share of it, or else this much.
ALLOWED = {"MB": (0.05, 4), "files": (0.05, 3), "threads": (0, 1), "count": (0.05, 5)}


def set_clock(path, now):
    with path.open("r+b") as file:
        file.write(struct.pack("d", now.timestamp() - time.time()))


def jump(station, clock, now, by):
    """Signs of life move with the clock, or every loop and worker would seem to have died."""
    set_clock(clock, now)
    with psycopg.connect(station.environment["DATABASE_URL"], autocommit=True) as database:
        database.execute("UPDATE pipeline_pulse SET at = %s WHERE at > %s", [now, now - by - MINUTE / 2])
        running = "UPDATE plotting_plot SET woken_at = %s, due_at = due_at + %s WHERE state = 'running'"
        database.execute(running, [now, by])


def visit(port):
    frame = json.loads(ask(port, "/api/v1/frames/").body)[0]
    for path in (
        "/",
        frame["image"],
        frame["tiles"].format(z=9, x=454, y=200),
        "/api/v1/rain/?lat=35.9&lon=139.6",
    ):
        assert ask(port, path.removeprefix(f"http://{HOST}:{port}")).status == 200, path


def measure(station, outside):
    found = defaultdict(float)
    for family in station, outside:
        for name in family.table:
            for pid in family.pids(name):
                with suppress(OSError, KeyError):
                    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
                    status = dict(line.split(":", 1) for line in lines)
                    found[name, "MB"] += int(status["RssAnon"].split()[0]) / 1024
                    found[name, "threads"] += int(status["Threads"])
                    found[name, "files"] += len(list(Path(f"/proc/{pid}/fd").iterdir()))
    with redis.Redis(unix_socket_path=str(station.run / "redis/socket")) as broker:
        found["messages", "count"] = sum(broker.llen(queue.value) for queue in Queue)
        found["Redis keys", "count"] = broker.dbsize()
    found["connections", "count"] = station.query("SELECT count(*) FROM pg_stat_activity")[0][0]
    found["waiting plots", "count"] = station.query(
        "SELECT count(*) FROM plotting_plot WHERE state != 'done'"
    )[0][0]
    return found


def growth(samples):
    """The first quarter is left for caches and pools to fill."""
    quarter = len(samples) // 4
    print(f"{'':<22}{'2nd quarter':>12}{'4th':>8}{'most':>8}")
    for name, unit in samples[-1]:
        values = [sample[name, unit] for sample in samples]
        early, late = median(values[quarter : 2 * quarter]), median(values[-quarter:])
        share, least = ALLOWED[unit]
        grows = late - early > max(share * early, least)
        print(f"{name:<14}{unit:<8}{early:12.0f}{late:8.0f}{max(values):8.0f}{'  GROWS' * grows}")
        if grows:
            yield f"{name} grows in {unit}"


def soak(root, stack, args):
    (clock := root / "clock").touch()
    set_clock(clock, NOON)
    variables = {"DJANGO_SETTINGS_MODULE": "benchmarks.services.soak_settings", "SOAK_CLOCK": str(clock)}
    station = stack.enter_context(Station(root / "station", **variables))
    outside = stack.enter_context(Outside(root / "outside", [station]))
    web = parts.part(
        "web", station.run, gunicorn=f"{HOST}:{(port := free_port())}", https="0", web_processes="1"
    )
    station.serve(parts.workers(station.run) | dict([web]))
    outside.start("sender", "receiver")
    pids = {name: child.pid for family in (station, outside) for name, child in family.running.items()}
    (made := root / "made").mkdir()
    samples, minutes = [], set()
    for step in trange(1, args.hours * 60 // args.stride + 1, mininterval=30):
        now = NOON + step * args.stride * MINUTE
        times = [now - back * MINUTE for back in range(args.stride)]
        files = [
            radars.make(made, site_id, each).path
            for each in times
            for site_id in radars.SITE_IDS[: args.sites]
        ]
        jump(station, clock, now, args.stride * MINUTE)
        for path in files:
            path.rename(outside.outbox / path.name)
        names = {path.name for path in files}
        wait_for(
            lambda names=names, since=times[-1]: names <= station.on_the_map(since), f"the frames of {now}"
        )
        wait_for(station.deployment.is_at_rest, "rest")
        visit(port)
        samples.append(measure(station, outside))
        minutes |= {f"{each:%Y-%m-%d %H:%M}" for each in times}
    film = station.deployment.film()
    with suppress(TimeoutError):
        wait_for(lambda: outside.film() == film, "the last deliveries", 60, 2)
    print(f"{min(minutes)}Z to {max(minutes)}Z: {len(film)} frames, {len(outside.film())} at the receiver")
    print(
        "Alarms raised:",
        dict(station.query("SELECT name, count(*) FROM alarms_alarm WHERE raised_at IS NOT NULL GROUP BY 1")),
    )
    wrong = [*growth(samples)] + ["a minute is lacking"] * (film.keys() != minutes or outside.film() != film)
    for family in station, outside:
        wrong += [
            f"{name} was restarted" for name, child in family.running.items() if child.pid != pids[name]
        ]
        wrong += [f"{name} logged a traceback" for name in family.table if "Traceback" in family.log(name)]
    return wrong


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--hours", type=int, default=24)
    parser.add_argument("--sites", type=int, default=1, choices=range(1, len(radars.SITE_IDS) + 1))
    parser.add_argument(
        "--stride", type=int, default=10, help="minutes to a jump; with 1, every minute is live"
    )
    parser.add_argument("--keep", type=Path, metavar="DIR", help="a new folder for the logs and the home")
    args = parser.parse_args()
    if not 1 <= 4 * args.stride <= 60 * args.hours:
        parser.error("there must be at least four jumps")
    with workplace(args.keep) as (root, stack):
        wrong = soak(root, stack, args)
    print("\n".join(wrong) or f"All flat (load {os.getloadavg()[2]:.0f})")
    return 1 if wrong else 0


if __name__ == "__main__":
    raise SystemExit(main())
