"""The rain rate: its part by Kdp, ray by ray, and then its part by Zh."""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from constants.values import Values
from processing.kernels import inlined, kernel
from processing.primary import vertical_profile
from processing.primary.attenuation import confirming_kdp
from processing.primary.consistency import SURE_RAIN_DBZ, ConsistencyRules, kdp_weight, most_kdp, ramp
from processing.primary.intrinsics import borrowed
from processing.primary.powers import LOG2_PER_DB, exp2, log2, power_law
from processing.records import beam
from processing.records.freezing_level import FreezingLevel, Source
from processing.records.geometry_cache import per_geometry
from processing.records.sweep import NO_DATA, Bytes, Floats, GateFlag, Header, Sweep

_MASK, _EXTINCTION = int(GateFlag.MASK), int(GateFlag.EXTINCTION)
_KDP, _RAIN_LAYER = int(GateFlag.KDP), int(GateFlag.RAIN_LAYER)
_F = np.float32
_NIL, _ONE, _NO_DATA = _F(0), _F(1), _F(NO_DATA)

# Kdp that is this many times the most that is believed is no measure of rain at all.
ABSURD_TIMES = _F(2.5)
# A guess at the 0 C height may be this much too low. Up to there, an echo counts as rain if it is too
# strong for dry snow and too pure for melting snow.
GUESS_ERROR_M, HIGHEST_RAIN_M, SURE_RAIN_RHOHV = 3000.0, 4500.0, _F(0.97)
SNOW_DBZ = _F(30)  # from here to `SURE_RAIN_DBZ`, snow at the ground that is only guessed gives way to rain
# Stronger echo is of showers, which have no bright band and do not weaken above it.
STRATIFORM_DBZ = _F(45)


class ZR(NamedTuple):
    """Z = B R^beta, as log2 R = slope * dBZ + intercept."""

    slope: np.float32
    intercept: np.float32


class ZRRules(NamedTuple):
    liquid_share: Floats  # of what Z-R is to give, with a row for each ray or one for all
    is_guessed: bool
    highest_dbz: float
    strong_dbz: float
    weak: ZR
    strong: ZR
    snow: ZR


class KdpRainRules(NamedTuple):
    fade: Floats  # by gate: falls to 0 at the ray's end
    maybe_rain_gates: int  # how many may hold rain although they lie above the rain layer
    factor: float
    exponent: float
    level_db: float
    minimum: float
    maximum: float
    dbz: float
    rhohv: np.float32
    confirming_kdp: float


def rain_share(sweep: Sweep, values: Values, freezing: FreezingLevel) -> Floats:
    """By ray and gate: 1 in the rain layer, 0 in snow. One row may stand for all rays."""
    return _melted_share(sweep, freezing, values["radarproc_meltlayer_depth"] * 1000)


def _melted_share(sweep: Sweep, freezing: FreezingLevel, layer_m: float, at_m: float | None = None) -> Floats:
    """In the beam, or at one height beneath it."""
    layer_m, beam_m = max(layer_m, 1e-6), beam.height_m(sweep.header)
    if freezing.rings_m and (beam_m.max() if at_m is None else at_m) + layer_m < freezing.span_m[0]:
        return np.ones((1, sweep.header.gates), np.float32)
    depth_m = freezing.depth_m(sweep.header, sweep.azimuth_deg)
    share = (depth_m if at_m is None else depth_m + (beam_m - at_m)) / layer_m
    return share.clip(0, 1).astype(np.float32, copy=False)


def zr_rules(sweep: Sweep, values: Values, freezing: FreezingLevel) -> ZRRules:
    """MLIT's relation is that of what the beam holds. Ours is that of what reaches the ground, where snow
    that has fallen through half of the melting layer is as good as rain."""

    def pair(name: str) -> ZR:
        beta = values[f"radarproc_beta_{name}"]
        return ZR(_F(LOG2_PER_DB / beta), _F(-math.log2(values[f"radarproc_b_{name}"]) / beta))

    half_layer_m, ground_m = (
        values["radarproc_meltlayer_depth"] * 500,
        vertical_profile.ground_m(sweep.header),
    )
    return ZRRules(
        rain_share(sweep, values, freezing)
        if values["radarproc_method"] == "xrain"
        else _melted_share(sweep, freezing, half_layer_m, ground_m),
        freezing.source is Source.SEASON,
        float(values["radarproc_zh_maximum"]),
        float(values["radarproc_zr_threshold"]),
        pair("weak"),
        pair("strong"),
        pair("snow"),
    )


@per_geometry
def kdp_rain_rules(header: Header, values: Values, level_db: float, freezing: FreezingLevel) -> KdpRainRules:
    to_end_km = (header.range_m[-1] + header.gate_m / 2 - header.range_m) / 1000
    under_guess = beam.height_m(header) < min(freezing.height_m + GUESS_ERROR_M, HIGHEST_RAIN_M)
    return KdpRainRules(
        fade=np.clip(to_end_km / values["radarproc_kdp_fade_km"] - 1, 0, 1).astype(np.float32),
        maybe_rain_gates=int(under_guess.sum()) if freezing.source is Source.SEASON else 0,
        factor=values["radarproc_alpha"]
        * float(polyval(header.angle_deg, values["radarproc_kdp_rain_factor"])),
        exponent=values["radarproc_kdp_rain_exponent"],
        level_db=level_db,
        minimum=values["radarproc_kdp_minimum"],
        maximum=values["radarproc_kdp_maximum"],
        dbz=values["radarproc_kdp_useswich"],
        rhohv=_F(values["radarproc_kdp_rhohv"]),
        confirming_kdp=confirming_kdp(values),
    )


@kernel
def by_kdp(
    rate: Floats,
    kdp_share: Floats,
    flags: Bytes,
    first_zh: Floats,
    kdp: Floats,
    light_kdp: Floats,
    level_db: Floats,
    rain_share: Floats,
    rules: KdpRainRules,
) -> None:
    """MLIT's switch. Fills `kdp_share` with how far Kdp-R counts, and `rate` with that share of it."""
    power_law(rate, kdp, rules.factor, rules.exponent)
    for i in range(kdp.size):
        trusted = (
            (rain_share[i] == 1)
            & (level_db[i] >= rules.level_db)
            & (rules.minimum <= kdp[i])
            & (kdp[i] <= rules.maximum)
            & (first_zh[i] >= rules.dbz)
            & ~(light_kdp[i] < rules.confirming_kdp)
        )
        kdp_share[i] = rules.fade[i] if trusted else _NIL
    for i in range(kdp.size):
        rate[i] *= kdp_share[i]
        flags[i] |= np.uint8(_KDP * (kdp_share[i] > 0))


@kernel
def by_believable_kdp(
    rate: Floats,
    kdp_share: Floats,
    flags: Bytes,
    zh: Floats,
    kdp: Floats,
    light_kdp: Floats,
    rhohv: Floats,
    level_db: Floats,
    rain_share: Floats,
    spare: Floats,
    rules: KdpRainRules,
    consistency: ConsistencyRules,
) -> None:
    """As `by_kdp`, but Kdp-R comes in by degrees, and only as far as Zh and rhohv bear it out."""
    believed, weight, least = spare[0], spare[1], _F(rules.minimum)
    for i in range(kdp.size):
        own, most = kdp[i], most_kdp(zh[i], i, consistency)
        long = light_kdp[i] if light_kdp[i] == light_kdp[i] else own
        is_measure = (own > 0) & (own <= _F(rules.maximum)) & (own <= ABSURD_TIMES * most)
        is_measure &= long >= _F(rules.confirming_kdp)
        own = own if own > least else least
        believed[i] = own if own < most else most
        weight[i] = kdp_weight(zh[i], long, consistency) if is_measure else _NIL
    for i in range(kdp.size):
        sure_rain = (i < rules.maybe_rain_gates) & (zh[i] >= SURE_RAIN_DBZ) & (rhohv[i] >= SURE_RAIN_RHOHV)
        trusted = (
            ((rain_share[i] == 1) | sure_rain)
            & (level_db[i] >= _F(rules.level_db))
            & (zh[i] >= _F(rules.dbz))
            & ~(rhohv[i] < rules.rhohv)
        )
        weight[i] = weight[i] if trusted else _NIL
    for i in range(kdp.size):
        kdp_share[i] = weight[i] * rules.fade[i]
        rate[i] = kdp_share[i] * _F(rules.factor) * exp2(_F(rules.exponent) * log2(believed[i]))
    for i in range(kdp.size):
        counts = (weight[i] >= 0.5) | (flags[i] & _EXTINCTION != 0)
        flags[i] |= np.uint8(_KDP * (counts & (kdp_share[i] > 0)))


@kernel
def add_by_reflectivity(
    rate: Floats,
    flags: Bytes,
    kdp_share: Floats,
    zh: Floats,
    excess_db: Floats,
    rain_share: Floats,
    rules: ZRRules,
    first_gate: int,
) -> None:
    """Over a whole sweep, complete what `by_kdp` began. `excess_db` is the vertical profile's, by gate."""
    by_zh = np.empty(zh.shape[1], np.float32)
    rate, flags, kdp_share, zh, rain_share, rules = borrowed((rate, flags, kdp_share, zh, rain_share, rules))
    for ray in range(len(zh)):
        ray_rate, ray_flags, share, ray_zh = rate[ray], flags[ray], kdp_share[ray], zh[ray]
        _by_reflectivity(by_zh, ray_zh, excess_db, rules.liquid_share[ray % len(rules.liquid_share)], rules)
        for i in range(ray_zh.size):
            blend = ray_rate[i] + (_ONE - share[i]) * by_zh[i]
            alone = by_zh[i] if math.isfinite(ray_zh[i]) else _NIL
            alone = _NO_DATA if math.isnan(ray_zh[i]) | (ray_flags[i] & _EXTINCTION != 0) else alone
            ray_rate[i] = blend if share[i] > 0 else alone
        in_beam = rain_share[ray % len(rain_share)]
        for i in range(ray_zh.size):
            ray_flags[i] |= np.uint8(_RAIN_LAYER * ((in_beam[i] == 1) & (ray_rate[i] == ray_rate[i])))
        _fill_near(ray_rate, ray_flags, first_gate)


@inlined
def _by_reflectivity(
    rate_mm_h: Floats, zh: Floats, excess_db: Floats, liquid_share: Floats, rules: ZRRules
) -> None:
    highest_dbz = _F(rules.highest_dbz)
    for i in range(zh.size):
        zh_dbz = _at_ground_dbz(zh[i], excess_db[i])
        zh_dbz = zh_dbz if zh_dbz < highest_dbz else highest_dbz
        pair = rules.weak if zh_dbz < rules.strong_dbz else rules.strong
        as_rain = exp2(pair.slope * zh_dbz + pair.intercept)
        as_snow = exp2(rules.snow.slope * zh_dbz + rules.snow.intercept)
        sure = ramp((zh_dbz - SNOW_DBZ) * (_ONE / (SURE_RAIN_DBZ - SNOW_DBZ))) if rules.is_guessed else _NIL
        liquid = liquid_share[i] if liquid_share[i] > sure else sure
        rate_mm_h[i] = liquid * as_rain + (_ONE - liquid) * as_snow


@inlined
def _at_ground_dbz(zh_dbz: np.float32, excess_db: np.float32) -> np.float32:
    """Past `STRATIFORM_DBZ` nothing is added, and what was taken is given back, dB for dB."""
    below_dbz = zh_dbz - excess_db
    over_db = below_dbz - STRATIFORM_DBZ if below_dbz > STRATIFORM_DBZ else _NIL
    back_db = over_db if over_db < abs(excess_db) else abs(excess_db)
    return below_dbz + back_db if excess_db > 0 else below_dbz - back_db


@inlined
def _fill_near(rate: Floats, flags: Bytes, first_gate: int) -> None:
    if first_gate < rate.size:
        for i in range(first_gate):
            if not flags[i] & _MASK:
                rate[i], flags[i] = rate[first_gate], flags[first_gate]
