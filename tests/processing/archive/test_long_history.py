"""What runs every few seconds must cost no more after months than on the first day."""

from collections import Counter
from copy import copy
from datetime import timedelta

import pytest
from django.db import connection
from django.db.models import OuterRef, Subquery

from monitoring.alarms.registry import all_checks
from monitoring.health import status
from monitoring.logs import process_log
from processing.archive import upkeep
from processing.pipeline.models import Frame, Minute, Parcel, Part, Product, RawFile, SweepRow
from processing.replay import jobs
from publishing.layers.rain import plots
from station.runtime.imports import ImportLinks
from tests.callers import caller
from tests.storage import tidy

MINUTES = 1000
PAGES = ("/", "/station/", "/station/sites/", "/api/v1/frames/")


def add_history(first):
    """Copies of the first minute's rows, days earlier."""

    def copies(model, dated=(), **others):
        original, made = model.objects.earliest("pk"), []
        for number in range(MINUTES):
            made.append(row := copy(original))
            row.pk = None
            for name in dated:
                setattr(row, name, getattr(row, name) - timedelta(days=10, minutes=first + number))
            for name, value_of in others.items():
                setattr(row, name, value_of(number))
        return model.objects.bulk_create(made)

    parcels = copies(Parcel, ["hour", "kept_since"], name=lambda n: f"{first + n}")[::10]
    files = copies(
        RawFile,
        ["received_at", "finished_at"],
        name=lambda n: f"{first + n}",
        sha256=lambda n: f"{first + n}",
        parcel=lambda n: parcels[n // 10],
    )
    sweeps = copies(SweepRow, ["start", "changed_at", "minute", "held_until", "next_due"])
    copies(Part, sweep=sweeps.__getitem__, raw_file=files.__getitem__)
    products = copies(Product, ["finished_at"], sweep=sweeps.__getitem__)
    minutes = copies(Minute, ["time", "opened_at", "changed_at"], listed=lambda _: None)
    frames = copies(Frame, ["finished_at", "held_until"], minute=minutes.__getitem__)
    link = Frame.products.through
    link.objects.bulk_create(
        link(frame=frame, product=product) for frame, product in zip(frames, products, strict=True)
    )
    own = Frame.objects.filter(minute=OuterRef("pk")).values("pk")
    Minute.objects.filter(listed=None).update(listed=Subquery(own))


def steps_of(work):
    """By statement: how many steps SQLite's engine took, which no load on the machine changes."""
    steps, running = Counter(), [""]

    def note(execute, sql, *rest):
        running[0] = sql
        return execute(sql, *rest)

    connection.connection.set_progress_handler(lambda: steps.update({running[0]: 100}), 100)
    try:
        with connection.execute_wrapper(note):
            work()
    finally:
        connection.connection.set_progress_handler(None, 0)
    return steps


def test_no_round_and_no_page_that_stays_open_reads_the_whole_history(kept):
    if connection.vendor != "sqlite":
        pytest.skip("it counts SQLite's steps")
    staff, links = caller("viewer session"), ImportLinks("")

    def rounds():
        now = kept.clock()
        for each in upkeep.one_round, status.check, process_log.collect, plots.plan, plots.tidy, links.news:
            each(now)
        kept.round()
        jobs.tidy(kept.clock())
        for check in all_checks().values():
            list(check(now))
        for page in PAGES:
            assert staff.get(page).status_code == 200

    kept.live("kanto", 0)
    tidy(kept, minutes=11)
    rounds()
    add_history(0)
    before = steps_of(rounds)
    add_history(MINUTES)
    growth = steps_of(rounds) - before
    assert {sql: steps for sql, steps in growth.items() if steps >= MINUTES} == {}
