"""Loading the kernels before the first sweep needs them."""

import tempfile
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from constants.bands import Band
from constants.values import ConstantSet
from processing.composite.compose import compose
from processing.composite.gates import contribution
from processing.faults import overlap, vitals
from processing.primary.chain import process_sweep
from processing.records.mesh import BLOCK_CELLS, BlockId, Cells
from processing.records.sweep import Header, Moment, Radar, Scan, Sweep
from processing.stores import frame_blocks, frame_file, product_file
from processing.sums import accumulate
from processing.sums.terms import Source


def compile_kernels() -> None:
    """Put a tiny sweep through the whole chain."""
    time, rays, gates = datetime.fromtimestamp(0, UTC), 4, 16
    header = Header(
        "", Radar("", "", 0.3, 0.5, 0.0, None), Scan.PPI, 1.0, time, time, rays, gates, 75.0, 150.0, {}
    )
    sweep = Sweep(
        header, np.arange(rays, dtype=float), np.ones(rays), {Moment.ZH: np.zeros((rays, gates), "f4")}
    )
    values = ConstantSet.defaults().for_radar(Band.X)
    rain = process_sweep(sweep, values)
    for block in compose(filter(None, [contribution("", rain, values)])).items():
        frame_blocks.coded(*block)
    with tempfile.TemporaryDirectory(prefix="amagumo-warm-up-") as folder:
        product_file.write(Path(folder, "product"), rain)
    overlap.compile_kernels(vitals.measure(sweep, rain, values).sketch)


def compile_sum_kernels() -> None:
    """Sum a frame of one block."""
    rate_mm_h = np.eye(BLOCK_CELLS, dtype=np.float32)
    with tempfile.TemporaryDirectory(prefix="amagumo-warm-up-") as folder:
        path = Path(folder, "frame")
        frame_file.write(path, {BlockId(0, 0): Cells(rate_mm_h, np.zeros(rate_mm_h.shape, np.uint8))}, {})
        accumulate.step_towards({Source(0, 1, "", simulated=True): 1}, [], lambda _source: path)
