"""Broken radars at a station."""

import math
from dataclasses import replace

import pytest

from constants.models import Site
from monitoring.constants.twin import agreement, state
from monitoring.sites.faults import checks, rulings
from processing.formats.mlit import polar
from processing.pipeline.faults import checkups
from processing.pipeline.models import Checkup
from processing.simulator import faults
from publishing.distribution.offers import edition_of
from tests.processing.faults.radars import deliver, noisy_sweep
from tests.sweeps import at, near


def out(station, minute):
    return {each["site"]: each.get("fault") for each in station.frame(minute).manifest["left_out"]}


def sounding(station):
    troubled = (each for each in checks.faults(station.now) if each.level != "ok")
    return {each.condition.name: (each.level, each.message % each.values) for each in troubled}


def kanto(minute, **changes):
    return noisy_sweep("kanto", minute, 5.0, **changes)


def turned_in_2_and_3(minute):
    return faults.turned(kanto(minute), 20) if minute in (2, 3) else kanto(minute)


def test_a_faulty_site_is_left_out_named_and_returns(station):
    for minute in range(6):
        deliver(station, minute, turned_in_2_and_3(minute), noisy_sweep("ujiie", minute, 5.0))
        if minute == 3:
            said = "It is left out of the map: its azimuths are turned by 20 deg."
            assert sounding(station) == {"faulty": ("critical", said)}
    assert [out(station, minute) for minute in range(6)] == [{}, {}, *[{"kanto": "azimuth"}] * 3, {}]
    assert [math.isnan(station.rate_mm_h(minute, near("kanto"))) for minute in range(6)] == [0, 0, 1, 1, 1, 0]
    assert station.used(5).count("kanto") == 1
    assert not sounding(station)
    assert edition_of(station.frame(2), "0").stopped == ["kanto"]


def test_a_lone_dead_radar_gives_missing_and_not_dry(station):
    deliver(station, 0, kanto(0))
    deliver(station, 1, kanto(1, gain_db=-150))
    assert out(station, 1) == {"kanto": "dead_transmitter"}
    assert math.isnan(station.rate_mm_h(1, near("kanto")))


def test_the_order_of_arrival_changes_no_decision_and_no_bit(station):
    films = []
    for order in range(6), (5, 3, 4, 2, 0, 1):
        with station.afresh():
            for minute in order:
                deliver(station, 6, turned_in_2_and_3(minute))
            films.append((station.film(), [out(station, minute) for minute in range(6)]))
    assert films[0] == films[1]
    assert films[0][1][2] == {"kanto": "azimuth"}


def test_an_overrule_keeps_the_site_and_makes_what_it_shows_usual(station):
    for minute in range(3):
        deliver(station, minute, turned_in_2_and_3(minute))
    before = state.summaries_at([at(2)])[0]
    rulings.overrule(Site.objects.get(slug="kanto"), "realigned", at(7), author="aoi", now=station.clock())
    station.settle()
    assert station.frame(2).manifest["overruled"] == [{"site": "kanto", "fault": "azimuth"}]
    assert station.rate_mm_h(2, near("kanto")) > 0
    assert sounding(station)["faulty"][0] == "warning"
    causes = agreement.judge(state.summaries_at([at(2)])[0], before)[1]
    assert causes["decisions"] == ["kanto (azimuth, overruled / azimuth)"]
    for minute in range(3, 10):
        deliver(station, minute, faults.turned(kanto(minute), 20))
    assert [out(station, minute) for minute in range(10)] == [{}] * 10
    assert not sounding(station)


@pytest.mark.shows_effect_of("site_fault_checks")
def test_the_checks_can_be_kept_from_leaving_a_site_out(station):
    deliver(station, 0, kanto(0))
    station.set(site="kanto", site_fault_checks=False)
    deliver(station, 1, faults.repeated(kanto(1), kanto(0)))
    assert station.frame(1).manifest["overruled"] == [{"site": "kanto", "fault": "repeated_sweep"}]


def test_a_declared_fault_is_believed_and_an_odd_site_status_only_sounds(station):
    sweep = kanto(0)
    (path,) = polar.write(sweep, station.home.root / "made", polar.Form.BARE)[:1]
    for each in path.parent.iterdir():
        data = bytearray(each.read_bytes())
        data[52:56] = (9).to_bytes(4)
        (station.home.inbox / each.name).write_bytes(data)
    station.settle()
    assert "0x00000009" in sounding(station)["site_status"][1]
    assert out(station, 0) == {}
    deliver(station, 1, replace(kanto(1), header=replace(kanto(1).header, faulty=True)))
    assert out(station, 1) == {"kanto": "declared"}


def test_old_detail_goes_and_the_decisions_stay(station):
    for minute in range(4):
        deliver(station, minute, turned_in_2_and_3(minute))
    checkups.drop_old_detail(station.now + 2 * checkups.DETAIL_KEPT)
    assert list(Checkup.objects.exclude(vitals=None).values_list("minute", flat=True)) == [at(3)]
    deliver(station, 4, noisy_sweep("ujiie", 2))
    assert out(station, 2) == {"kanto": "azimuth"}


@pytest.mark.parametrize("step", ["measure", "judge_minute"])
def test_the_map_goes_on_if_the_checks_fail(station, monkeypatch, complaints, step):
    monkeypatch.setattr(checkups, step, lambda *_arguments: 1 / 0)
    deliver(station, 0, kanto(0))
    assert station.used(0) == ["kanto"]
    assert "cannot be checked for faults" in complaints()[0]


@pytest.mark.parametrize("late", ["ujiie", "kanto"])
def test_a_backlog_at_the_edge_of_the_kept_detail_does_not_make_a_fault_usual(station, late):
    def turned_from_2(minute):
        return faults.turned(kanto(minute), 20 * (minute >= 2))

    for minute in 0, 1, 2, 4, 5:
        deliver(station, minute, turned_from_2(minute))
    checkups.drop_old_detail(at(3, 30) + checkups.DETAIL_KEPT)
    assert Checkup.objects.exclude(record=None).count() == 2
    deliver(station, 6, noisy_sweep("ujiie", 4) if late == "ujiie" else turned_from_2(3))
    assert [out(station, minute).get("kanto") for minute in (4, 5)] == ["azimuth"] * 2
