"""A sweep against those of the radars about it."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from statistics import median
from typing import NamedTuple

import numpy as np

from processing.faults import overlap
from processing.faults.findings import Basis, Fault, Record, Sign
from processing.faults.overlap import Comparison
from processing.faults.own_past import FAULT_DB, SOUND_DB, Verdict, gain_sign, may_be_radome, wet_s
from processing.faults.vitals import Vitals
from processing.records.beam import on_sphere

_MOST = 4
_SAME_TIME_S = 330
_SAME_TURN_DEG = 6.0
_WIDER_THAN_A_HILL = overlap.SECTORS // 3
_NO_RAIN_SHARE = 0.007
_EARTH_RADIUS_M = 6_371_000

Places = tuple[tuple[str, float, float, float], ...]  # each site's slug, latitude, longitude and reach


class Witness(NamedTuple):
    """A site that is not known to be faulty, with the sweeps that it has on the map."""

    sweeps: Sequence[Vitals]
    record: Record


class Testimony(NamedTuple):
    sign: Sign | None = None
    is_sound: bool = False
    is_aligned: bool = False
    bias_db: float | None = None
    against: tuple[str, ...] = ()  # the sites that disagree with it
    radome_loss_db: float = 0.0


@lru_cache(maxsize=16)
def in_reach(places: Places) -> dict[str, list[str]]:
    """For each site, those that it may overlap, nearest first."""
    sites, *columns = zip(*places, strict=True)
    lat_deg, lon_deg, reach_m = np.array(columns)
    points_m = _EARTH_RADIUS_M * on_sphere(lat_deg, lon_deg)
    apart_m = np.rint(np.linalg.norm(points_m[:, None] - points_m, axis=2))
    overlaps = (apart_m < reach_m[:, None] + reach_m) & ~np.eye(len(sites), dtype=bool)
    near = map(np.flatnonzero, overlaps)
    nearest = (each[np.argsort(apart_m[at, each], kind="stable")] for at, each in enumerate(near))
    return {site: [sites[i] for i in each] for site, each in zip(sites, nearest, strict=True)}


def hear(record: Record, vitals: Vitals, own: Verdict, witnesses: Mapping[str, Witness]) -> Testimony:
    """`witnesses` are given nearest first. Two must agree against it, or one and its own noise level."""
    said = _compared(vitals, witnesses)
    biases_db = {site: each.bias_db for site, each in said.items() if each.bias_db is not None}
    bias_db = round(median(biases_db.values()), 1) if biases_db else None
    agreeing = sum(abs(each) < SOUND_DB for each in biases_db.values())
    blind = [each.blind_sectors for each in said.values() if each.blind_sectors]
    if vitals.is_silent and len(blind) >= 2:
        return Testimony(Sign(Fault.DEAD, Basis.SWEEP))
    if (
        len(blind) >= 2
        and len(frozenset().union(*blind)) >= _WIDER_THAN_A_HILL
        and vitals.sketch.rain_share < _NO_RAIN_SHARE
    ):
        return Testimony(Sign(Fault.DEAD, Basis.NEIGHBOURS))
    if own.noise_rise_db >= FAULT_DB and any(each.is_alone for each in said.values()):
        return Testimony(Sign(Fault.NOISY, Basis.NEIGHBOURS, round(own.noise_rise_db, 1)))
    turns_deg = [each.turn_deg for each in said.values() if each.turn_deg]
    if turns_deg and not (own.match and not own.match.turn_deg):
        middle_deg = sorted(turns_deg)[len(turns_deg) // 2]
        if sum(abs(each - middle_deg) <= _SAME_TURN_DEG for each in turns_deg) >= 2:
            return Testimony(Sign(Fault.TURNED, Basis.NEIGHBOURS, middle_deg))

    # Whichever of two reads low may only have a wet radome.
    above = {site: each for site, each in biases_db.items() if each >= FAULT_DB}
    below = {site: each for site, each in biases_db.items() if each <= -FAULT_DB}
    high = [
        site
        for site, each in above.items()
        if not may_be_radome(witnesses[site].record, witnesses[site].sweeps[-1], each)
    ]
    low = [site for site, each in below.items() if not may_be_radome(record, vitals, -each)]
    is_wet = bool(wet_s(record, vitals))
    for votes, all_votes in (high, above), (low, below):
        if not all_votes or len(all_votes) <= agreeing:
            continue
        size_db = median(all_votes.values())
        is_own_change = abs(own.noise_rise_db) >= FAULT_DB and own.noise_rise_db * size_db > 0
        # Ground that is as strong as ever shows that it is a hill that hides the rain, and not the radar.
        is_outvoted = len(votes) >= (3 if own.is_sound else 2) or (size_db > 0 and is_wet and len(above) >= 3)
        if is_own_change or is_outvoted:
            return Testimony(gain_sign(size_db, Basis.NEIGHBOURS), bias_db=bias_db)
    unlike = [site for site, each in said.items() if each.blind_sectors or each.is_alone or each.turn_deg]
    against = tuple(sorted({*high, *low, *unlike}))
    return Testimony(
        is_sound=agreeing >= 2 and not against and not above and not below,
        is_aligned=not turns_deg and sum(each.is_aligned for each in said.values()) >= 2,
        bias_db=bias_db,
        against=against if len(against) >= agreeing else (),
        radome_loss_db=-median(below.values()) if is_wet and len(below) > agreeing else 0.0,
    )


def _compared(vitals: Vitals, witnesses: Mapping[str, Witness]) -> dict[str, Comparison]:
    said: dict[str, Comparison] = {}
    for site, witness in witnesses.items():
        alike = (each for each in witness.sweeps if each.is_simulated == vitals.is_simulated)
        timely = (each for each in alike if abs(each.start_s - vitals.start_s) <= _SAME_TIME_S)
        shared = {overlap.shared_cells(vitals.sketch, each.sketch): each for each in timely}
        if max(shared, default=0):
            said[site] = overlap.compare(vitals.sketch, shared[max(shared)].sketch)
            if len(said) == _MOST:
                break
    return said
