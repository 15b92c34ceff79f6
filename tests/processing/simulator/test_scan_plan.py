from datetime import UTC, datetime, timedelta

import pytest

from constants.errors import BadInput
from constants.network import network
from processing.simulator import geometry, scan_plan

MINUTES = [datetime(2024, 7, 1, 14, 58, tzinfo=UTC) + timedelta(minutes=n) for n in range(5)]
KANTO, AKAGI = network()["kanto"], network()["akagisan"]


def test_delivery_elevations_follow_the_commissioning_rule():
    exact = [geometry.elevation_reaching_deg(height_m, 30e3, 24.2) for height_m in (1000, 1500)]
    assert exact == pytest.approx([1.76, 2.72], abs=0.005)
    assert scan_plan.elevations_deg(network()["kyogase"])[:2] == (1.7, 2.7)
    assert scan_plan.elevations_deg(AKAGI) == (0.3, 1.0)
    assert min(scan_plan.elevation_of(site, 1) for site in network().values()) == 0


def test_delivery_steps_alternate_and_five_minutes_hold_the_whole_volume():
    assert [scan_plan.steps_of(KANTO, minute, False) for minute in MINUTES] == [(1,), (2,), (1,), (2,), (1,)]
    volume = [step for minute in MINUTES for step in scan_plan.steps_of(KANTO, minute, True)[1:]]
    assert sorted(volume) == list(range(3, 13))


def test_whole_network_makes_143_sweeps_a_minute():
    assert sum(len(scan_plan.steps_of(site, MINUTES[0], True)) for site in network().values()) == 143


@pytest.mark.parametrize("minute", MINUTES)
def test_sweeps_follow_each_other_within_the_minute_before(minute):
    periods = sorted(
        scan_plan.period_of(KANTO, minute, step) for step in scan_plan.steps_of(KANTO, minute, True)
    )
    times = [minute - timedelta(minutes=1), *(time for period in periods for time in period), minute]
    assert times == sorted(set(times))


def test_step_outside_the_plan_and_time_without_a_zone_are_refused():
    with pytest.raises(BadInput, match="steps 1 to 2, not 3"):
        scan_plan.elevation_of(AKAGI, 3)
    with pytest.raises(ValueError, match="time zone"):
        scan_plan.steps_of(KANTO, MINUTES[0].replace(tzinfo=None))
