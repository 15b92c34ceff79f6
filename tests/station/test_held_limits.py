"""Each limit on what an account, a device or a station holds or is asked: taken at it, refused past it."""

from datetime import timedelta

import pytest
import shapely
from django.core.exceptions import ValidationError
from rest_framework.exceptions import Throttled

from constants import secret_store
from constants.accounts import tokens, users
from constants.errors import BadInput
from constants.models import Site
from monitoring.alarms import notes, windows
from monitoring.alarms.routing import addresses
from monitoring.commissioning.verification import storm_form
from monitoring.devices import fields, inventory, probes
from monitoring.devices.models import Probe
from monitoring.events import store as events
from monitoring.sites import stops
from monitoring.sites.faults import rulings
from monitoring.watches import store as watches
from monitoring.watches.models import Watch
from processing.pipeline.intake.sources import folders, register
from processing.pipeline.intake.sources.servers import Entry
from processing.replay import orders
from processing.sums import geojson
from publishing.api import parameters
from publishing.api.route import Unfinished
from publishing.basins import basin_store
from publishing.layers.sums import wettest_maps
from publishing.layers.sums.models import Basin
from publishing.overlays import store as overlays
from tests.callers import account, caller
from tests.publishing.frames import NOON, at, store
from tests.station.test_limits import features, measured

pytestmark = pytest.mark.usefixtures("home", "db")

BY, BY_AT_NOON = {"author": "test"}, {"author": "test", "now": NOON}
DAY_MIN = 1440


def copies(row, count, *unique):
    """The rows before the last are stored in one statement."""
    values = {
        field.attname: getattr(row, field.attname) for field in row._meta.fields if not field.primary_key
    }
    own = (dict.fromkeys(unique, f"copy-{number}") for number in range(count))
    type(row).objects.bulk_create(type(row)(**values | each) for each in own)


def token(name):
    tokens.issue_for_user(account("map"), name, **BY)
    return account("map").tokens.get(name=name)


def watch(name, **place):
    asked = {"name": name, "layer": "rain", "caution": 10} | (place or {"lat": 35, "lon": 139})
    return watches.save(Watch(user=account("map")), asked)


def address(name, user=None):
    return addresses.add(f"{name}@office.example", "", user=user, author=account("admin"))


def event(name):
    store(NOON, {})
    return events.keep(name, NOON, at(10), **BY)


def basin(name):
    shapes = geojson.read(features(1).replace(b"b0", name.encode()), "a.json")
    return basin_store.add(shapes, {}, replace=False, **BY_AT_NOON)[0]


def overlay(name):
    return overlays.save(name, "drawn", [("", shapely.Point(139, 35))], **BY)


def source(name):
    return register.add(name, {"url": f"ftp://radar.example/{name}/"}, **BY_AT_NOON)


def oid(name):
    probes.save(
        probe := Probe(name=name, oid="1.3.6.1.2.1.1.3.0"),
        inventory.save("ups", {}, **BY),
        for_kind=False,
        **BY,
    )
    return probe


HOLDINGS = {
    "an account's tokens": (token, 100, "name", "digest"),
    "an account's watches": (watch, 50),
    "an account's addresses": (lambda name: address(name, account("map")), 10, "mailbox"),
    "shared addresses": (address, 200, "mailbox"),
    "kept events": (event, 200),
    "basins": (basin, 500, "name"),
    "overlays": (overlay, 20, "name"),
    "sources": (source, 200, "name"),
    "a device's OIDs": (oid, 100, "name"),
}


@pytest.mark.parametrize("case", HOLDINGS)
def test_the_last_that_fits_is_stored_and_the_next_is_not(case):
    add, limit, *unique = HOLDINGS[case]
    copies(first := add("first"), limit - 2, *unique)
    add("last")
    with pytest.raises(BadInput, match=rf"\b{limit}\b"):
        measured(lambda: add("next"))
    assert type(first).objects.count() == limit


def site():
    place = {"lat_deg": 35, "lon_deg": 139, "altitude_m": 9}
    return Site.objects.get_or_create(slug="hill", name="Hill", band="X", **place)[0]


def chain(length):
    for number in range(length):
        inventory.save(f"d{number}", {"parent": f"d{number - 1}" if number else ""}, **BY)


def storms(count, minutes=10):
    starts = (NOON + timedelta(days=100 * number) for number in range(count))
    storm_form.periods_of(
        (f"{start:%FT%RZ}", f"{start + timedelta(minutes=minutes):%FT%RZ}") for start in starts
    )


def withdraw(minutes):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(rulings.withdrawal, "withdraw", lambda *_span, **_why: 1)
        rulings.withdraw(site(), "a", at(-minutes), NOON, **BY_AT_NOON)


def names(count, form="n{}"):
    return ",".join(map(form.format, range(1, count + 1)))


# How to ask for an amount; the most; and what the refusal says.
AMOUNTS = {
    "a token's name": (lambda n: token("a" * n), 64, "64"),
    "a token's days": (lambda n: tokens.issue_for_machine("twin", "a", days=str(n), **BY), 3650, "3650"),
    "a user's name": (lambda n: users.set_user("a" * n, role="map", password=None, **BY), 150, "150"),
    "a secret": (lambda n: secret_store.put_named("a", "b", "c" * n, author=None), 500, "500"),
    "a note": (lambda n: notes.write("a" * n, about=None, **BY_AT_NOON), 4000, "4000"),
    "an event's name": (lambda n: event("a" * n), 100, "100"),
    "a watch's box": (lambda n: watch("a", box=f"139,35,{139 + n / 100},35.01"), 300, "3 degrees"),
    "a box": (lambda n: parameters.box("box", f"0,0,{n},1"), 180, "180 degrees"),
    "a window": (lambda n: windows.add(None, NOON, at(n), "a", **BY_AT_NOON), 31 * DAY_MIN, "31 days"),
    "a window's reason": (lambda n: windows.add(None, NOON, at(1), "a" * n, **BY_AT_NOON), 200, "200"),
    "a stop": (lambda n: stops.stop(site(), "a", at(n), **BY_AT_NOON), 366 * DAY_MIN, "366 days"),
    "a stop's reason": (lambda n: stops.stop(site(), "a" * n, at(1), **BY_AT_NOON), 200, "200"),
    "an overrule": (lambda n: rulings.overrule(site(), "a", at(n), **BY_AT_NOON), 31 * DAY_MIN, "31 days"),
    "an overrule's reason": (lambda n: rulings.overrule(site(), "a" * n, at(1), **BY_AT_NOON), 200, "200"),
    "a withdrawal": (withdraw, 7 * DAY_MIN, "7 days"),
    "a replay": (lambda n: orders.order(at(-n), NOON, **BY_AT_NOON), 31 * DAY_MIN, "31 days"),
    "storms": (storms, 50, "50 storms"),
    "storms' days": (lambda n: storms(2, 60 * n), 31 * 24, "62 days"),
    "devices in a chain": (chain, 16, "16"),
    "names in a device's list": (lambda n: fields.Names().clean(names(n)), 100, "100 names"),
    "a name in a device's list": (lambda n: fields.Names().clean("a" * n), 130, "130"),
    "a device's checks": (lambda n: fields.Checks().clean(names(n, "tcp://ups.example:{}")), 10, "10 checks"),
}


@pytest.mark.parametrize("case", AMOUNTS)
def test_the_most_is_taken_and_one_more_is_refused(case):
    ask, most, limit = AMOUNTS[case]
    ask(most)
    with pytest.raises((BadInput, ValidationError), match=limit):
        measured(lambda: ask(most + 1))


def test_ten_maps_of_the_wettest_hour_may_wait():
    for number in range(11):
        with pytest.raises(Unfinished if number < 10 else Throttled):
            wettest_maps.made(str(number), 60, (0, 120), (0, 120))


def test_a_replay_changes_a_thousand_values():
    Site.objects.bulk_create(
        Site(slug=f"s{n}", name="a", band="X", lat_deg=35, lon_deg=139, altitude_m=9) for n in range(1001)
    )
    changes = [f"site/s{n}/radarproc_method=xrain" for n in range(1001)]
    with pytest.raises(BadInput, match="1000 values"):
        measured(lambda: orders.order(at(-1), NOON, assignments=changes, **BY_AT_NOON))


@pytest.mark.parametrize(
    ("basins", "blocks", "minutes", "limit"), [(500, 1, 1001, "500,000"), (1, 50, 101, "5,000")]
)
def test_the_basins_table_has_a_limit_on_its_values_and_on_its_reading(basins, blocks, minutes, limit):
    copies(basin("first"), basins - 1, "name")
    Basin.objects.update(runs=[[17000, 320 * 100, 320 * (100 + blocks)]])
    store(NOON, {})
    for minute in range(1, minutes + 1) if blocks > 1 else [minutes]:
        store(at(minute), {})
    query, client = (
        {"start": NOON.isoformat(), "end": at(minutes).isoformat(), "step": 1},
        caller("map token"),
    )
    response = measured(lambda: client.get("/api/v1/basins/series.csv", query))
    assert response.status_code == 400
    assert limit in response.json()["detail"]


def test_a_source_lists_a_hundred_thousand_files(monkeypatch):
    monkeypatch.setattr(folders, "_files_in", lambda *_: (Entry(str(n), False) for n in range(100_001)))
    with pytest.raises(BadInput, match="100,000"):
        folders.files(None, [], "*", None, None)
