"""Kdp against the Kdp that Zh implies, on one ray. The method xrain has none of this.

In light rain a gate's Kdp is mostly noise, and Zh is the better guide. In heavy rain Kdp is better, unless
it is far more than rain of that Zh could give.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from constants.values import Values
from processing.kernels import inlined, kernel
from processing.primary.powers import LOG2_PER_DB, exp2
from processing.records.geometry_cache import per_geometry
from processing.records.sweep import NO_DATA, Floats, Header

_F = np.float32
# Kdp takes over from Zh as the long window's goes from `kdp_minimum` to this many times that, or as Zh
# passes through these values, where hail may spoil it.
FULL_KDP_TIMES = 2.2
HEAVY_DBZ = (_F(42), _F(47))
# Above the rain layer, weaker echo may be snow, which shifts the phase and takes no power.
SURE_RAIN_DBZ = _F(38)
# A receiver that is still recovering from the pulse bends the phase. A bend within `RAMP_M` is taken out.
# The long window carries its tail to `NEAR_M`, so there only the heavy rain that wets a radome has the whole
# margin, and other rain has `NEAR_SHARE` of it.
RAMP_M, NEAR_M, RAMP_NOISE_DEG = 3000.0, 9000.0, 10.0
NEAR_SHARE = _F(0.4)
_RAMP_END_M = 1000.0  # of phase beyond the ramp, to tell where it leads
# Light rain's attenuation is scaled to the phase that the ray gained, once that stands out from its error.
PHASE_ERROR_DEG, HEAVY_PHASE_ERROR_SHARE, LARGEST_SCALE = 3.0, 0.2, 3.0
MELTING_SHARE = _F(0.5)  # of the Kdp that Zh implies, in the melting layer: the bright band is not rain


class Implied(NamedTuple):
    """Through Z-R and Kdp-R, as log2 Kdp = slope * dBZ + intercept."""

    slope: np.float32
    intercept: np.float32


class ConsistencyRules(NamedTuple):
    applies: bool
    implied: Implied
    margin_db: np.float32
    ramp_gates: int
    ramp_end_gates: int
    near_gates: int
    noisy_kdp: np.float32  # the long window's, up to which Kdp has no weight
    weight_per_kdp: np.float32
    drop_dbz: np.float32
    gate_km: float
    loss_db_per_deg: np.float32  # of phase gained; 0 if Zh is corrected already


def _implied_relation(header: Header, values: Values) -> Implied:
    beta, exponent = values["radarproc_beta_strong"], values["radarproc_kdp_rain_exponent"]
    kdp_1_mm_h = values["radarproc_alpha"] * polyval(header.angle_deg, values["radarproc_kdp_rain_factor"])
    kdp_1_z = values["radarproc_b_strong"] * max(kdp_1_mm_h, 1e-6) ** beta
    return Implied(_F(LOG2_PER_DB / beta / exponent), _F(-math.log2(kdp_1_z) / beta / exponent))


@per_geometry
def consistency_rules(header: Header, values: Values, is_corrected: bool) -> ConsistencyRules:
    least_kdp = values["radarproc_kdp_minimum"]
    return ConsistencyRules(
        applies=values["radarproc_method"] == "amagumo",
        implied=_implied_relation(header, values),
        margin_db=_F(values["radarproc_kdp_zh_margin"]),
        ramp_gates=int(np.searchsorted(header.range_m, RAMP_M)),
        ramp_end_gates=math.ceil(_RAMP_END_M / header.gate_m),
        near_gates=int(np.searchsorted(header.range_m, NEAR_M)),
        noisy_kdp=_F(least_kdp),
        weight_per_kdp=_F(1 / ((FULL_KDP_TIMES - 1) * least_kdp)),
        drop_dbz=_F(values["radarproc_kdp_acswich"]),
        gate_km=float(header.gate_m) / 1000,
        loss_db_per_deg=_F(0 if is_corrected else polyval(header.angle_deg, values["radarproc_ah_factor"])),
    )


@inlined
def implied_kdp(zh_dbz: np.float32, implied: Implied) -> np.float32:
    return exp2(implied.slope * zh_dbz + implied.intercept)


@inlined
def ramp(share: np.float32) -> np.float32:
    """Held from 0 to 1. NaN gives 0."""
    return (share if share < 1 else _F(1)) if share > 0 else _F(0)


@inlined
def _heaviness(zh_dbz: np.float32) -> np.float32:
    return ramp((zh_dbz - HEAVY_DBZ[0]) * (_F(1) / (HEAVY_DBZ[1] - HEAVY_DBZ[0])))


@inlined
def most_kdp(zh_dbz: np.float32, gate: int, rules: ConsistencyRules) -> np.float32:
    """The most that is believed as rain."""
    share = NEAR_SHARE + (_F(1) - NEAR_SHARE) * _heaviness(zh_dbz) if gate < rules.near_gates else _F(1)
    return implied_kdp(zh_dbz + share * rules.margin_db, rules.implied)


@inlined
def kdp_weight(zh_dbz: np.float32, long_kdp: np.float32, rules: ConsistencyRules) -> np.float32:
    """It goes by the long window, since choosing by a gate's own Kdp would pick the upward noise."""
    by_kdp, by_zh = ramp((long_kdp - rules.noisy_kdp) * rules.weight_per_kdp), _heaviness(zh_dbz)
    return by_kdp if by_kdp > by_zh else by_zh


@kernel
def straighten_ramp(phase: Floats, zh: Floats, rules: ConsistencyRules) -> None:
    """If the nearest phase moves more than its rain could move it, it becomes what that rain implies.

    The phase is given the benefit of the doubt: if it is true, Zh lacks the loss that goes with it. Else a
    storm on the radar would lose its phase, and its shadow would read as dry.
    """
    beyond = phase[rules.ramp_gates : rules.ramp_gates + rules.ramp_end_gates]
    if not rules.ramp_gates or np.isnan(beyond).all():
        return
    end_deg, likely_deg, most_deg, is_bent = np.nanmean(beyond), 0.0, 0.0, False
    straight, lost_db = (
        np.empty(rules.ramp_gates, np.float32),
        np.zeros(rules.ramp_gates + beyond.size, np.float32),
    )
    first_deg, so_far_db = _F(NO_DATA), _F(0)
    for i in range(lost_db.size):
        if not math.isnan(phase[i]):
            first_deg = phase[i] if math.isnan(first_deg) else first_deg
            so_far_db = rules.loss_db_per_deg * max(phase[i] - first_deg, _F(0))
        lost_db[i] = so_far_db
    for i in range(rules.ramp_gates + beyond.size // 2 - 1, -1, -1):
        if math.isfinite(zh[i]):
            likely_deg += 2 * rules.gate_km * float(implied_kdp(zh[i], rules.implied))
            most_deg += 2 * rules.gate_km * float(most_kdp(zh[i] + lost_db[i], i, rules))
        if i < rules.ramp_gates:
            is_bent |= abs(end_deg - phase[i]) > most_deg + RAMP_NOISE_DEG
            straight[i] = NO_DATA if math.isnan(phase[i]) else end_deg - likely_deg
    if is_bent:
        phase[: rules.ramp_gates] = straight


@kernel
def credible_zh(
    credible: Floats, zh: Floats, loss_db: Floats, rain_share: Floats, spare: Floats, rules: ConsistencyRules
) -> None:
    """Fill in Zh with the first pass's loss, counted only at gates that are strong enough to cause it.

    Else false Kdp in weak echo would raise Zh until it bore that Kdp out.
    """
    step_db, needed_db = spare[0], spare[1]
    step_db[0] = loss_db[0]
    for i in range(zh.size - 1):
        step_db[i + 1] = loss_db[i + 1] - loss_db[i]
    for i in range(zh.size):
        needed_db[i] = (rules.drop_dbz if rain_share[i] == 1 else SURE_RAIN_DBZ) - zh[i]
    so_far_db = _F(0)
    for i in range(zh.size):
        so_far_db = so_far_db if so_far_db <= needed_db[i] else so_far_db + step_db[i]
        credible[i] = zh[i] + so_far_db


@kernel
def attenuating_kdp(
    path_kdp: Floats,
    first_zh: Floats,
    kdp: Floats,
    light_kdp: Floats,
    rain_share: Floats,
    spare: Floats,
    rules: ConsistencyRules,
) -> None:
    """The measured Kdp as far as it has weight, and for the rest the phase that is left, shared out by Zh.

    That is ZPHI's idea (Testud et al. 2000, JTECH 17, 332), and needs no calibration of Zh.
    """
    measured, implied, gained = spare[0], spare[1], spare[2]
    for i in range(kdp.size):
        zh, own, has_kdp = first_zh[i], kdp[i], kdp[i] == kdp[i]
        long, most = (
            light_kdp[i] if light_kdp[i] == light_kdp[i] else own,
            implied_kdp(zh + rules.margin_db, rules.implied),
        )
        is_strong = zh > (rules.drop_dbz if rain_share[i] == 1 else SURE_RAIN_DBZ)
        weight = kdp_weight(zh, long, rules) if is_strong else _F(0)
        own = (own if own < most else most) if own > 0 else _F(0)
        measured[i] = weight * own
        rest = (_F(1) - weight) * (MELTING_SHARE if (rain_share[i] > 0) & (rain_share[i] < 1) else _F(1))
        implied[i] = rest * implied_kdp(zh, rules.implied) if has_kdp else _F(0)
        gained[i] = long if has_kdp else _F(0)
    measured_sum = implied_sum = gained_sum = _F(0)
    for i in range(kdp.size):
        measured_sum += measured[i]
        implied_sum += implied[i]
        gained_sum += gained[i]
    error = PHASE_ERROR_DEG / (2 * rules.gate_km) + HEAVY_PHASE_ERROR_SHARE * measured_sum
    left = float((gained_sum - measured_sum + error) / (implied_sum + error))
    scale = _F(min(max(left, 0.0), LARGEST_SCALE))
    for i in range(kdp.size):
        path_kdp[i] = measured[i] + scale * implied[i] if kdp[i] == kdp[i] else _F(NO_DATA)
