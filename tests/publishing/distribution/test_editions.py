import json
from itertools import permutations

import pytest

from publishing.distribution.editions import Edition
from tests.publishing.distribution.ends import KANTO, edition

FEWER, MORE = {"kanto": 2}, {"kanto": 2, "ujiie": 2, "yattajima": 1}

BETTER_AND_WORSE = {
    "a station's own later version": (edition("a", 2, cells=2, sweeps=FEWER), edition("a", 1, cells=1)),
    "more sweeps under a lower number": (
        edition("b", 1, cells=2, sweeps=MORE),
        edition("a", 3, cells=1, made_s=9),
    ),
    "a faulty radar taken out": (
        edition("a", 2, cells=2, made_s=60, sweeps=FEWER, stopped=["ujiie"]),
        edition("b", 1, cells=1),
    ),
    "the other twin's correction": (edition("b", 2, cells=2, made_s=60), edition("a", 5, cells=1)),
    "real": (edition("b", cells=1, sweeps=FEWER), edition("a", 2, cells=2, made_s=9, simulated=True)),
}


@pytest.mark.parametrize(("better", "worse"), BETTER_AND_WORSE.values(), ids=BETTER_AND_WORSE)
def test_the_better_one_is_kept_whichever_comes_first(better, worse):
    assert better.replaces(worse)
    assert not worse.replaces(better)


def test_the_same_cells_or_an_equal_first_version_are_not_written_again():
    held = edition("a", cells=1)
    assert not edition("b", 7, cells=1, made_s=60, sweeps=MORE).replaces(held)
    assert not edition("b", 1, cells=2, made_s=5).replaces(held)


def test_a_restored_station_is_believed_though_it_counts_from_one():
    assert edition("a", 1, cells=2, made_s=600).replaces(edition("a", 3, cells=1))


def test_late_sweeps_reach_the_twins_in_any_order_and_the_fullest_version_stays():
    made = [("a", 1, 3), ("a", 2, 4), ("a", 3, 6), ("b", 1, 4), ("b", 2, 5)]
    offers = [edition(name, n, cells=count, made_s=n, sweeps={"kanto": count}) for name, n, count in made]
    for order in permutations(offers):
        held = None
        for offer in order:
            held = offer if offer.replaces(held) else held
        assert held.sweeps == {"kanto": 6}


def test_fields_come_back_and_new_ones_are_ignored():
    assert Edition.from_fields(json.loads(json.dumps(KANTO.to_fields())) | {"later": 1}) == KANTO


@pytest.mark.parametrize(
    "change",
    [
        {"time": "2023-08-01T12:00:00"},
        {"time": "2023-08-01T12:00:30Z"},
        {"time": "0001-01-01T00:00:00+09:00"},
        {"station": "../x"},
        {"sweeps": {"kanto": "2"}},
        {"stopped": [[]]},
        {"simulated": None},
    ],
)
def test_a_wrong_field_is_refused(change):
    with pytest.raises(ValueError, match=r"time|field"):
        Edition.from_fields(KANTO.to_fields() | change)
