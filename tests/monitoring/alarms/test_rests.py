"""A check that rests while all is well raises no alarm later than one that never does."""

from datetime import timedelta

import pytest

from monitoring.alarms import engine
from monitoring.alarms.models import Alarm
from monitoring.alarms.readings import STATION, Condition, Level, Reading
from monitoring.alarms.rests import REST, Resting
from tests.sweeps import NOON

DELAY_S, MENDED_S = 60, 100


@pytest.mark.django_db
@pytest.mark.parametrize("broken_s", [21, 25, 30])
def test_it_sounds_in_time_and_clears_at_once(broken_s):
    asked_s = []

    def check(now):
        asked_s.append(second := (now - NOON).total_seconds())
        level = Level.WARNING if broken_s <= second < MENDED_S else Level.OK
        yield Reading(
            Condition(STATION, "sums_behind"), level, "Late", raise_after=timedelta(seconds=DELAY_S)
        )

    checks = {"sums": Resting(check)}
    for second in range(0, 120, 2):
        engine.evaluate(checks, NOON + timedelta(seconds=second))
    alarm = Alarm.objects.get()
    promised = NOON + timedelta(seconds=broken_s + DELAY_S)
    assert promised - REST <= alarm.raised_at <= promised
    assert alarm.cleared_at == NOON + timedelta(seconds=MENDED_S)
    assert (asked_s[:5], asked_s[-2:]) == ([0, 10, 20, 30, 32], [100, 110])


def test_a_check_that_fails_or_a_clock_that_is_set_back_ends_the_rest():
    outcomes = [[], [], OSError("away"), []]

    def check(_now):
        if isinstance(outcome := outcomes.pop(0), OSError):
            raise outcome
        return outcome

    resting = Resting(check)
    resting(NOON)
    resting(NOON - REST)
    with pytest.raises(OSError, match="away"):
        resting(NOON)
    resting(NOON - REST)
    assert outcomes == []
