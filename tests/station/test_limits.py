"""Each limit on an upload or a request, just past it: a refusal that names it, in bounded memory and time."""

import io
import json
import sqlite3
import time
import tracemalloc
import zipfile
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest
import shapefile
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import get_resolver

from constants.models import Revision
from tests.callers import caller
from tests.processing.sums.test_gis_files import geopackage

pytestmark = pytest.mark.usefixtures("home", "db")

MOST_MEMORY_BYTES = 200_000_000
MOST_PROCESSOR_S = 60  # tracing the memory makes a request several times slower
CONSTANTS, GAUGES, BASINS = "/api/v1/constants/import/", "/api/v1/gauges/readings/", "/api/v1/basins/"
HEADINGS = b"gauge,time,rain_mm\n"
SQUARE = [[[139, 35], [139.01, 35], [139.01, 35.01], [139, 35]]]


def features(count, geometry=None):
    geometry = geometry or {"type": "Polygon", "coordinates": SQUARE}
    some = [{"type": "Feature", "properties": {"name": f"b{n}"}, "geometry": geometry} for n in range(count)]
    return json.dumps({"type": "FeatureCollection", "features": some}).encode()


def nested(depth):
    return b"[" * depth + b"0" + b"]" * depth


def zipped(size):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.shp", bytes(size))
    return file.getvalue()


def shapefile_of(count):
    files = {part: io.BytesIO() for part in ("shp", "shx", "dbf")}
    with shapefile.Writer(**files) as writer:
        writer.field("name", "C", 1)
        for _ in range(count):
            writer.null()
            writer.record("a")
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for part in files:
            archive.writestr(f"a.{part}", files[part].getvalue())
    return file.getvalue()


def geopackage_of(count):
    """All but the first have no geometry."""
    with closing(sqlite3.connect(":memory:")) as database:
        database.deserialize((data := geopackage())[:18] + b"\1\1" + data[20:])
        database.executemany('INSERT INTO "a ""layer" (fid) VALUES (?)', zip(range(3, count + 1)))
        database.commit()
        return database.serialize()


def gauge_days(gauges, days):
    first = datetime(2020, 1, 1, 3, tzinfo=UTC)
    times = [first + timedelta(day) for day in range(days)]
    rows = [
        "time" + "".join(f",g{n}" for n in range(gauges)),
        *(f"{time:%FT%RZ}" + ",0" * gauges for time in times),
    ]
    return "\n".join(rows).encode()


def measured(request):
    assert get_resolver().url_patterns  # so that importing the views is not measured
    tracemalloc.start()
    try:
        began_s = time.thread_time()
        response = request()
        assert time.thread_time() - began_s < MOST_PROCESSOR_S
        assert tracemalloc.get_traced_memory()[1] < MOST_MEMORY_BYTES
    finally:
        tracemalloc.stop()
    return response


BODIES = {
    "constants' bytes": (CONSTANTS, lambda: b"#" * 8_000_001, "8 MB"),
    "constants' lines": (CONSTANTS, lambda: b"#\n" * 50_001, "50000 lines"),
    "gauges' bytes": (GAUGES, lambda: b"#" * 15_000_001, "15 MB"),
    "gauges' lines": (GAUGES, lambda: HEADINGS + b"a\n" * 500_000, "500000 lines"),
    "gauges' columns": (
        GAUGES,
        lambda: HEADINGS.strip() + b",a" * 19_998 + b"\na,2024-07-01 12:00,1\n",
        "20000 columns",
    ),
    "gauges": (
        GAUGES,
        lambda: HEADINGS + b"".join(b"g%d,2024-07-01T12:00Z,1\n" % n for n in range(20_001)),
        "20000 gauges",
    ),
    "gauges' absent cells": (
        GAUGES,
        lambda: HEADINGS.strip() + b",a" * 998 + b"\na" * 501,
        "far fewer cells",
    ),
    "gauge-days": (f"{GAUGES}?minutes=60", lambda: gauge_days(500, 1001), "at most 500,000"),
    "a gauge's name": (GAUGES, lambda: HEADINGS + b"a" * 101 + b",2024-07-01T12:00Z,1\n", "100"),
    "a shapefile's features": (BASINS, lambda: shapefile_of(20_001), "20,000 features"),
    "a GeoPackage's features": (BASINS, lambda: geopackage_of(20_001), "20,000 features"),
    "a GeoPackage's bytes": (BASINS, lambda: geopackage().ljust(8_000_001, b"\0"), "8 MB"),
    "a basin's width": (
        BASINS,
        lambda: features(
            1, {"type": "Polygon", "coordinates": [[[130, 35], [138.01, 35], [135, 36], [130, 35]]]}
        ),
        "8 degrees",
    ),
    "basins' bytes": (BASINS, lambda: features(1).ljust(8_000_001), "8 MB"),
    "basins": (BASINS, lambda: features(501), "500"),
    "polygons": (
        BASINS,
        lambda: features(1, {"type": "MultiPolygon", "coordinates": [SQUARE] * 20_001}),
        "20,000",
    ),
    "basins unpacked": (BASINS, lambda: zipped(50_000_001), "50 MB"),
    "basins' depth": (BASINS, lambda: nested(100_000), "nested"),
}


@pytest.mark.parametrize("case", BODIES)
def test_a_body_past_its_limit_is_refused(case):
    (url, make, limit), client, revisions = BODIES[case], caller("admin token"), Revision.objects.count()
    body = make()
    response = measured(lambda: client.post(url, body, "application/octet-stream"))
    assert (response.status_code, Revision.objects.count()) == (400, revisions)
    assert limit in response.json()["detail"]


UPLOADS = {
    "constants": ("/station/constants/import/", "file", lambda: b"#" * 8_000_001, "8 MB"),
    "devices' bytes": ("/station/import-devices/", "file", lambda: b"#" * 1_000_001, "1 MB"),
    "devices": (
        "/station/import-devices/",
        "file",
        lambda: b"id,address\n" + b"".join(b"d%d,192.0.2.1\n" % n for n in range(1001)),
        "1000",
    ),
    "gauges": ("/station/gauges/", "uploads", lambda: b"#" * 15_000_001, "15 MB"),
    "basins": ("/members/basins/", "upload", lambda: features(1).ljust(8_000_001), "8 MB"),
    "overlay's bytes": ("/station/map/", "upload", lambda: features(1).ljust(8_000_001), "8 MB"),
    "overlay's points": (
        "/station/map/",
        "upload",
        lambda: features(
            1, {"type": "LineString", "coordinates": [[139, 35], [140, 36]] * 150_000 + [[139, 35]]}
        ),
        "300,000",
    ),
    "overlay's features": ("/station/map/", "upload", lambda: features(10_001), "10,000"),
}


@pytest.mark.parametrize("case", UPLOADS)
def test_an_upload_past_its_limit_is_refused(case):
    (url, field, make, limit), client = UPLOADS[case], caller("admin token")
    before = client.get(url).text.count(limit)
    form = {"name": "a", "use": "drawn", "threshold_window": "1h", field: SimpleUploadedFile("a.csv", make())}
    response = measured(lambda: client.post(url, form))
    assert response.status_code == 400
    assert response.text.count(limit) > before


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (lambda: b"{}".ljust(8_000_001), "8 MB"),
        (lambda: nested(11), "nested"),
        (lambda: nested(10**6), "nested"),
    ],
    ids=["bytes", "depth", "stack"],
)
def test_json_past_its_limit_is_refused_to_the_least_trusted_who_may_post_it(body, cause):
    client, data = caller("map token"), body()
    response = measured(lambda: client.post("/api/v1/watches/", data, "application/json"))
    assert response.status_code == 400
    assert cause in response.json()["detail"]


def test_too_many_changes_and_too_long_a_search_are_refused():
    client, edit = caller("admin token"), {"why": "a", "changes": {str(n): 1 for n in range(20_001)}}
    assert (
        "at most 20000" in measured(lambda: client.patch("/api/v1/constants/", edit, "application/json")).text
    )
    assert [client.get("/api/v1/logs/", {"text": "a" * n}).status_code for n in (100, 101)] == [200, 400]


@pytest.mark.parametrize(
    "form",
    [
        lambda: {"username": "a" * (2_621_440 + 1)},
        lambda: {f"a{n}": "" for n in range(1001)},
        lambda: {"file": [SimpleUploadedFile("a", b"a") for _ in range(101)]},
    ],
    ids=["bytes", "fields", "files"],
)
def test_a_strangers_form_past_its_limit_is_refused(client, form):
    fields = form()
    assert measured(lambda: client.post("/login/", fields)).status_code == 400


@pytest.mark.parametrize(
    ("body", "limit"),
    [(lambda: b"{}".ljust(1_000_001), "1 MB"), (lambda: json.dumps({"lines": [{}] * 201}), "200")],
    ids=["bytes", "lines"],
)
def test_a_devices_logs_past_their_limit_are_refused(body, limit):
    client, data = caller("device"), body()
    response = measured(lambda: client.post("/api/v1/devices/sample/logs/", data, "application/json"))
    assert response.status_code == 400
    assert limit in response.json()["detail"]


def span(days):
    start = datetime(2023, 1, 1, tzinfo=UTC)
    return {"start": start.isoformat(), "end": (start + timedelta(days, minutes=10)).isoformat()}


PLACE = {"lat": 35, "lon": 139}
QUERIES = {
    "frames": ("frames/", {"limit": 361}, "360"),
    "log lines": ("logs/", {"limit": 1001}, "1000"),
    "a place's name": ("places/", {"q": "a" * 101}, "100"),
    "a series": ("rain/series/", PLACE | span(5), "5 days"),
    "a period": ("sums/period/point/", PLACE | span(31), "31 days"),
    "a stack's steps": ("rain/stack.nc", {"box": "139,35,139.01,35.01"} | span(5), "7,200"),
    "a stack's values": ("rain/stack.nc", {"box": "139,35,141,37"} | span(1), "250,000,000"),
    "availability": ("availability/", span(366), "366 days"),
    "forecasts' scores": ("forecast-scores/", {"days": 36_501}, "36500"),
    "a gauge's readings": ("gauges/readings/", {"gauge": "a"} | span(31), "31 days"),
}


@pytest.mark.parametrize("case", QUERIES)
def test_a_query_past_its_limit_is_refused(case):
    (path, query, limit), client = QUERIES[case], caller("admin token")
    response = measured(lambda: client.get(f"/api/v1/{path}", query))
    assert response.status_code == 400
    assert limit in response.json()["detail"]
