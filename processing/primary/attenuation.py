"""Attenuation by rain along one ray, and the extinction that it ends in."""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from constants.values import Values
from processing.kernels import kernel
from processing.primary.powers import exp2, log2, power_law
from processing.sweep import NO_DATA, NO_ECHO, Bytes, Doubles, Floats, GateFlag, Header

_EXTINCTION = int(GateFlag.EXTINCTION)
_PROBE_BEYOND_KM = 1.0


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


class ExtinctionRules(NamedTuple):
    critical_dbz: float
    least_loss_db: float
    snr_minimum_db: float
    margin_db: float


def confirming_kdp(values: Values) -> float:
    """What the long window must show before a short window's Kdp is believed."""
    return values["radarproc_kdp_minimum"] if values["radarproc_kdp_confirm"] else -math.inf


def attenuation_rules(header: Header, values: Values) -> AttenuationRules:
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
    zh: Floats, kdp: Floats, light_kdp: Floats, rules: AttenuationRules
) -> tuple[Floats, Floats, Floats]:
    """Zh corrected by all the Kdp there is, the two-way loss that this adds, and the Kdp that it used.

    In light rain the short windows would turn phase noise into attenuation, so there the long one is used.
    """
    ah = power_law(kdp, rules.ah_factor, rules.ah_exponent)
    light_ah = power_law(light_kdp, rules.ah_factor, rules.ah_exponent)
    loss_db, path_kdp = np.empty_like(zh), np.empty_like(zh)
    so_far_db = 0.0
    for i in range(zh.size):
        near = i < rules.first_gate
        gate = rules.probe_gate if near else i
        light = zh[gate] + so_far_db < rules.light_dbz or light_kdp[gate] < rules.light_kdp
        path_kdp[i], gate_ah = (light_kdp[gate], light_ah[gate]) if light else (kdp[gate], ah[gate])
        if near and i == 0:
            so_far_db = 2 * rules.blind_km * gate_ah
        loss_db[i] = so_far_db + gate_ah * rules.gate_km
        so_far_db += 2 * gate_ah * rules.gate_km
    return zh + loss_db, loss_db, path_kdp


@kernel
def loss_at_worst(first_loss_db: Floats, kdp: Floats, path_kdp: Floats, rules: AttenuationRules) -> Floats:
    """The first pass's loss, as if the gates too near for Kdp held the largest found just beyond them.

    A storm on the radar is heaviest where nothing can be measured.
    """
    near_ah = power_law(kdp[rules.first_gate : rules.probe_gate + 1], rules.ah_factor, rules.ah_exponent)
    if rules.first_gate == 0 or near_ah.size == 0:
        return first_loss_db
    assumed_ah = power_law(path_kdp[:1], rules.ah_factor, rules.ah_exponent)[0]
    near_km = rules.blind_km + rules.first_gate * rules.gate_km
    return first_loss_db + np.float32(2 * near_km * max(near_ah.max() - assumed_ah, 0))


@kernel
def add_hidden_loss(
    worst_db: Floats, first_zh: Floats, path_kdp: Floats, phase: Floats, rules: AttenuationRules
) -> None:
    """Add the loss of each stretch that has no Kdp and may hold heavy rain, such as a storm under a mask.

    It takes the Kdp of the gate before it, or that of the phase gained across it, whichever is more.
    """
    hidden_db, before = 0.0, -1
    for i in range(rules.first_gate, path_kdp.size):
        if math.isnan(path_kdp[i]) and not first_zh[i] < rules.light_dbz:
            continue
        if 0 <= before < i - 1:
            across = (phase[i] - phase[before]) / (2 * (i - before) * rules.gate_km)
            kdp = np.fmax(path_kdp[before], across)
            if kdp > 0:
                ah = rules.ah_factor * exp2(np.float32(rules.ah_exponent) * log2(np.float32(kdp)))
                hidden_db += 2 * float(ah) * (i - before - 1) * rules.gate_km
        worst_db[i] += hidden_db
        before = i


@kernel
def drop_weak_kdp(kdp: Floats, path_kdp: Floats, first_zh: Floats, rules: AttenuationRules) -> None:
    for i in range(kdp.size):
        if not first_zh[rules.probe_gate if i < rules.first_gate else i] > rules.drop_dbz:
            kdp[i] = path_kdp[i] = NO_DATA


@kernel
def _correct(
    moment_db: Floats, path_kdp: Floats, factor: float, exponent: float, rules: AttenuationRules
) -> Floats:
    """Add twice the path integral of factor * Kdp^exponent, to each gate's centre. Returns what was added."""
    loss_db = power_law(path_kdp, factor, exponent)
    so_far_db = 2 * rules.blind_km * loss_db[0] if rules.first_gate > 0 else 0.0
    for i in range(loss_db.size):
        half_gate_db = loss_db[i] * rules.gate_km
        loss_db[i] = so_far_db + half_gate_db
        moment_db[i] += loss_db[i]
        so_far_db += 2 * half_gate_db
    return loss_db


@kernel
def final_pass(zh: Floats, zdr: Floats, path_kdp: Floats, rules: AttenuationRules) -> Floats:
    """Correct Zh and Zdr by the Kdp that is left. Returns Zh's two-way loss in dB."""
    _correct(zdr, path_kdp, rules.adr_factor, rules.adr_exponent, rules)
    return _correct(zh, path_kdp, rules.ah_factor, rules.ah_exponent, rules)


@kernel
def mark_extinction(
    zh: Floats, flags: Bytes, loss_db: Floats, worst_db: Floats, noise: Doubles, rules: ExtinctionRules
) -> None:
    """Flag where the critical rain rate could no longer be seen. No echo there is not dry."""
    extinct = False
    for i in range(zh.size):
        spare_db = rules.critical_dbz - noise[i]
        extinct = extinct or (loss_db[i] >= rules.least_loss_db and loss_db[i] > spare_db)
        if zh[i] == NO_ECHO:
            hidden = worst_db[i] > spare_db - rules.snr_minimum_db - rules.margin_db
            if extinct or (hidden and worst_db[i] >= rules.least_loss_db):
                zh[i] = NO_DATA
                flags[i] |= _EXTINCTION
            elif rules.snr_minimum_db > spare_db:
                zh[i] = NO_DATA
        elif extinct:
            flags[i] |= _EXTINCTION
