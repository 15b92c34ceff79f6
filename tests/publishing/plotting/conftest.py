from types import SimpleNamespace

import pytest

from publishing.plotting import planning, tasks
from tests.publishing.frames import at


class Plotter:
    """The plotting round and a worker, turned by hand."""

    def __init__(self, monkeypatch):
        self.now, self.woken = at(0), []
        self.deliver = tasks.draw_plot.run
        monkeypatch.setattr(tasks, "timezone", SimpleNamespace(now=lambda: self.now))
        sender = SimpleNamespace(apply_async=lambda args, **_options: self.woken.append(args[0]))
        monkeypatch.setattr(tasks, "draw_plot", sender)

    def round(self):
        planning.plan(self.now)

    def run(self):
        self.round()
        while self.woken:
            self.deliver(self.woken.pop(0))
            self.round()


@pytest.fixture
def plotter(db, home, monkeypatch):
    return Plotter(monkeypatch)
