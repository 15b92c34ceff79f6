"""Attenuation by rain along one ray, and the extinction that it ends in."""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from constants.values import Values
from processing.kernels import inlined, kernel
from processing.primary.powers import exp2, log2, power_law, power_of
from processing.records.geometry_cache import per_geometry
from processing.records.sweep import NO_DATA, NO_ECHO, Bytes, Doubles, Floats, GateFlag, Header

_EXTINCTION = int(GateFlag.EXTINCTION)
_PROBE_BEYOND_KM = 1.0
_NO_DATA = np.float32(NO_DATA)


class AttenuationRules(NamedTuple):
    ah_factor: float
    ah_exponent: float
    adr_factor: float
    adr_exponent: float
    gate_km: float
    first_gate: int  # the first that has a Kdp of its own
    probe_gate: int  # the one whose Kdp stands for those before
    blind_km: float  # from the radar to where the first gate begins
    light_dbz: float
    light_kdp: float
    drop_dbz: float
    lacking: np.float32  # the share of the loss that Zh lacks: 0 if the file has corrected it, else 1


class FirstPass(NamedTuple):
    zh: Floats  # corrected by all the Kdp there is
    loss_db: Floats  # two-way
    kdp: Floats  # that was used


class ExtinctionRules(NamedTuple):
    critical_dbz: float
    least_loss_db: float
    snr_minimum_db: float
    margin_db: float


def confirming_kdp(values: Values) -> float:
    """What the long window must show before a short window's Kdp is believed."""
    return values["radarproc_kdp_minimum"] if values["radarproc_kdp_confirm"] else -math.inf


@per_geometry
def attenuation_rules(header: Header, values: Values, is_corrected: bool) -> AttenuationRules:
    start_km = values["radarproc_range_start_km"]
    first_gate, probe_gate = np.searchsorted(
        header.range_m, [start_km * 1000, (start_km + _PROBE_BEYOND_KM) * 1000]
    )
    return AttenuationRules(
        ah_factor=float(polyval(header.angle_deg, values["radarproc_ah_factor"])),
        ah_exponent=float(polyval(header.angle_deg, values["radarproc_ah_exponent"])),
        adr_factor=float(polyval(header.angle_deg, values["radarproc_adr_factor"])),
        adr_exponent=values["radarproc_adr_exponent"],
        gate_km=float(header.gate_m) / 1000,
        first_gate=int(first_gate),
        probe_gate=min(int(probe_gate), header.gates - 1),
        blind_km=max(header.first_gate_m - header.gate_m / 2, 0.0) / 1000,
        light_dbz=values["radarproc_kdp_useswich"],
        light_kdp=confirming_kdp(values),
        drop_dbz=values["radarproc_kdp_acswich"],
        lacking=np.float32(not is_corrected),
    )


def extinction_rules(values: Values) -> ExtinctionRules:
    critical = values["radarproc_b_weak"] * values["radarproc_rr_critical"] ** values["radarproc_beta_weak"]
    return ExtinctionRules(
        critical_dbz=10 * math.log10(critical),
        least_loss_db=values["radarproc_extinction_minimum"],
        snr_minimum_db=values["radarproc_snr_minimum"],
        margin_db=values["radarproc_extinction_margin"],
    )


@kernel
def first_pass(
    first: FirstPass,
    zh: Floats,
    kdp: Floats,
    light_kdp: Floats,
    spare: Floats,
    doubles: Doubles,
    rules: AttenuationRules,
) -> None:
    """In light rain the short windows would turn phase noise into attenuation, so there the long is used."""
    (first_zh, loss_db, path_kdp), ah, light_ah = first, spare[0], spare[1]
    power_law(ah, kdp, rules.ah_factor, rules.ah_exponent)
    power_law(light_ah, light_kdp, rules.ah_factor, rules.ah_exponent)
    # The rain at a gate is light while the loss before it is under this.
    light_under_db, before_db = doubles[0], doubles[1]
    for i in range(zh.size):
        light_under_db[i] = math.inf if light_kdp[i] < rules.light_kdp else rules.light_dbz - zh[i]
    for i in range(0 if rules.lacking else zh.size):
        light_under_db[i] = math.inf if light_under_db[i] > 0 else -math.inf
    ah[: rules.first_gate], light_ah[: rules.first_gate] = ah[rules.probe_gate], light_ah[rules.probe_gate]
    light_under_db[: rules.first_gate] = light_under_db[rules.probe_gate]

    blind_db = 2 * rules.blind_km * (light_ah[0] if light_under_db[0] > 0 else ah[0]) * (rules.first_gate > 0)
    so_far_db, before_db[0] = blind_db, 0
    for i in range(zh.size - 1):
        as_light, as_heavy = 2 * rules.gate_km * light_ah[i], 2 * rules.gate_km * ah[i]
        so_far_db += as_light if (so_far_db if i else 0.0) < light_under_db[i] else as_heavy
        before_db[i + 1] = so_far_db

    for i in range(zh.size):
        light, if_light, if_heavy = before_db[i] < light_under_db[i], light_kdp[i], kdp[i]
        path_kdp[i] = if_light if light else if_heavy
    for i in range(min(rules.first_gate, zh.size)):
        path_kdp[i] = (light_kdp if before_db[i] < light_under_db[i] else kdp)[rules.probe_gate]
    for i in range(zh.size):
        light, if_light, if_heavy = before_db[i] < light_under_db[i], light_ah[i], ah[i]
        loss_db[i] = before_db[i] + (if_light if light else if_heavy) * rules.gate_km
    loss_db[0] += blind_db
    for i in range(zh.size):
        first_zh[i] = zh[i] + rules.lacking * loss_db[i]


@kernel
def loss_at_worst(worst_db: Floats, first: FirstPass, kdp: Floats, rules: AttenuationRules) -> None:
    """The first pass's loss, as if the gates too near for Kdp held the largest found just beyond them.

    A storm on the radar is heaviest where nothing can be measured.
    """
    most_ah = np.float32(0)
    for i in range(rules.first_gate, rules.probe_gate + 1 if rules.first_gate else 0):
        most_ah = max(most_ah, power_of(kdp[i], rules.ah_factor, rules.ah_exponent))
    assumed_ah = power_of(first.kdp[0], rules.ah_factor, rules.ah_exponent)
    near_km = rules.blind_km + rules.first_gate * rules.gate_km
    more_db = np.float32(2 * near_km * max(float(most_ah - assumed_ah), 0.0))
    for i in range(worst_db.size):
        worst_db[i] = first.loss_db[i] + more_db


@kernel
def add_hidden_loss(
    worst_db: Floats, first_zh: Floats, path_kdp: Floats, phase: Floats, rules: AttenuationRules
) -> None:
    """Add the loss of each stretch that has no Kdp and may hold heavy rain, such as a storm under a mask.

    It takes the Kdp of the gate before it, or that of the phase gained across it, whichever is more.
    """
    end = np.int32(0)  # of the stretches, with the gate that follows the last
    for i in range(path_kdp.size):
        end = max(end, np.int32(i + 2) if _may_hide_loss(path_kdp[i], first_zh[i], rules) else np.int32(0))
    hidden_db, before = 0.0, -1
    for i in range(rules.first_gate, min(int(end), path_kdp.size)):
        if _may_hide_loss(path_kdp[i], first_zh[i], rules):
            continue
        if 0 <= before < i - 1:
            across = (phase[i] - phase[before]) / (2 * (i - before) * rules.gate_km)
            kdp = np.fmax(path_kdp[before], across)
            if kdp > 0:
                ah = rules.ah_factor * exp2(np.float32(rules.ah_exponent) * log2(np.float32(kdp)))
                hidden_db += 2 * float(ah) * (i - before - 1) * rules.gate_km
        worst_db[i] += hidden_db
        before = i
    if hidden_db:
        worst_db[end:] += hidden_db


@inlined
def _may_hide_loss(kdp: np.float32, zh_dbz: np.float32, rules: AttenuationRules) -> np.bool_:
    return np.isnan(kdp) & ~(zh_dbz < rules.light_dbz)


@kernel
def drop_weak_kdp(kdp: Floats, first_zh: Floats, rules: AttenuationRules) -> None:
    near = min(rules.first_gate, kdp.size)
    if not first_zh[rules.probe_gate] > rules.drop_dbz:
        kdp[:near] = NO_DATA
    for i in range(np.uint64(near), np.uint64(kdp.size)):
        kdp[i] = kdp[i] if first_zh[i] > rules.drop_dbz else _NO_DATA


@kernel
def extend_to_radar(path_kdp: Floats, rules: AttenuationRules) -> None:
    path_kdp[: rules.first_gate] = path_kdp[rules.probe_gate]


@kernel
def final_pass(
    zh: Floats, zdr: Floats, loss_db: Floats, path_kdp: Floats, spare: Floats, rules: AttenuationRules
) -> None:
    """Add twice the path integrals, to each gate's centre, to Zh and Zdr. `loss_db` gets that of Zh."""
    own_db, zdr_own_db, zdr_loss_db, half = spare[0], spare[1], spare[2], np.float32(0.5)
    for i in range(zh.size):
        kdp = path_kdp[i]
        own_db[i] = power_of(kdp, 2 * rules.ah_factor * rules.gate_km, rules.ah_exponent)
        zdr_own_db[i] = power_of(kdp, 2 * rules.adr_factor * rules.gate_km, rules.adr_exponent)
    blind_gates = np.float32(rules.blind_km / rules.gate_km * (rules.first_gate > 0))
    so_far_db, zdr_so_far_db = blind_gates * own_db[0], blind_gates * zdr_own_db[0]
    for i in range(zh.size):
        loss_db[i], zdr_loss_db[i] = so_far_db, zdr_so_far_db
        so_far_db, zdr_so_far_db = so_far_db + own_db[i], zdr_so_far_db + zdr_own_db[i]
    for i in range(zh.size):
        loss_db[i] += half * own_db[i]
        zh[i] += rules.lacking * loss_db[i]
    for i in range(zh.size):
        zdr[i] += rules.lacking * (zdr_loss_db[i] + half * zdr_own_db[i])


@kernel
def mark_extinction(
    zh: Floats, flags: Bytes, loss_db: Floats, worst_db: Floats, noise: Doubles, rules: ExtinctionRules
) -> None:
    """Flag where the critical rain rate could no longer be seen. No echo there is not dry."""
    first_extinct = zh.size
    for i in range(zh.size):
        extinct = (loss_db[i] >= rules.least_loss_db) & (loss_db[i] > rules.critical_dbz - noise[i])
        first_extinct = min(first_extinct, i if extinct else zh.size)
    for i in range(zh.size):
        spare_db, silent = rules.critical_dbz - noise[i], zh[i] == NO_ECHO
        most_db = max(worst_db[i], loss_db[i])
        hidden = most_db > spare_db - rules.snr_minimum_db - rules.margin_db
        extinct = (i >= first_extinct) | (silent & hidden & (most_db >= rules.least_loss_db))
        zh[i] = _NO_DATA if silent & (extinct | (rules.snr_minimum_db > spare_db)) else zh[i]
        flags[i] |= np.uint8(_EXTINCTION * extinct)
