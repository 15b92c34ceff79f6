from hypothesis import given
from hypothesis import strategies as st

from publishing import film
from tests.publishing.frames import NOON, at


def holds(minutes, held_min):
    return [film.Held(1000 + minute, at(minute), at(minute + held_min)) for minute in sorted(minutes)[::-1]]


def told(steps):
    """Minutes after noon; in brackets where there is no data."""
    minutes = [(step.time - NOON).total_seconds() // 60 for step in steps]
    return [minute if step.frame_id else [minute] for minute, step in zip(minutes, steps, strict=True)]


def test_the_steps_are_the_round_minutes_and_then_now():
    assert told(film.public_steps(holds(range(44), 1))) == [15, 20, 25, 30, 35, 40, 43]


def test_now_on_a_round_minute_is_one_step():
    assert told(film.public_steps(holds(range(41), 1))) == [10, 15, 20, 25, 30, 35, 40]


def test_a_step_shows_the_latest_held_frame_with_its_true_time():
    assert told(film.public_steps(holds(range(2, 43, 5), 5))) == [12, 17, 22, 27, 32, 37, 42]


def test_a_frame_that_serves_two_steps_is_shown_once():
    assert told(film.public_steps(holds([0, 10, 20, 30], 10))) == [0, 10, 20, 30]


def test_a_step_whose_sweeps_are_no_longer_held_has_no_data():
    assert told(film.public_steps(holds([4, 8, 30], 1))) == [[0], 4, [10], [15], [20], [25], 30]


@given(st.sets(st.integers(0, 120), min_size=1), st.integers(0, 31))
def test_a_film_runs_forward_and_ends_now(minutes, held_min):
    steps = film.public_steps(holds(minutes, held_min))
    times = [step.time for step in steps]
    assert times == sorted(set(times))
    assert len(steps) <= 7
    assert steps[-1] == film.Step(at(max(minutes)), 1000 + max(minutes))


def test_a_long_period_is_thinned_and_keeps_both_ends():
    minutes = told(film.period_steps(holds(range(1441), 1)))
    assert (minutes[0], minutes[-1], len(set(minutes))) == (0, 1440, film.MOST_STEPS)


def test_the_members_steps_count_back_in_twos_and_follow_the_same_rule():
    assert told(film.members_steps(holds(range(44), 1), at(43))) == list(range(13, 44, 2))
    assert told(film.members_steps(holds([9, 20, 30], 4), at(30))) == [
        *([0], [2], [4], [6], [8], 9, [14], [16], [18], 20, [26], [28], 30)
    ]
