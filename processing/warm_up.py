"""Loading the kernels before the first sweep needs them."""

import logging
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from constants.bands import Band
from constants.language import gettext as _
from constants.values import ConstantSet
from processing import lifeline
from processing.composite.compose import compose
from processing.composite.gates import contribution
from processing.faults import overlap, vitals
from processing.nowcast import forecast, kilometre_mesh
from processing.primary.chain import process_sweep
from processing.records.mesh import BLOCK_CELLS, BlockId, Cells
from processing.records.sweep import Header, Moment, Radar, Scan, Sweep
from processing.stores import frame_blocks, frame_file, product_file
from processing.sums import accumulate
from processing.sums.terms import Source

_NICENESS = 10

log = logging.getLogger(__name__)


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
    with _frame_of_one_block() as path:
        accumulate.step_towards({Source(0, 1, "", simulated=True): 1}, [], lambda _source: path)


def compile_forecast_kernels() -> None:
    forecast.warm_up()
    with _frame_of_one_block() as path, frame_file.FrameFile(path) as frame:
        kilometre_mesh.coarsened(kilometre_mesh.of_frame(frame))


def cache_forecast_kernels() -> None:
    """Compile them in a process of low priority, so that the first forecast has only to load them.

    A thread would hold the GIL and numba's lock, and the first map would wait for both.
    """
    import_path = os.pathsep.join(filter(None, [*sys.path, str(Path(__file__).parents[1])]))
    with subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        env={**os.environ, "PYTHONPATH": import_path},
        process_group=0,  # Ctrl-C is the parent's to handle
    ) as child:
        with suppress(ProcessLookupError):
            os.setpriority(os.PRIO_PROCESS, child.pid, _NICENESS)
        if child.wait():
            log.warning(
                _("The forecast's kernels were not compiled ahead, so the first forecast will be slow")
            )


@contextmanager
def _frame_of_one_block() -> Iterator[Path]:
    rate_mm_h = np.eye(BLOCK_CELLS, dtype=np.float32)
    with tempfile.TemporaryDirectory(prefix="amagumo-warm-up-") as folder:
        path = Path(folder, "frame")
        frame_file.write(path, {BlockId(0, 0): Cells(rate_mm_h, np.zeros(rate_mm_h.shape, np.uint8))}, {})
        yield path


if __name__ == "__main__":
    lifeline.end_with_input()
    compile_forecast_kernels()
