"""What each gate says of itself, summed by segment."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from processing.kernels import inlined, kernel
from processing.records.sweep import NO_DATA, NO_ECHO, Floats

_COUNT_BITS = 10
MOST_GATES = 2**_COUNT_BITS - 1  # in a segment
_NIL, _NO_DATA, _NO_ECHO = np.float32(0), np.float32(NO_DATA), np.float32(NO_ECHO)
_LARGEST_ZIGZAG_DB = np.float32(8)  # so that one point target does not condemn the rain around it
_PHASE_STEP_DEG = np.float32(20)
_HALF_TURN_DEG = np.float32(180)  # some radars' phase folds here
# Rain this light is of small, round drops. Insects are long, and fly only below the 0 C height.
_INSECT_ZDR_DB, _INSECT_DBZ = np.float32(4), np.float32(25)

# Shares of the rhohv that noise leaves of a perfect echo.
_COHERENT, _PURE = 0.85, 0.95
_UNPOLARISED = np.float32(0.5)  # of the least that is coherent
_NOISE_DOUBT_DB = 3.0
_LEVELS_DB = np.arange(0, 40, 0.25) + 0.125
_LAST_LEVEL = np.float32(_LEVELS_DB.size - 1)


class Gates(NamedTuple):
    zh_dbz: Floats  # NO_ECHO where it is noise
    level_db: Floats
    zdr_db: Floats
    phidp_deg: Floats
    rhohv: Floats


class TextureRules(NamedTuple):
    noise_dbz: Floats  # by gate
    warm_gates: int  # those below the 0 C height
    coherent_rhohv: Floats  # the least, for each quarter of a dB of level
    pure_rhohv: Floats


class Tally(NamedTuple):
    """Counts of gates, and sums over those with an echo."""

    known: Floats
    echoes: Floats
    dbz: Floats
    zigzag_db: Floats  # along the ray
    cross_zigzag_db: Floats  # from ray to ray
    bend_db: Floats  # the size of the second difference along the ray
    polarimetric: Floats  # echoes with rhohv
    coherent: Floats  # those that could be rain or snow
    pure: Floats  # those that could hardly be anything else
    unpolarised: Floats  # those as uncorrelated as noise


def texture_rules(noise_dbz: Floats, warm_gates: int, *, level_holds_noise: bool) -> TextureRules:
    """Noise lowers rhohv by the factor SNR / (1 + SNR)."""
    snr = 10 ** (_LEVELS_DB / 10) - level_holds_noise
    doubted = snr / 10 ** (_NOISE_DOUBT_DB / 10)
    return TextureRules(
        noise_dbz,
        warm_gates,
        (_COHERENT * doubted / (1 + doubted)).astype(np.float32),
        (_PURE * snr / (1 + snr)).astype(np.float32),
    )


@kernel
def tally(gates: Gates, segment_gates: int, rules: TextureRules) -> Tally:
    rays, count = gates.zh_dbz.shape
    sums = np.empty((10, rays, -(-count // segment_gates)), np.float32)
    textures, counts = np.empty((4, count), np.float32), np.empty(count, np.int64)
    seen, least = np.full(count + 2, _NO_DATA), np.empty((2, count), np.float32)
    dbz, zigzag, cross, bend = textures[0], textures[1], textures[2], textures[3]
    for ray in range(rays):
        _measure_textures(textures, seen, gates.zh_dbz, ray, rules.noise_dbz)
        _count_kinds(counts, least, gates, ray, rules)
        for segment in range(sums.shape[2]):
            dbz_sum = zigzag_sum = cross_sum = bend_sum = _NIL
            packed, first = 0, segment * segment_gates
            for i in range(np.uint64(first), np.uint64(min(first + segment_gates, count))):
                dbz_sum, zigzag_sum, packed = dbz_sum + dbz[i], zigzag_sum + zigzag[i], packed + counts[i]
                cross_sum, bend_sum = cross_sum + cross[i], bend_sum + bend[i]
            sums[0, ray, segment], sums[1, ray, segment] = dbz_sum, zigzag_sum
            sums[2, ray, segment], sums[3, ray, segment] = cross_sum, bend_sum
            for kind in range(6):
                sums[4 + kind, ray, segment] = np.int32(packed >> _COUNT_BITS * kind & MOST_GATES)
    return Tally(sums[4], sums[5], sums[0], sums[1], sums[2], sums[3], sums[6], sums[7], sums[8], sums[9])


@inlined
def _measure_textures(textures: Floats, seen: Floats, zh_dbz: Floats, ray: int, noise: Floats) -> None:
    """A ray's Zh, its zigzags along and across, and its bend; 0 with no echo. The loops have no branches."""
    zh, left, right = zh_dbz[ray], zh_dbz[ray - 1], zh_dbz[(ray + 1) % len(zh_dbz)]
    dbz, zigzag, cross, bend = textures[0], textures[1], textures[2], textures[3]
    for i in range(zh.size):
        seen[i + 1] = _seen(zh[i], noise[i])
    for i in range(zh.size):
        across = _zigzag_db(_seen(left[i], noise[i]), zh[i], _seen(right[i], noise[i]))
        cross[i] = across if zh[i] > _NO_ECHO else _NIL
    for i in range(zh.size):
        before, here, after = seen[i], zh[i], seen[i + 2]
        along, bent = _zigzag_db(before, here, after), abs(before - here + after - here)
        dbz[i] = here if here > _NO_ECHO else _NIL
        zigzag[i] = along if here > _NO_ECHO else _NIL
        bend[i] = bent if bent < np.float32(np.inf) else _NIL


@inlined
def _count_kinds(
    counts: NDArray[np.int64], least: Floats, gates: Gates, ray: int, rules: TextureRules
) -> None:
    """Six counts of 0 or 1 for each gate, packed in the order of `Tally` so that one sum adds them all."""
    zh, level, zdr = gates.zh_dbz[ray], gates.level_db[ray], gates.zdr_db[ray]
    phase, rhohv, least_coherent, least_pure = gates.phidp_deg[ray], gates.rhohv[ray], least[0], least[1]
    coherent_rhohv, pure_rhohv, warm_gates = rules.coherent_rhohv, rules.pure_rhohv, rules.warm_gates
    for i in range(zh.size):
        quarters = np.float32(4) * level[i]
        quarters = quarters if quarters > _NIL else _NIL
        counts[i] = np.int32(quarters if quarters < _LAST_LEVEL else _LAST_LEVEL)
    for i in range(zh.size):
        row = np.uint64(counts[i])
        least_coherent[i], least_pure[i] = coherent_rhohv[row], pure_rhohv[row]
    counts[0] = 0
    for i in range(zh.size - 1):
        counts[i + 1] = _phase_step_deg(phase[i + 1] - phase[i]) > _PHASE_STEP_DEG
    for i in range(zh.size):
        echo, rho = zh[i] > _NO_ECHO, rhohv[i]
        insect = (zdr[i] > _INSECT_ZDR_DB) & (zh[i] < _INSECT_DBZ) & (i < warm_gates)
        plausible = echo & (counts[i] == 0) & ~insect
        counts[i] = (
            np.int64(zh[i] == zh[i])
            | np.int64(echo) << _COUNT_BITS
            | np.int64(echo & (rho == rho)) << 2 * _COUNT_BITS
            | np.int64(plausible & (rho >= least_coherent[i])) << 3 * _COUNT_BITS
            | np.int64(plausible & (rho >= least_pure[i])) << 4 * _COUNT_BITS
            | np.int64(echo & (rho < _UNPOLARISED * least_coherent[i])) << 5 * _COUNT_BITS
        )


@inlined
def _seen(dbz: np.float32, noise_dbz: np.float32) -> np.float32:
    return noise_dbz if dbz == _NO_ECHO else dbz


@inlined
def _zigzag_db(before: np.float32, here: np.float32, after: np.float32) -> np.float32:
    """How far a gate stands above both neighbours, or below both. A storm's steep flank has none."""
    rise, fall = here - before, here - after
    lesser = abs(rise) if abs(rise) < abs(fall) else abs(fall)
    lesser = lesser if lesser < _LARGEST_ZIGZAG_DB else _LARGEST_ZIGZAG_DB
    return lesser if rise * fall > _NIL else _NIL


@inlined
def _phase_step_deg(step_deg: np.float32) -> np.float32:
    return abs(step_deg - _HALF_TURN_DEG * np.rint(step_deg / _HALF_TURN_DEG))
