"""`amagumo simulate`: RAW files or I/Q samples from simulated radars, and the rain that they truly saw."""

import argparse
import os
import shutil
import unicodedata
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from pathlib import Path

from tqdm import tqdm

from constants.errors import BadInput
from constants.network import NetworkSite
from processing.formats import iq_file
from processing.formats.mlit import polar
from processing.formats.mlit.times import JST, YEARS
from processing.simulator import false_echoes, iq_radar, radar, sites, truth, weather
from processing.simulator.hardware import HARDWARE

MOST_MINUTES = 1440
_MOST_THREADS = 4
_BYTES_PER_GATE = 16  # eight elements of two bytes, before compression


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--out", required=True, type=Path, metavar="DIR", help="RAW files go in DIR/raw, truth in DIR/truth")
    add(
        "--sites",
        metavar="ID,...|kanto|all",
        help="site ids, Kanto's five X-band sites (the default; with --iq, just one), or the whole network",
    )
    add(
        "--start",
        metavar="TIME",
        help="the first minute, as 2024-07-01T15:00+09:00; JST if it has no zone (default: so as to end now)",
    )
    add(
        "--minutes",
        type=int,
        metavar="N",
        help=f"how many minutes, from 1 to {MOST_MINUTES} (default: 5; with --iq, 2)",
    )
    add("--scene", choices=weather.SCENES, default="storms", help="the weather (default: storms)")
    add("--seed", type=int, default=0, metavar="N", help="another seed gives other storms and other noise")
    add("--volume", action="store_true", help="add X band's two volume sweeps a minute")
    add(
        "--false-echoes",
        action="store_true",
        help="add birds, ground and sea clutter, and spokes to RAW files",
    )
    output = parser.add_mutually_exclusive_group()
    output.add_argument(
        "--iq", action="store_true", help="write I/Q samples to DIR/iq instead, about 200 MB a sweep"
    )
    output.add_argument(
        "--form",
        choices=[form.value for form in polar.Form],
        default="tar",
        help="one .tgz a sweep (the default), or a gzipped or bare file for each element",
    )


def run(args: argparse.Namespace) -> int:
    usual_sites, usual_minutes = ("kanto,", 2) if args.iq else ("kanto", 5)
    chosen = sites.select(usual_sites if args.sites is None else args.sites)
    rain = weather.scene(args.scene, args.seed)
    if args.iq and args.false_echoes:
        raise BadInput(
            "--false-echoes is for RAW files; I/Q samples have clutter and interference of their own"
        )
    effects = radar.Effects(false_echoes=false_echoes.ASSORTED if args.false_echoes else ())
    minutes = minutes_of(
        args.start, usual_minutes if args.minutes is None else args.minutes, datetime.now(UTC)
    )
    plan = {
        minute: [(site, step) for site in chosen for step in radar.steps_of(site, minute, args.volume)]
        for minute in minutes
    }
    raw, true = args.out / ("iq" if args.iq else "raw"), args.out / "truth"
    for directory in (raw, true):
        directory.mkdir(parents=True, exist_ok=True)
    size = iq_radar.sample_bytes if args.iq else _raw_bytes
    _check_room(raw, sum(size(site, minute, step) for minute in minutes for site, step in plan[minute]))

    def record(site: NetworkSite, minute: datetime, step: int) -> None:
        if args.iq:
            sweep = iq_radar.observe(site, rain, minute, step, seed=args.seed)
            iq_file.write(sweep, raw / f"{polar.file_name(sweep.header, 'IQ00')}.iq")
        else:
            polar.write(
                radar.observe(site, rain, minute, step, effects=effects, seed=args.seed), raw, args.form
            )

    print(f"Simulating the scene {args.scene!r} from {_in_both_zones(minutes[0])}", flush=True)
    total = sum(map(len, plan.values()))
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS))
    try:
        with tqdm(total=total, unit="sweep", disable=None, leave=False) as progress:
            for minute, sweeps in plan.items():
                jobs = [pool.submit(record, site, minute, step) for site, step in sweeps]
                truth.write(chosen, rain, minute, true)  # HDF5 is not thread-safe, so this stays here
                for job in jobs:
                    job.result()
                    progress.update()
    finally:
        pool.shutdown(cancel_futures=True)
    print(f"{raw}: {_counted(total, 'simulated sweep')} from {_counted(len(chosen), 'site')}")
    print(f"{true}: {_counted(len(minutes), 'minute')} of true rain")
    return 0


def minutes_of(start: str | None, count: int, now: datetime) -> list[datetime]:
    if not 1 <= count <= MOST_MINUTES:
        raise BadInput(f"--minutes must be from 1 to {MOST_MINUTES}, not {count}")
    if start is None:
        first = now.replace(second=0, microsecond=0) - timedelta(minutes=count - 1)
    else:
        first = _minute(start)
    return [first + timedelta(minutes=number) for number in range(count)]


def _minute(text: str) -> datetime:
    try:
        time = datetime.fromisoformat(unicodedata.normalize("NFKC", text).strip().replace("/", "-"))
    except ValueError:
        raise BadInput(f"--start {text!r} is not a time such as 2024-07-01T15:00+09:00") from None
    # A year is spared at each end, so that no zone and no length of run leaves the format's years.
    if time.year not in YEARS[1:-1]:
        raise BadInput(f"--start must be in the years {YEARS[1]} to {YEARS[-2]}, not {time.year}")
    time = time.replace(tzinfo=time.tzinfo or JST).astimezone(UTC)
    if time.second or time.microsecond:
        raise BadInput(f"--start must be a whole minute, not {text!r}")
    return time


def _raw_bytes(site: NetworkSite, minute: datetime, step: int) -> int:
    return HARDWARE[site.band].rays * HARDWARE[site.band].gates * _BYTES_PER_GATE


def _check_room(directory: Path, needed: int) -> None:
    free = shutil.disk_usage(directory).free
    if needed > free:
        raise BadInput(
            f"this needs about {needed / 1e6:,.0f} MB, and {directory} has {free / 1e6:,.0f} MB free; "
            "ask for fewer minutes or sites"
        )


def _in_both_zones(time: datetime) -> str:
    return f"{time.astimezone(JST):%Y-%m-%d %H:%M} JST ({time:%Y-%m-%d %H:%M} UTC)"


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
