"""The nowcast's kernels as plain float64 NumPy and SciPy."""

import math

import numpy as np
from scipy import ndimage, special


def blurred(field, sigma):
    return ndimage.gaussian_filter(field.astype(float), sigma, mode="constant", radius=math.ceil(2.5 * sigma))


def smoothed(field, sigma):
    share = blurred(~np.isnan(field), sigma)
    return blurred(np.nan_to_num(field), sigma) / np.where(share > 0.9, share, np.nan)


def halved(field):
    padded, taps = np.pad(field.astype(float), (0, 1), constant_values=np.nan), np.outer([1, 2, 1], [1, 2, 1])
    total, weight = (
        ndimage.convolve(each, taps, mode="constant")[::2, ::2]
        for each in (np.nan_to_num(padded), 1.0 * ~np.isnan(padded))
    )
    return total / np.where(weight, weight, np.nan)


def sampled(field, at):
    """Bilinear, and as at the edges beyond them."""
    at = [np.clip(each, 0, size - 1) for each, size in zip(at, field.shape, strict=True)]
    south, west = (np.minimum(each.astype(int), size - 2) for each, size in zip(at, field.shape, strict=True))
    north_share, east_share = at[0] - south, at[1] - west
    low, high = (
        (1 - east_share) * field[row, west] + east_share * field[row, west + 1] for row in (south, south + 1)
    )
    return (1 - north_share) * low + north_share * high


def enlarged(field, factor, shape):
    return sampled(field, np.indices(shape) / factor)


def moved(field, shift):
    at = np.indices(field.shape) - shift
    inside = ((at >= 0) & (at <= np.reshape(field.shape, (2, 1, 1)) - 1)).all(axis=0)
    return np.where(inside, sampled(field, at), np.nan)


def motion(levels, ages_min):
    """Of the cells and of the pattern, at every 8th cell, from frames at every second."""
    pyramid = {2: levels}
    for spacing in 4, 8, 16:
        pyramid[spacing] = [halved(each) for each in pyramid[spacing // 2]]
        if spacing == 4:
            pyramid[4] = [smoothed(each, 1.2) for each in pyramid[4]]
    shape, found = pyramid[8][0].shape, {}
    velocity = np.zeros((2, *shape))
    for spacing in 16, 8, 4, 4, 4, 2:
        frames = pyramid[spacing]
        guess = np.stack([enlarged(each, 8 / spacing, frames[0].shape) for each in velocity])
        matrix, right = (
            np.zeros((shape[0] + 1, shape[1] + 1, 2, 2)),
            np.zeros((shape[0] + 1, shape[1] + 1, 2)),
        )
        for pair, minutes in enumerate(np.diff(ages_min)):
            expected = moved(frames[pair + 1], guess * minutes / spacing)
            slope = np.stack(np.gradient((frames[pair] + expected) / 2), -1)[1:-1, 1:-1]
            change = (frames[pair] - expected)[1:-1, 1:-1]
            trust = np.nan_to_num(0.5 ** (pair // 2) / (1 + (change**2 + (slope**2).sum(-1)) / 4))
            slope, change = np.nan_to_num(slope), np.nan_to_num(change)
            at = tuple(((np.indices(change.shape) + 1) * spacing / 8 + 0.5).astype(int))
            np.add.at(matrix, at, np.einsum("rc,rci,rcj->rcij", trust, slope, slope))
            np.add.at(right, at, -(trust * change * spacing / minutes)[..., None] * slope)
        matrix = matrix[:-1, :-1]
        right = right[:-1, :-1] + np.einsum("rcij,jrc->rci", matrix, velocity)
        matrix, right = (_pooled(each, max(1, spacing / 4)) for each in (matrix, right))
        damping = 1e-3 * np.trace(matrix, axis1=2, axis2=3)[..., None] + 1e-12
        matrix, right = (
            matrix + damping[..., None] * np.eye(2),
            right + damping * np.moveaxis(velocity, 0, -1),
        )
        found[spacing] = velocity = np.moveaxis(np.linalg.solve(matrix, right[..., None])[..., 0], -1, 0)
    return found[2], found[4]


def _pooled(sums, widening):
    planes = np.moveaxis(sums.reshape(*sums.shape[:2], -1), -1, 0)
    pooled = [
        blurred(each, widening) + 0.05 * blurred(each, 4 * widening) + 0.01 * each.mean() for each in planes
    ]
    return np.stack(pooled, -1).reshape(sums.shape)


def shifts(of_cells, of_pattern, leads_min):
    shift, last_min = np.zeros(of_cells.shape), 0
    for lead_min in leads_min:
        share = math.exp(-(lead_min + last_min) / 60)
        step = (share * of_cells + (1 - share) * of_pattern) * (lead_min - last_min)
        midway = np.indices(step.shape[1:]) - (shift + step / 2) / 8
        shift, last_min = shift + [sampled(each, midway) for each in step], lead_min
        yield shift


def inputs(predictors, shift, lead_min):
    """At every node, for a shift in cells."""
    nodes = np.indices(shift.shape[1:])
    carried = [sampled(each, nodes - shift / 2) for each in np.moveaxis(predictors.carried, -1, 0)]
    halfway = sampled(predictors.growth, nodes - shift / 4)
    lead = np.full(shift.shape[1:], lead_min / 30)
    return np.stack([*carried, *predictors.local, halfway, lead, np.log(lead)], -1)


def network(layers, values):
    for number, layer in enumerate(layers):
        values = (np.maximum(values, 0) if number else values) @ layer[:-1] + layer[-1]
    return values


def probabilities(layers, predictors, rate_mm_h, shift, lead_min, thresholds_mm_h):
    """For a shift in cells, at every second cell."""
    middle, weight, raw = np.moveaxis(network(layers, inputs(predictors, shift, lead_min)), -1, 0)
    wet = sampled(predictors.nearness, np.indices(raw.shape) - shift / 2) > 0.003
    at_nodes = np.where(
        wet, [middle, weight, 0.05 + (raw + np.hypot(raw, 1)) / 4], np.reshape([-4, 0, 0.3], (3, 1, 1))
    )
    if lead_min > 20:
        at_nodes = [enlarged(each[::2, ::2], 2, raw.shape) for each in at_nodes]
    middle, weight, scale, *shift = (enlarged(each, 2, rate_mm_h.shape) for each in (*at_nodes, *shift))
    level = sampled(np.log1p(2 * np.nan_to_num(rate_mm_h)), np.indices(rate_mm_h.shape) - np.array(shift))
    return [
        special.expit((middle + weight * level - math.log1p(2 * each)) / scale) for each in thresholds_mm_h
    ]


def matched(ranks, arrived_mm_h, tile):
    """By sorting each district's cells, each as many times as its tile's weight."""
    tiles = np.indices(ranks.shape) // tile
    shape = np.maximum(tiles.max(axis=(1, 2)) + 1, 2)
    result = np.zeros(ranks.shape)
    for row, column in np.ndindex(*shape):
        weight = np.maximum(2 - abs(tiles[0] - row), 0) * np.maximum(2 - abs(tiles[1] - column), 0)
        order = np.sort(np.repeat(ranks.ravel(), weight.ravel()))
        rates = np.sort(np.repeat(np.nan_to_num(arrived_mm_h).ravel(), weight.ravel()))
        table = np.bincount(order, rates, 256) / np.maximum(np.bincount(order, minlength=256), 1)
        table[0], own = 0, np.zeros(shape)
        own[row, column] = 1
        result += table[ranks] * sampled(own, (np.indices(ranks.shape) + 0.5) / tile - 0.5)
    return np.where(np.isnan(arrived_mm_h), np.nan, result)


def kilometre_means(rate_mm_h):
    parts = np.ma.masked_invalid(rate_mm_h.reshape(len(rate_mm_h) // 4, 4, -1, 4).astype(float))
    return np.where(parts.count(axis=(1, 3)) >= 8, parts.mean(axis=(1, 3)).filled(np.nan), np.nan)
