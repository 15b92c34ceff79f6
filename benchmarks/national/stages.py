"""One minute's work stage by stage, in one process with no station, beside merely inflating its input."""

import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import cast

from benchmarks.national.inflating import inflate_s
from benchmarks.national.networks import Input
from constants.values import ConstantSet, Values
from processing.composite.gates import Contribution, contribution, widest_box
from processing.faults import vitals
from processing.formats import reader
from processing.formats.mlit.coded import CodedSweep
from processing.pipeline.frames import blocks
from processing.primary.chain import NOT_FOR_RAIN, process_sweep
from processing.records.mesh import Box
from processing.records.sweep import Header
from processing.stores import frame_file, product_file
from processing.timetable.minutes import DELIVERY_STEPS
from publishing.pictures import areas, compact, overview
from publishing.pictures.shaded import ShadedGrid

INFLATING = "inflating the input"


@dataclass(frozen=True)
class _Product(blocks.Source):
    header: Header
    values: Values
    path: Path

    def box(self) -> Box | None:
        return widest_box(self.header, self.values)

    def contribution(self) -> Contribution | None:
        return contribution(self.header.radar.name, product_file.read(self.path, rain_only=True), self.values)


def measure(work: Path, given: Input, title: str) -> None:
    spent_s: Counter[str] = Counter()
    constants, earlier = ConstantSet.defaults(), list[_Product]()
    handed_on = work / "inflated"

    @contextmanager
    def stage(name: str) -> Iterator[None]:
        began_s = time.process_time()
        yield
        spent_s[name] += time.process_time() - began_s

    for number, minute in enumerate(list(given.folders)[:2]):
        spent_s.clear()  # the first minute only gives the second its earlier sweeps, and warms up
        made = []
        for path in given.files(minute):
            with stage(INFLATING):
                inflate_s([path])
            with stage("checking every file"):
                (header,), codes = reader.unpack_with_codes(path, path.name, work)
            if header.step not in DELIVERY_STEPS:
                continue
            values, stored = constants.for_radar(header.radar.band), work / f"{number}-{len(made)}.product"
            with stage("handing on and decoding sweeps"):
                with handed_on.open("wb") as file:
                    codes[0].without(NOT_FOR_RAIN).write(file)
                sweep = cast(CodedSweep, CodedSweep.from_bytes(handed_on.read_bytes())).decoded()
                handed_on.unlink()
            with stage("primary processing"):
                product = process_sweep(sweep, values)
            with stage("writing products"):
                product_file.write(stored, product)
            with stage("measuring for the fault checks"):
                vitals.measure(sweep, product, values)
            made.append(_Product(product.header, values, stored))
        with stage("reading products and compositing"):
            coded = blocks.made_of(earlier + made)
        with stage("writing the frame"):
            frame_file.write_coded(work / "stages.frame", coded, {})
        with stage("drawing the broad maps"), frame_file.FrameFile(work / "stages.frame") as frame:
            grid = ShadedGrid(frame)
            for view in None, *(area.view for area in areas.with_data(grid)):
                overview.render(grid, minute, simulated=True, radars=[], view=view)
                if view:
                    compact.render(grid, minute, view, simulated=True)
        earlier = made
    print(f"\n{title}: core-seconds, and as a multiple of {INFLATING}")
    spent_s["all but that"] = spent_s.total() - spent_s[INFLATING]
    for name, seconds in spent_s.items():
        print(f"  {name:34}{seconds:6.2f}{seconds / spent_s[INFLATING]:6.1f}")
