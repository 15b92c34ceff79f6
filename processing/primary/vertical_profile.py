"""How much more or less Zh the beam sees than falls at the ground beneath it.

The profile has three parts: the bright band, a step from rain to snow, and a fall with height in the snow.
Their sizes, and the band's true height, are fitted to how Zh changes along the sweep's own rays. Rain also
changes from place to place, but not alike in all directions, so the more the sectors disagree, the nearer
the fit stays to a typical profile.
"""

from typing import NamedTuple

import numpy as np

from constants.language import gettext as _
from constants.values import Values
from processing.kernels import kernel
from processing.records import beam
from processing.records.freezing_level import FreezingLevel, Source
from processing.records.geometry_cache import per_geometry
from processing.records.sweep import Doubles, Floats, Header


class _Doubt(NamedTuple):
    height_m: float  # the standard error of a 0 C height
    no_profile: float  # the chance, before the sweep is seen, that Zh is the same at all heights
    odd_profile: float  # and that, if it is not, it is far from typical


_DOUBTS = {
    Source.RADAR: _Doubt(150, 0.05, 0.1),
    Source.MODEL: _Doubt(250, 0.2, 0.1),
    Source.CONSTANT: _Doubt(400, 0.5, 0.1),
    Source.SEASON: _Doubt(800, 0.9, 0),
}
_HEIGHT_ERRORS = np.linspace(-2.5, 2.5, 21)  # that are tried, in standard errors
# The band's peak in dB, the step in dB, and the fall in dB a kilometre: typical, and how they spread.
_TYPICAL, _SPREAD = np.array([6.0, -1.0, -4.0]), np.array([3.0, 2.0, 2.0])
_ODD_SPREAD = np.array([3.0, 10.0, 3.0])
_BEAM_SIGMAS_RAD = np.radians([0.1, 0.3])  # two-way; 0.3 is a beam of 1 degree, and 0.1 allows a thin band
_PEAK_SHARE, _BAND_SIGMA_SHARE = 0.35, 0.2  # of the melting layer's depth; the peak's from its top
_LEAST_DEPTH_M = 200.0
_HIGHEST_GROUND_M = 500.0

_SECTORS, _FEWEST_SECTORS = 12, 3
_BIN_M, _BIN_RISE_M, _NEAREST_M, _TOP_M = 3000.0, 150.0, 3000.0, 8000.0
_RAYS_USED, _LEAST_DBZ = 180, 5.0
_ALIKE_BINS = 3  # rain's own changes are alike over about this many
_RING_DB2_PER_KM = 0.02  # what the sectors may share by chance

MOST_ADDED_DB, _LEAST_DB = 10.0, 0.3


def ground_m(header: Header) -> float:
    """Above the sea. A radar on a mountain serves the valleys."""
    return min(header.radar.altitude_m, _HIGHEST_GROUND_M)


def excess_db(
    zh_dbz: Floats, header: Header, azimuth_deg: Doubles, freezing: FreezingLevel, values: Values
) -> Floats:
    """By gate, from Zh that is corrected for attenuation. It is all 0 if it would hardly matter."""
    none = np.zeros(header.gates, np.float32)
    if (bins := _bins(header, values, freezing)) is None:
        return none
    edges, middles, shapes = bins
    if (seen := _steps_along_rays(zh_dbz, azimuth_deg, edges, header.gate_m)) is None:
        return none
    fitted_db = np.maximum(_fit(shapes, *seen, _DOUBTS[freezing.source]), -MOST_ADDED_DB)
    if np.abs(fitted_db).max() < _LEAST_DB:
        return none
    # Rounded, so that twins agree although their mathematical libraries may not.
    return np.interp(np.arange(header.gates), middles, fitted_db.round(1)).astype(np.float32)


def note(excess: Floats) -> str:
    least_db, most_db = 0.0 - float(excess.max()), 0.0 - float(excess.min())
    return _(
        "the rain is corrected for the vertical profile, by %(least)+.1f to %(most)+.1f dB",
        least=least_db,
        most=most_db,
    )


@per_geometry
def _bins(
    header: Header, values: Values, freezing: FreezingLevel
) -> tuple[np.ndarray, np.ndarray, Doubles] | None:
    """Their edges and middles in gates, and the profile's parts there. None if the beam stays in the rain."""
    doubt, height_m = _DOUBTS[freezing.source], beam.height_m(header)
    depth_m = max(values["radarproc_meltlayer_depth"] * 1000, _LEAST_DEPTH_M)
    highest_m = height_m + 2 * _BEAM_SIGMAS_RAD[-1] * header.range_m
    if highest_m.max() < freezing.span_m[0] - depth_m + _HEIGHT_ERRORS[0] * doubt.height_m:
        return None
    edges = _bin_edges(header, height_m)
    if edges.size < 3:
        return None
    middles = (edges[:-1] + edges[1:] - 1) // 2
    under_zero_m = freezing.depth_m(header, np.arange(_SECTORS) * 360 / _SECTORS).mean(axis=0)[middles]
    shapes = _shapes(
        under_zero_m + doubt.height_m * _HEIGHT_ERRORS[:, None],
        height_m[middles] - ground_m(header),
        header.range_m[middles],
        depth_m,
    )
    return edges, middles, shapes


def _bin_edges(header: Header, height_m: Doubles) -> np.ndarray:
    length_m = min(_BIN_M, _BIN_RISE_M / max(np.sin(np.radians(header.angle_deg)), 0.01))
    first, end = np.searchsorted(header.range_m, _NEAREST_M), np.count_nonzero(height_m < _TOP_M)
    return np.arange(first, end + 1, max(round(length_m / header.gate_m), 1))


def _steps_along_rays(
    zh_dbz: Floats, azimuth_deg: Doubles, edges: np.ndarray, gate_m: float
) -> tuple[Doubles, Doubles] | None:
    """The mean change of Zh from each bin to the next, and one over its variance. None with no echo."""
    sector = (azimuth_deg * (_SECTORS / 360)).astype(np.intp) % _SECTORS
    every = max(len(zh_dbz) // _RAYS_USED, 1)
    sums_db, counts = _sum_steps(zh_dbz, sector, edges, every)
    if not counts.any():
        return None
    filled = np.minimum(counts * (_SECTORS * every / len(zh_dbz)), 1)
    sectors, by_sector_db = filled.sum(axis=0), sums_db / np.maximum(counts, 1)
    mean_db = (filled * by_sector_db).sum(axis=0) / np.maximum(sectors, 1e-9)
    enough = (counts > 0).sum(axis=0) >= _FEWEST_SECTORS
    squares = (filled * (by_sector_db - mean_db) ** 2)[:, enough].sum()
    freedom = (sectors - (filled**2).sum(axis=0) / np.maximum(sectors, 1e-9))[enough].sum()
    by_chance_db2 = _RING_DB2_PER_KM * (edges[1] - edges[0]) * gate_m / 1000 * _SECTORS
    weight = enough * sectors**2 / _SECTORS / (_ALIKE_BINS * squares / max(freedom, 1e-9) + by_chance_db2)
    return mean_db, weight


@kernel
def _sum_steps(zh_dbz: Floats, sector: np.ndarray, edges: np.ndarray, every: int) -> tuple[Doubles, Doubles]:
    """By sector and pair of bins, over the rays that have an echo all through both."""
    sums_db, counts = np.zeros((_SECTORS, edges.size - 2)), np.zeros((_SECTORS, edges.size - 2))
    for ray in range(0, len(zh_dbz), every):
        before_dbz = np.nan
        for place in range(edges.size - 1):
            total = np.float32(0)
            for i in range(np.uint64(edges[place]), np.uint64(edges[place + 1])):
                total += zh_dbz[ray, i]
            dbz = total / (edges[place + 1] - edges[place])
            if dbz >= _LEAST_DBZ and before_dbz >= _LEAST_DBZ:
                sums_db[sector[ray], place - 1] += dbz - before_dbz
                counts[sector[ray], place - 1] += 1
            before_dbz = dbz
    return sums_db, counts


def _shapes(under_zero_m: Doubles, over_ground_m: Doubles, range_m: Doubles, depth_m: float) -> Doubles:
    """The three parts as the beam blurs them: (beam width, 0 C height, bin, part)."""
    peak_m, band_sigma_m = _PEAK_SHARE * depth_m, _BAND_SIGMA_SHARE * depth_m
    sigma_m = np.hypot(band_sigma_m, _BEAM_SIGMAS_RAD[:, None, None] * range_m)

    def snow(under_m: Doubles, blur_m: Doubles | float) -> tuple[Doubles, Doubles]:
        """The share of snow, and the kilometres above 0 C."""
        width_m = 0.6 * blur_m  # of the logistic curve that is nearest a Gaussian's integral
        above_m = (np.hypot(under_m, blur_m) - under_m) / 2
        return 0.5 + 0.5 * np.tanh((peak_m - under_m) / (2 * width_m)), above_m / 1000

    # The beam averages Z, not dBZ, so the peak falls more slowly than the band widens.
    band = np.sqrt(band_sigma_m / sigma_m) * np.exp(-0.5 * ((under_zero_m - peak_m) / sigma_m) ** 2)
    aloft, below = snow(under_zero_m, sigma_m), snow(under_zero_m + over_ground_m, band_sigma_m)
    return np.stack([band, aloft[0] - below[0], aloft[1] - below[1]], axis=-1)


def _fit(shapes: Doubles, step_db: Doubles, weight: Doubles, doubt: _Doubt) -> Doubles:
    """The mean of all profiles tried, each by its chance given the steps: Bayesian least squares."""
    slopes = shapes[..., 1:, :] - shapes[..., :-1, :]
    weighted, missed_db = slopes.swapaxes(-1, -2) * weight, step_db - slopes @ _TYPICAL
    spreads = np.array([_SPREAD, _ODD_SPREAD])[:, None, None]
    precision = weighted @ slopes + np.eye(3) / spreads[..., None] ** 2
    pull = weighted @ missed_db[..., None]
    shift = np.linalg.solve(precision, pull)
    misfit = missed_db**2 @ weight - (pull * shift).sum(axis=(-1, -2))
    misfit += np.log(np.linalg.det(precision) * spreads.prod(axis=-1) ** 2) - step_db**2 @ weight

    before = (
        np.exp(-0.5 * _HEIGHT_ERRORS**2) * np.array([1 - doubt.odd_profile, doubt.odd_profile])[:, None, None]
    )
    before *= (1 - doubt.no_profile) / before.sum() / _BEAM_SIGMAS_RAD.size
    best = min(misfit[: 2 if doubt.odd_profile else 1].min(), 0)
    chance = before * np.exp(np.minimum(best - misfit, 0) / 2)
    chance /= chance.sum() + doubt.no_profile * np.exp(best / 2)
    sizes = np.clip(_TYPICAL + shift[..., 0], [0, -np.inf, -np.inf], [np.inf, np.inf, 0])
    return np.einsum("whbp,whp->b", shapes, (chance[..., None] * sizes).sum(axis=0))
