"""The servers of deploy/ with one frame of showers over Tokyo."""

import json
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from station.stack.parts import HOST
from tests.deploy.servers import Servers

_RAIN = """
import numpy as np
from scipy.ndimage import gaussian_filter
from processing.records.mesh import Cells
from publishing.emergency import pages
from publishing.pictures import areas
from tests.publishing.frames import NOON, TOKYO, store

noise = gaussian_filter(np.random.default_rng(0).normal(size=(320, 320)), 5)
rates = np.float32(np.maximum(3 * noise / noise.std(), 0) ** 2)
grid = {TOKYO: Cells(rates, np.ones((320, 320), np.uint8))}
pages.publish(store(NOON, grid, simulated=True), grid, areas.with_data(grid))
"""


@contextmanager
def public_site() -> Iterator[tuple[Servers, str]]:
    """The running servers, and the path of a wet public tile."""
    with (
        tempfile.TemporaryDirectory() as folder,
        Servers(Path(folder, "home"), AMAGUMO_UNLIMITED=HOST) as servers,  # one address stands for a crowd
    ):
        servers.fill(_RAIN)
        servers.start(*(name for name in servers.parts if name != "balancer"))
        servers.start("balancer")
        servers.wait_until("UP")
        yield servers, json.loads(servers.ask("/api/v1/frames/").body)[0]["tiles"].format(z=9, x=454, y=201)
