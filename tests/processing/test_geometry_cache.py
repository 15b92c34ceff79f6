"""What is kept for a geometry is never handed to another, or to other constants."""

from dataclasses import replace
from datetime import timedelta

import pytest

from processing.records.geometry_cache import per_geometry
from tests.processing.sweeps import RADAR, constants, header_of

HEADER = header_of((4, 8))


@per_geometry
def facts(header, values, more=0):
    return [header.radar, header.angle_deg, header.range_m.tolist(), dict(values), more]


def test_a_later_sweep_gets_what_was_kept():
    later = replace(HEADER, start=HEADER.start + timedelta(minutes=1), rays=5)
    assert facts(later, constants()) is facts(HEADER, constants())


@pytest.mark.parametrize(
    "change",
    [
        {"radar": replace(RADAR, altitude_m=1234.0)},
        {"angle_deg": 7.0},
        {"gates": 9},
        {"first_gate_m": 1.0},
        {"gate_m": 33.0},
    ],
)
def test_another_geometry_gets_its_own(change):
    other = replace(HEADER, **change)
    assert facts(HEADER, constants()) != facts(other, constants()) == facts.__wrapped__(other, constants())


def test_other_constants_and_arguments_get_their_own():
    values = dict(constants())
    facts(HEADER, values)
    values["radarproc_zh_offset"] = 2.5
    assert facts(HEADER, values)[3]["radarproc_zh_offset"] == 2.5
    assert facts(HEADER, values, 1)[4] == 1
