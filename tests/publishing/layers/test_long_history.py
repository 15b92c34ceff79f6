"""No round of the layers, and no route, costs more at an old station than at a young one."""

from copy import copy
from datetime import timedelta

import pytest
from django.db import connection
from django.db.models import F, OuterRef

from processing.pipeline.models import Frame, Minute
from publishing.layers.jobs import expire
from publishing.layers.rain import plots
from publishing.layers.sums.models import Sum
from tests.processing.archive.test_long_history import steps_of
from tests.publishing.frames import at, store
from tests.publishing.layers.sums.summing import WET_BOX, Summer, add_basin

MARKS = 500
POINT = "lat=35.7&lon=139.4"
ROUTES = (
    *("frames/", f"rain/?{POINT}", f"rain/series/?{POINT}"),
    *("sums/1h/", f"sums/24h/point/?{POINT}", f"sums/1h/series/?{POINT}", "basins/"),
)


def add_history(first):
    """Copies of the rows of noon, for each round 10 minutes from 10 days before it."""
    shifts = [timedelta(days=10, minutes=10 * (first + number)) for number in range(MARKS)]

    def copies(original, dated, **others):
        made = [copy(original) for _ in shifts]
        for number, row in enumerate(made):
            row.pk = None
            setattr(row, dated, getattr(original, dated) - shifts[number])
            for name, values in others.items():
                setattr(row, name, values[number])
        return type(original).objects.bulk_create(made)

    noon = Minute.objects.get(time=at(0))
    minutes = copies(noon, "time", listed=[None] * MARKS)
    copies(noon.listed, "held_until", minute=minutes)
    for row in Sum.objects.filter(time=at(0)):
        copies(row, "time", minute=minutes)
    Minute.objects.filter(listed=None).update(listed=Frame.objects.filter(minute=OuterRef("pk")).values("pk"))
    Minute.objects.update(announced=F("listed"))


def test_no_round_and_no_route_reads_the_whole_history(db, home, monkeypatch, client_as):
    if connection.vendor != "sqlite":
        pytest.skip("it counts SQLite's steps")
    summer, clients = Summer(monkeypatch), [client_as("map"), client_as("viewer")]
    add_basin("Tama", WET_BOX)

    def one_minute():
        store(at(0))
        summer.run()
        plots.plan(summer.now)
        plots.tidy(summer.now)
        expire(summer.now)
        for client in clients:
            for url in "/members/", "/members/?layer=3h", *(f"/api/v1/{route}" for route in ROUTES):
                assert client.get(url).status_code == 200

    one_minute()
    add_history(0)
    before = steps_of(one_minute)
    add_history(MARKS)
    add_history(2 * MARKS)
    growth = steps_of(one_minute) - before
    assert {sql: steps for sql, steps in growth.items() if steps >= 2 * MARKS} == {}
