"""One forecast for all of Japan, from stored frames, beside merely inflating a minute's input.

The frames are composites of the simulated network. Memory is the peak of what NumPy and the kernels allocate.
"""

import argparse
import tempfile
import time
import tracemalloc
from contextlib import ExitStack
from datetime import datetime, timedelta
from pathlib import Path

from isal import isal_zlib

from benchmarks.national import networks
from constants.network import network
from constants.values import ConstantSet
from processing.composite.compose import compose
from processing.composite.gates import contribution
from processing.nowcast.forecast import Forecast, forecast, warm_up
from processing.nowcast.kilometre_mesh import of_frame
from processing.primary.chain import process_sweep
from processing.simulator import radar, weather
from processing.stores import frame_file


def write_frame(path: Path, scene: str, minute: datetime) -> None:
    rain, constants, parts = weather.scene(scene), ConstantSet.defaults(), []
    for site in network().values():
        values = constants.for_radar(site.band)
        for step in radar.steps_of(site, minute, volume=False):
            parts.append(
                contribution(site.id, process_sweep(radar.observe(site, rain, minute, step), values), values)
            )
    frame_file.write(path, compose(filter(None, parts)), {})


def forecast_of(paths: dict[datetime, Path]) -> Forecast:
    with ExitStack() as opened:
        frames = {minute: opened.enter_context(frame_file.FrameFile(path)) for minute, path in paths.items()}
        return forecast({minute: of_frame(frame) for minute, frame in frames.items()})


def measure(work: Path, scene: str) -> None:
    minutes = [networks.FIRST - timedelta(minutes=age) for age in range(0, 21, 5)]
    paths = {minute: work / f"{scene}-{minute:%H%M}.frame" for minute in minutes}
    for minute, path in paths.items():
        if not path.exists():
            write_frame(path, scene, minute)
    packed = [path.read_bytes() for path in networks.simulate(work, scene, 1).files(networks.FIRST)]
    warm_up()
    began_s = time.process_time()
    for each in packed:
        isal_zlib.decompress(each, 31, 16 << 20)
    inflated_s = time.process_time()
    blocks = len(forecast_of(paths).blocks)
    inflating_s, forecast_s = inflated_s - began_s, time.process_time() - inflated_s
    tracemalloc.start()
    forecast_of(paths)
    peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
    print(
        f"{scene}: {blocks} blocks in {forecast_s:.2f} core-seconds and {peak_mb:.0f} MB. "
        f"That is {forecast_s / inflating_s:.2f} times the {inflating_s:.2f} of inflating."
    )
    tracemalloc.stop()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenes", nargs="+", default=["front"], choices=weather.SCENES)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keeps the simulated input for another run")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for scene in args.scenes:
            measure(args.keep or Path(scratch), scene)


if __name__ == "__main__":
    main()
