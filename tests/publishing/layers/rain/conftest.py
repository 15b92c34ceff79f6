import pytest

from publishing.layers.jobs import expire
from publishing.layers.rain import plots
from publishing.layers.rain.jobs import PLOT
from tests.harness import Worker
from tests.publishing.frames import at


class Plotter(Worker):
    """The plotting round and a worker, turned by hand."""

    def __init__(self, monkeypatch):
        self.now = at(0)
        super().__init__(PLOT, monkeypatch, lambda: self.now)

    def round(self):
        expire(self.now)
        plots.plan(self.now)
        plots.tidy(self.now)
        self.wake()

    def run(self):
        self.round()
        while self.woken:
            self.deliver(self.woken.pop(0))
            self.round()


@pytest.fixture
def plotter(db, home, monkeypatch):
    return Plotter(monkeypatch)
