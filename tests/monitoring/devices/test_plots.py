import re
from datetime import timedelta

from hypothesis import given
from hypothesis import strategies as st

from monitoring.devices import plots
from monitoring.devices.history import Moment
from tests.monitoring.devices.watching import START

MINUTE = timedelta(minutes=1)


def plot(values, minutes=60):
    moments = [Moment(START + minute * MINUTE, MINUTE, {"cpu": value}) for minute, value in values.items()]
    return plots.plots([plots.Subject("CPU", "", ["cpu"])], moments, START, START + minutes * MINUTE)[0]


def points(drawn):
    return [(int(x), int(y)) for x, y in re.findall(r"(-?\d+),(-?\d+)", drawn.paths[0])]


def test_a_failed_poll_and_an_absent_poller_are_gaps_and_not_zeros():
    drawn = plot({minute: None if minute == 20 else 50 for minute in [*range(30), *range(40, 61)]})
    assert drawn.paths[0].count("M") == 3
    assert {y for _x, y in points(drawn)} == {plots.TOP}
    assert [round((x - plots.LEFT) / 344 * 60) for x, width in drawn.gaps if width > 1] == [19, 29]


def test_values_that_have_stopped_end_in_a_gap():
    x, width = plot(dict.fromkeys(range(30), 1)).gaps[-1]
    assert (x + width, width > 170) == (plots.RIGHT, True)
    assert plot({}).gaps == [(plots.LEFT, plots.RIGHT - plots.LEFT)]


def test_a_short_peak_survives_in_a_long_plot():
    drawn = plot({minute: 100 * (minute == 777) for minute in range(1440)}, minutes=1440)
    assert min(y for _x, y in points(drawn)) == plots.TOP


def test_the_time_axis_crosses_midnight_in_japan():
    assert [label for _x, label in plot({}).columns] == ["23:45", "00:00", "00:15"]


@given(st.lists(st.floats(-1e130, 1e130), min_size=1, max_size=10))
def test_any_values_stay_in_the_frame(values):
    drawn = points(plot(dict(enumerate(values))))
    assert len(drawn) == len(values)
    assert all(plots.TOP <= y <= plots.BOTTOM for _x, y in drawn)
