from datetime import timedelta

import pytest
from django.db import OperationalError
from hypothesis import given
from hypothesis import strategies as st

from monitoring.logs import floods
from monitoring.logs.limiter import MOST_SENDERS, OTHERS, UNREAD, Limiter, Rate
from monitoring.logs.models import Dropped, Line, Origin
from tests.sweeps import NOON


def limiter():
    return Limiter(Origin.TRAP, each=Rate(1, 5), overall=Rate(4, 20))


def after(seconds):
    return NOON + timedelta(seconds=seconds)


def test_a_loud_sender_is_limited_and_counted_and_a_quiet_one_is_still_heard():
    gate = limiter()
    assert sum(gate.allow("loud", NOON) for _ in range(1000)) == 5
    assert gate.allow("quiet", NOON)
    assert sum(gate.allow("loud", after(2)) for _ in range(10)) == 2
    assert gate.take_dropped() == {"loud": 1003}
    assert gate.take_dropped() == {}


def test_a_clock_that_is_set_back_shuts_nobody_out():
    gate = limiter()
    assert gate.allow("a", NOON, 5)
    assert not gate.allow("a", after(-3600))
    assert gate.allow("a", after(-3599))


def test_made_up_addresses_take_bounded_memory_and_are_all_counted():
    gate = limiter()
    allowed = sum(gate.allow(str(number), NOON) for number in range(5 * MOST_SENDERS))
    dropped = gate.take_dropped()
    assert (allowed, dropped.total(), len(dropped)) == (20, 5 * MOST_SENDERS - 20, MOST_SENDERS + 1)
    assert dropped.most_common(1)[0][0] == OTHERS
    assert gate.allow("later", after(10))


@given(st.lists(st.tuples(st.sampled_from("abcdef"), st.floats(0, 1), st.integers(1, 7)), max_size=80))
def test_every_line_is_let_in_or_counted_and_no_rate_is_passed(arrivals):
    gate, seconds, allowed = limiter(), 0.0, dict.fromkeys("abcdef", 0)
    for sender, pause, lines in arrivals:
        seconds += pause
        allowed[sender] += lines * gate.allow(sender, after(seconds), lines)
    assert sum(allowed.values()) + gate.take_dropped().total() == sum(lines for *_, lines in arrivals)
    assert max(allowed.values()) <= 5.001 + seconds
    assert sum(allowed.values()) <= 20.001 + 4 * seconds


def test_a_flood_leaves_a_count_and_a_line_a_minute(db):
    gate = limiter()
    for second in range(150):
        gate.count_dropped("192.0.2.7", 10)
        floods.report(gate, after(second))
    assert [line.text for line in Line.objects.order_by("at")] == [
        f"Flood (trap): {count} lines dropped so far, lately most from 192.0.2.7" for count in (10, 610, 1210)
    ]
    assert [flood.count for flood in floods.going_on(after(150))] == [1500]
    assert not floods.going_on(after(150) + floods.OVER_AFTER)

    gate.count_dropped("192.0.2.8")
    floods.report(gate, after(3600))
    assert list(Dropped.objects.values_list("total", "count", "first_at")) == [(1501, 1, after(3600))]


def test_a_flood_that_is_mostly_unread_still_names_its_sender(db):
    gate = limiter()
    gate.count_dropped("192.0.2.7", 10)
    for second in range(2):
        gate.count_dropped(UNREAD, 5000)
        floods.report(gate, after(second))
    assert list(Dropped.objects.values_list("sender", "count")) == [("192.0.2.7", 10_010)]


def test_a_count_outlasts_a_database_that_is_away(db, monkeypatch):
    def away(*_):
        raise OperationalError

    gate = limiter()
    gate.count_dropped("a", 3)
    with monkeypatch.context() as patch:
        patch.setattr(floods, "write", away)
        with pytest.raises(OperationalError):
            floods.report(gate, NOON)
    floods.report(gate, NOON)
    assert Dropped.objects.get().total == 3
