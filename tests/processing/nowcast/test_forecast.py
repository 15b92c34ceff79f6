"""Forecasts of rain whose future is known."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from processing.nowcast import history, kilometre_mesh, model
from processing.nowcast.forecast import LEADS_MIN, Outlook, forecast, outlook
from processing.nowcast.history import NoForecast, Reason
from processing.nowcast.model import MISSING_PERCENT, THRESHOLDS_MM_H
from processing.nowcast.scores import Tally, score, tally
from processing.records.mesh import BlockId, box_around
from tests.processing.nowcast.showers import AGES_MIN, START, WIND, at, on_the_mesh, past, showers


def wind_error(frames, wind=WIND):
    """The median, in cells a minute."""
    times = history.chosen_times(frames)
    found = model.Start(
        [frames[time] for time in times], [history.age_min(time, START) for time in times]
    ).motion
    return max(
        np.median(np.hypot(*(each - np.reshape(wind, (2, 1, 1)))))
        for each in (found.of_cells, found.of_pattern)
    )


def csi(said, came, threshold_mm_h=5):
    known = ~np.isnan(said)
    return tally(said[known], came[known], threshold_mm_h).csi


def assert_sound(made):
    missing = np.isnan(made.rate_mm_h)
    assert ((made.rate_mm_h >= 0) & (made.rate_mm_h <= np.nanmax(made.initial_mm_h) * 1.04))[~missing].all()
    assert ((made.percent == MISSING_PERCENT) == missing).all()
    assert (made.percent[:, ~missing] <= 100).all()
    assert (made.percent[1:] <= made.percent[:-1]).all()


@pytest.mark.parametrize("wind", [(0, 0), WIND, (-0.9, 0.1), (0.9, -1.4)])
def test_steady_showers_are_followed_at_up_to_100_km_h(wind):
    frames = past(wind=wind)
    assert wind_error(frames, wind) < 0.05
    assert_sound(made := outlook(frames))
    for lead_min, least in (10, 0.85), (30, 0.7), (60, 0.5):
        said, came = made.rate(lead_min), showers(lead_min, wind)
        assert csi(said, came) > least
        assert np.nansum(said) == pytest.approx(came[~np.isnan(said)].sum(), rel=0.1)


def test_showers_follow_a_vortex():
    weather = {"wind": (0, 0), "turning": 0.012}
    came = showers(30, **weather)
    assert csi(outlook(past(**weather)).rate(30), came) > 0.6 > 2 * csi(showers(0, **weather), came)


def test_a_growing_shower_gains_on_one_that_is_dying():
    rows, columns = np.indices((96, 96))
    south, north = (np.exp(-((rows - row) ** 2 + (columns - 48) ** 2) / 72) for row in (28, 68))
    frames = {
        at(-age): (12 * (south * 2 ** (-age / 15) + north * 2 ** (age / 15))).astype("f4") for age in AGES_MIN
    }
    made = outlook({time: rain * (rain > 0.1) for time, rain in frames.items()})
    for field in made.rate(20), made.probability(10, 20):
        assert np.nansum(field[:48]) > 1.3 * np.nansum(field[48:])


@pytest.mark.parametrize(
    "ages_min", [(0, 10), (0, 15, 20), (0, 5, 30), (0, 6, 12, 18), (0, 1, 2, 3, 17), (0, 25)]
)
def test_gaps_in_time_leave_the_motion_whole(ages_min):
    assert wind_error(past(ages_min)) < 0.06


@pytest.mark.parametrize("phase", range(5))
def test_a_5_minute_radar_in_frames_of_every_minute(phase):
    assert wind_error({at(-age): showers(-age - (phase - age) % 5) for age in range(25)}) < 0.05


@pytest.mark.parametrize("phase", [0, 1])
def test_alternating_elevations(phase):
    """The higher one sees weaker rain, a kilometre downwind."""
    frames = {
        at(-age): showers(-age + 1.5) * 0.7 if (age + phase) % 2 else showers(-age) for age in range(21)
    }
    assert wind_error(frames) < 0.1


@pytest.mark.parametrize("lost", [(0,), (10,), (0, 5), (10, 15, 20)])
def test_a_site_that_drops_out_leaves_the_motion_whole(lost):
    frames = past()
    for age in lost:
        frames[at(-age)][:, :70] = np.nan
    assert wind_error(frames) < 0.05
    assert csi(outlook(frames).rate(30), showers(30)) > 0.7


def test_frames_that_are_all_missing_are_bridged():
    frames = past()
    frames[at(-5)][:] = frames[at(-15)][:] = np.nan
    assert_array_equal(outlook(frames).rate_mm_h, outlook(past((0, 10, 20))).rate_mm_h)


def test_rain_from_beyond_the_edge_or_from_a_shadow_is_missing():
    frames = past(wind=(0, 0.5))
    for frame in frames.values():
        frame[:, 70:80] = np.nan
    made = outlook(frames)
    missing = np.isnan(made.rate(40)[10:-10])
    for columns in np.s_[:18], np.s_[70:80], np.s_[92:98]:
        assert missing[:, columns].all()
    for columns in np.s_[23:70], np.s_[80:87], np.s_[103:]:
        assert not missing[:, columns].any()
    assert np.isnan(made.amount_mm(60)[10:-10, 70:107]).all()


@pytest.mark.parametrize("rate_mm_h", [0, 10])
def test_with_nothing_to_follow_the_rain_stays_and_the_unknown_comes_in_from_every_side(rate_mm_h):
    field = np.full((120, 120), rate_mm_h, np.float32)
    field[60, 60] = np.nan
    assert_sound(made := outlook({at(-age): field for age in AGES_MIN}))
    assert_allclose(made.rate_mm_h[~np.isnan(made.rate_mm_h)], rate_mm_h, rtol=1e-4)
    assert np.isnan(made.rate(60)[40:80, 40:80]).sum() == 1
    for edge in np.s_[:25], np.s_[-20:], np.s_[:, :25], np.s_[:, -20:]:
        assert np.isnan(made.rate(60)[edge]).all()
    assert made.amount_mm(30)[50, 50] == pytest.approx(rate_mm_h / 2, rel=1e-4)
    assert made.probability(1, 10)[50, 50] == pytest.approx(rate_mm_h / 10, rel=0.05)


def test_still_specks_of_clutter_do_not_vouch_for_the_edges():
    field = np.zeros((120, 120), np.float32)
    field[50:53, 70:73] = field[64:66, 40:44] = field[8:11, 60:63] = 8
    assert_sound(made := outlook({at(-age): field for age in AGES_MIN}))
    assert np.isnan(made.rate(60)[:, :25]).all()
    assert not np.isnan(made.rate(60)[40:80, 40:80]).any()
    assert made.rate(20)[9, 61] > 0


def test_rain_far_away_does_not_vouch_for_the_edges():
    frames = {time: np.pad(rain, ((0, 0), (0, 640))) for time, rain in past(wind=(0, 0.5)).items()}
    missing = np.isnan(outlook(frames).rate(60))
    assert missing[:20, 560:].all()
    assert missing[:, -20:].all()
    assert not missing[10:-10, 40:260].any()
    assert not missing[40:-40, 560:-40].any()


def test_one_new_cell_of_heavy_rain_is_not_lost():
    frames = {at(-age): np.zeros((100, 100), np.float32) for age in AGES_MIN}
    frames[START][50, 50] = 120
    assert np.nansum(outlook(frames).rate(5)[44:57, 44:57]) == pytest.approx(120, rel=0.1)


def test_a_downpour_is_not_handed_to_another_region():
    frames = {time: np.minimum(np.tile(rain, 4), 8) for time, rain in past().items()}
    for time, rain in past().items():
        frames[time][:, :160] = 4 * rain
    assert np.nanmax(outlook(frames).rate_mm_h[..., 480:]) < 8.3


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(2, 70), st.integers(2, 70), st.integers(0, 999))
def test_junk_of_any_shape_gives_a_sound_forecast(rows, columns, seed):
    rng = np.random.default_rng(seed)
    values = rng.choice([0, 0, np.nan, 1e-6, 0.3, 12, 400, 1e6], 3)
    frames = {at(-age): rng.choice(values, (rows, columns)).astype(np.float32) for age in (0, 4, 11, 29)}
    for frame in frames.values():
        frame[0, 0] = 1
    assert_sound(outlook(frames))


def test_the_rain_to_come_is_the_integral_of_the_rate():
    made = Outlook.unfilled(np.zeros((1, 1), np.float32))
    made.rate_mm_h[:, 0, 0] = LEADS_MIN
    assert [made.amount_mm(30).item(), made.amount_mm(60).item()] == pytest.approx([7.5, 30])


@pytest.mark.parametrize(
    ("ages_min", "chosen"),
    [
        (range(60), [0, 5, 10, 15, 20]),
        (range(11), [0, 4, 7, 10]),
        (range(0, 60, 6), [0, 6, 12, 18]),
        (range(0, 60, 10), [0, 10, 20]),
        ((0, 1, 30, 31), [0, 30]),
    ],
)
def test_which_frames_are_used(ages_min, chosen):
    assert history.chosen_times([at(-age) for age in ages_min]) == [at(-age) for age in chosen]


@pytest.mark.parametrize("ages_min", [(), (0,), range(10), (0, 5, 31)])
def test_too_little_history_is_named(ages_min):
    with pytest.raises(NoForecast, match="from 10 to 30 minutes before") as caught:
        forecast({at(-age): on_the_mesh(showers(-age)) for age in ages_min})
    assert caught.value.reason is Reason.SHORT_HISTORY


def test_a_newest_frame_with_nothing_in_it_is_named():
    with pytest.raises(NoForecast, match="every cell") as caught:
        forecast({at(-10): on_the_mesh(showers(-10)), START: {}})
    assert caught.value.reason is Reason.NO_COVERAGE


@pytest.mark.parametrize("corner", [(53, 139), (-20, 179)])
def test_on_the_mesh_each_region_is_forecast_alone_and_one_with_no_history_is_missing(corner):
    other = {"wind": (-0.5, 0), "seed": 1}
    frames = {
        at(-age): on_the_mesh(showers(-age), corner) | on_the_mesh(showers(-age, **other), (39, 127))
        for age in AGES_MIN
    }
    frames[START] |= on_the_mesh(showers(0), (64, 141))
    made = forecast(frames)
    assert (made.start, made.frame_times) == (START, tuple(frames))
    assert BlockId(64, 141) not in made.rate(5)
    for where, weather in (corner, {}), ((39, 127), other):
        block_ids = on_the_mesh(showers(0), where).keys()
        blocks = kilometre_mesh.coarsened({each: made.rate(30)[each] for each in block_ids})
        assert_allclose(
            kilometre_mesh.joined(blocks, box_around(block_ids)), outlook(past(**weather)).rate(30), atol=0.5
        )


def test_scores_count_only_what_all_know():
    def grid(*values):
        cells = np.full((80, 80), np.nan, np.float32)
        cells[0, : len(values)] = values
        return on_the_mesh(cells)

    chances = dict.fromkeys(THRESHOLDS_MM_H, grid(0.9, 0.2, 0.5, 0, 1, 1))
    found = score(
        grid(12, 0, 15, 0, np.nan, 30), chances, grid(0, 0, 0, 0, 0, 0), grid(10, 11, 2, 0, 40, np.nan)
    )
    assert found.forecast[10] == Tally(4, 1, 1, 1, pytest.approx(0.01 + 0.64 + 0.25))
    assert found.persistence[10] == Tally(4, 0, 2, 0, 2)
    assert (found.forecast[10].csi, found.persistence[10].brier, found.forecast[50].csi) == (1 / 3, 0.5, None)
    assert (found.forecast[1].hits, found.forecast[1].false_alarms) == (2, 0)


def test_a_forecast_beats_persistence_by_its_own_scores():
    made = forecast({time: on_the_mesh(rain) for time, rain in past().items()})
    chances = {each: made.probability(each, 30) for each in THRESHOLDS_MM_H}
    found = score(made.rate(30), chances, made.rate(0), on_the_mesh(showers(30)))
    assert found.forecast[10].csi > 2 * found.persistence[10].csi
    assert found.forecast[10].brier < found.persistence[10].brier / 2
