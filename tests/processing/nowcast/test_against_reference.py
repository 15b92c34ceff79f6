import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

from processing.nowcast import fields, kilometre_mesh, matching, model, motion, network
from processing.records.mesh import BlockId, Cells
from processing.stores import frame_file
from tests.processing.nowcast.showers import AGES_MIN, showers
from tests.reference import nowcast as reference

SHAPES = [(2, 2), (3, 17), (40, 33), (65, 130)]
LAYERS = [np.array(layer) for layer in json.loads(network.WEIGHTS.read_text())["layers"]]


def rough(shape, gaps=0.0):
    rng = np.random.default_rng(sum(shape))
    rain = rng.lognormal(0, 1.5, shape) * (rng.random(shape) < 0.6)
    return np.where(rng.random(shape) < gaps, np.nan, rain).astype(np.float32)


@pytest.fixture(scope="module")
def frames():
    """Turning showers that flicker, with a shadow."""
    frames = [
        showers(-age, shape=(101, 138), turning=0.004) * np.float32(1 + age % 2 / 5) for age in AGES_MIN
    ]
    for frame in frames:
        frame[40:47, 60:] = np.nan
    return frames


@pytest.mark.parametrize("shape", SHAPES)
def test_fields(shape):
    whole, gappy = rough(shape), rough(shape, gaps=0.4)
    for sigma in 1, 1.5, 16:
        assert_allclose(fields.blurred(whole, sigma), reference.blurred(whole, sigma), rtol=1e-4)
    assert_allclose(fields.halved(gappy), reference.halved(gappy), rtol=1e-5)
    for factor in 1, 2, 4:
        larger = factor * shape[0] + 1, factor * shape[1] - 1
        assert_allclose(
            fields.enlarged(whole, factor, *larger), reference.enlarged(whole, factor, larger), atol=1e-4
        )
    assert_allclose(
        fields.doubled(half := fields.halved(whole), *shape), reference.enlarged(half, 2, shape), atol=1e-4
    )
    shift = np.random.default_rng(0).normal(0, 1, (2, *shape)).astype(np.float32)
    everywhere = fields.spans_of(np.ones(shape, bool))
    assert_allclose(
        fields.moved(gappy, shift, 1.5, np.nan, everywhere), reference.moved(gappy, 1.5 * shift), atol=2e-3
    )


@pytest.mark.parametrize("sigma", [1, 5, 16, 30])
def test_showers_far_apart_are_blurred_in_full(sigma):
    rng = np.random.default_rng(sigma)
    sparse = (rng.random((400, 450)) * (rng.random((400, 450)) < 1e-4)).astype(np.float32)
    sparse[[0, 200, 399], [63, 64, 449]] = 1
    assert_allclose(fields.blurred(sparse, sigma), reference.blurred(sparse, sigma), rtol=1e-4)


@pytest.mark.parametrize("shape", [*SHAPES, (50, 700)])
def test_spans_hold_each_wanted_cell_once(shape):
    wanted, held = np.random.default_rng(0).random(shape) < 0.02, np.zeros(shape, int)
    for row, first, stop in fields.spans_of(wanted):
        assert first % 2 == 0
        assert first < stop <= shape[1]
        assert wanted[row, first:stop].any()
        held[row, first:stop] += 1
    assert (held[wanted] == 1).all()
    assert held.max() <= 1


def test_motion_and_its_paths(frames):
    levels = [fields.halved(fields.level_of(frame)) for frame in frames]
    found = motion.motion_of(levels, AGES_MIN)
    expected = reference.motion(levels, AGES_MIN)
    assert_allclose([found.of_cells, found.of_pattern], expected, atol=2e-3)
    leads_min = range(5, 61, 5)
    assert_allclose(list(found.shifts(leads_min)), list(reference.shifts(*expected, leads_min)), atol=0.05)


@pytest.mark.parametrize("places", [1, 7, 8, 100])
def test_network(places):
    inputs = rough((places, len(LAYERS[0]) - 1))
    assert_allclose(network.fitted()(inputs)[:, :3], reference.network(LAYERS, inputs), rtol=1e-3, atol=1e-3)


def test_a_network_for_other_predictors_is_refused():
    with pytest.raises(ValueError, match="other predictors"):
        network.fitted()(rough((4, 3)))


def test_probabilities(frames):
    start, leads_min = model.Start(frames, AGES_MIN), (5, 10, 15, 20, 25, 30)
    steps = model.steps(start, leads_min, network.fitted())
    for step, shift, lead_min in zip(steps, start.shifts(leads_min), leads_min, strict=True):
        expected = reference.probabilities(
            LAYERS, start.predictors, frames[0], shift, lead_min, model.THRESHOLDS_MM_H
        )
        compared = ~np.isnan(step.rate_mm_h)
        assert compared.mean() > 0.7
        assert_allclose(step.percent[:, compared], 100 * np.array(expected)[:, compared], atol=0.7)


@pytest.mark.parametrize("shape", [*SHAPES, (400, 300)])
def test_matching(shape):
    rain = rough(shape, gaps=0.1)
    classes, rates_mm_h = matching.classified(rain, fields.level_of(rain))
    ranks = np.where(np.isnan(rain), 0, np.random.default_rng(0).integers(0, 256, shape)).astype(np.uint8)
    arrived_mm_h = np.where(np.isnan(rain), np.nan, rates_mm_h[classes])
    assert_allclose(arrived_mm_h, rain, rtol=0.04, atol=0.015)
    expected = reference.matched(ranks, arrived_mm_h, matching.TILE)
    spans = fields.spans_of(~np.isnan(rain))
    assert_allclose(matching.matched(ranks, classes, rates_mm_h, spans), expected, rtol=1e-3, atol=1e-4)


def test_the_kilometre_mesh():
    rain = rough((320, 320), gaps=0.5)
    (found,) = kilometre_mesh.coarsened({BlockId(0, 0): Cells(rain, np.zeros(rain.shape, np.uint8))}).values()
    assert_allclose(found, reference.kilometre_means(rain), rtol=1e-5)


def test_a_stored_frame_has_the_same_means_by_chunk(tmp_path):
    rain, flags = rough((320, 320), gaps=0.5), np.zeros((320, 320), np.uint8)
    rain[:90, :130], rain[200:, 100:250] = 0, np.nan
    blocks = rain, np.zeros_like(rain), rain.T * 30
    frame_file.write(
        tmp_path / "frame", {BlockId(0, n): Cells(each, flags) for n, each in enumerate(blocks)}, {}
    )
    with frame_file.FrameFile(tmp_path / "frame") as frame:
        found, expected = (
            kilometre_mesh.coarsened(kilometre_mesh.of_frame(frame)),
            kilometre_mesh.coarsened(frame),
        )
    assert len(found) == 3
    np.testing.assert_equal(found, expected)
