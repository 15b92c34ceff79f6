"""The one way from stored sweeps to a frame: for the live map, a replay, a preview and a site on trial."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from constants.values import Values
from processing.composite.compose import compose
from processing.composite.gates import Contribution, contribution, widest_box
from processing.pipeline.frames import blocks, products
from processing.pipeline.models import Frame
from processing.pipeline.raw_files import Finder
from processing.records.mesh import BlockId, Box, Grid, box_of_used
from processing.records.rain_sweep import RainSweep
from processing.stores import frame_file, product_file
from processing.stores.frame_blocks import CodedBlock


@dataclass(frozen=True)
class Source(blocks.Source):
    """A stored sweep, under one set of values."""

    site: str
    recipe: dict[str, Any]
    values: Values
    product: Path | None = None  # of this recipe and these values; without it, the RAW files are processed
    finder: Finder | None = None

    def rain(self) -> RainSweep:
        if self.product:
            return product_file.read(self.product, rain_only=True)
        return products.rain_for_a_look(self.recipe, self.values, self.finder)

    def box(self) -> Box | None:
        return widest_box(self.rain().header, self.values)

    def contribution(self) -> Contribution | None:
        return contribution(self.site, self.rain(), self.values)


def grid_of(parts: Iterable[Contribution | None], only: Container[BlockId] | None = None) -> Grid:
    return compose(filter(None, parts), only=only)


def write(frame: Frame, coded: Sequence[CodedBlock]) -> None:
    """Write its file, and fill in the row's checksum and bounds without saving them."""
    description = {"version": frame.version, "simulated": frame.simulated, "manifest": frame.manifest}
    frame.checksum = frame_file.write_coded(frame.path, coded, description)
    box = box_of_used({block.id: block.used for block in coded})
    frame.bounds_deg = box and box.edges_deg
