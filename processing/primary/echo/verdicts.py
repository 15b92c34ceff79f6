"""How like rain each segment is, from the gates around it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from processing.kernels import inlined, kernel
from processing.primary.echo.segments import Segments, window_sums
from processing.primary.echo.texture import Tally
from processing.records.rain_sweep import EchoClass
from processing.records.sweep import Bytes, Floats

# Verdicts, in rising order.
FALSE, UNLIKELY, DRY, DOUBTFUL, LIKELY, SURE, HEAVY = range(7)

_CLUTTER, _CLEAR_AIR, _SPECK = int(EchoClass.CLUTTER), int(EchoClass.CLEAR_AIR), int(EchoClass.SPECK)
_INTERFERENCE, _SECOND_TRIP = int(EchoClass.INTERFERENCE), int(EchoClass.SECOND_TRIP)

_NEAR, _WIDE = (1, 1), (4, 3)  # rays and segments to each side
# Means over the echoes of a window. Rain's zigzag is about 0.5 dB, and clutter's 2.5.
_ROUGH_DB, _CALM_DB, _BENT_DB = 2.0, 1.3, 7.0
# What a radar's filter leaves of clutter is weak and has little zigzag, but bends more than weak snow does.
_WEAK_DBZ, _WEAK_BEND_DB = 10.0, 5.0
_CORE_ZIGZAG_DB, _CORE_BEND_DB = 0.8, 3.5
_FEWEST_SMOOTH, _FEWEST_PURE = 6, 4  # segments in the wide window
_FEWEST_CORE_GATES, _FEWEST_CORE_KM = 12, 1.8  # in the near window, laid end to end
_FEW, _HALF, _MOST = 0.3, 0.5, 0.75  # shares of a window's gates
_CLOUD_DBZ = -10.0  # nothing that reaches the ground is fainter
_BIRDS_DBZ = 25.0  # nothing that flies is stronger
_HEAVY_DBZ = 35.0
_ALOFT_M = 1500.0  # a beam this high is clear of the sea, and of most that flies
_STORM_DBZ, _STORM_KM = 40.0, 2.0  # behind this much, an unevenly filled beam lowers rain's rhohv


class Signs(NamedTuple):
    """What the searches for each kind of false echo found."""

    ridge: NDArray[np.bool_]
    spoke: NDArray[np.bool_]
    skirt: NDArray[np.bool_]
    repeated: Floats
    surface: NDArray[np.bool_]
    shallow: NDArray[np.bool_]


class VerdictRules(NamedTuple):
    insect_dbz: Floats  # by segment: smooth echo under this may be insects; -inf where none fly
    critical_dbz: float


class _Votes(NamedTuple):
    """Three ways for a segment to look like sure rain."""

    smooth: Floats  # 1 by the texture of Zh
    pure: Floats  # 1 by polarimetry
    core_gates: Floats  # its own gates, if calm and pure or strong: a new cell is smaller than any window


@kernel
def judge(own: Tally, signs: Signs, segments: Segments, rules: VerdictRules) -> tuple[Bytes, Bytes]:
    """Each segment's verdict, and the class that it has if it proves not to be rain."""
    shape = own.known.shape
    summed = (
        own.known,
        own.echoes,
        own.dbz,
        own.zigzag_db,
        own.cross_zigzag_db,
        own.bend_db,
        own.polarimetric,
        own.coherent,
        own.pure,
        signs.repeated,
    )
    near, spare = np.empty((len(summed), shape[1]), np.float32), np.zeros(shape[1] + 2 * _NEAR[1], np.float32)
    known, echoes, dbz, zigzag, cross, bend, polarimetric, coherent, pure, repeated = near
    verdicts, classes = np.empty(shape, np.uint8), np.zeros(shape, np.uint8)
    votes = _Votes(np.zeros(shape, np.float32), np.zeros(shape, np.float32), np.zeros(shape, np.float32))
    for ray in range(shape[0]):
        window_sums(near, summed, ray, _NEAR, spare)
        storm_km = 0.0
        for i in range(shape[1]):
            at = ray, i
            own_count = own.echoes[at]
            if not own_count:
                verdicts[at] = DRY if own.known[at] else DOUBTFUL
                continue
            count, own_dbz = echoes[i], own.dbz[at] / own_count
            fill, mean_dbz = count / known[i], dbz[i] / count
            rough = zigzag[i] > _ROUGH_DB * count
            faint = mean_dbz < max(rules.insect_dbz[i], _CLOUD_DBZ)
            ghost, skirt = repeated[i] >= _HALF * count, signs.skirt[at]
            spoke = signs.spoke[at] | (signs.ridge[at] & (own.unpolarised[at] > _HALF * own_count))
            smooth = not rough and not spoke and not ghost and fill >= _HALF

            has_rhohv, agreeing = polarimetric[i] >= _HALF * count, coherent[i] / polarimetric[i]
            backed = has_rhohv and agreeing > _HALF and not ghost
            shaded, aloft = storm_km >= _STORM_KM, segments.above_antenna_m[i] > _ALOFT_M
            excused = not has_rhohv or shaded or (aloft and mean_dbz >= _BIRDS_DBZ)
            opposed = not excused and agreeing < _FEW
            may_fly = mean_dbz < _BIRDS_DBZ and (faint or not excused)
            if smooth and own_dbz >= _STORM_DBZ and not opposed:
                storm_km += segments.length_km

            # Strong clutter within rain would else be kept as its fringe.
            incoherent = not excused and own.coherent[at] < _FEW * own.polarimetric[at]
            grounded = signs.surface[at] or (signs.shallow[at] and rough)
            if grounded or (incoherent and rough and own_dbz >= rules.critical_dbz):
                verdicts[at] = FALSE
            elif smooth and fill >= _MOST and mean_dbz >= _HEAVY_DBZ and not opposed and not skirt:
                verdicts[at] = HEAVY
            elif backed and shaded:  # attenuation leaves little of a shower
                verdicts[at] = SURE
            elif backed or (smooth and not may_fly and not (opposed and mean_dbz < _HEAVY_DBZ)):
                verdicts[at] = LIKELY
            else:
                verdicts[at] = UNLIKELY if opposed or ghost or spoke else DOUBTFUL

            if verdicts[at] != FALSE and not ghost:
                even = (
                    cross[i] <= _cross_limit_db(segments.width_km[i]) * count and bend[i] <= _BENT_DB * count
                )
                votes.smooth[at] = (
                    smooth and even and not faint and not skirt and (excused or agreeing >= _MOST)
                )
                votes.pure[at] = (
                    has_rhohv and pure[i] >= _MOST * polarimetric[i] and fill >= _FEW and not rough
                )
                if own.pure[at] >= _MOST * own_count and own.zigzag_db[at] <= _CALM_DB * own_count:
                    votes.core_gates[at] = own.pure[at]
                elif not has_rhohv and _is_core(own.zigzag_db[at], own.bend_db[at], own_count):
                    suspect = rough or spoke or skirt or signs.shallow[at]
                    votes.core_gates[at] = own_count * (own_dbz >= _BIRDS_DBZ and not suspect)

            if grounded:
                classes[at] = _CLUTTER
            elif spoke or skirt:
                classes[at] = _INTERFERENCE
            elif ghost:
                classes[at] = _SECOND_TRIP
            elif faint or (opposed and not rough and mean_dbz < _BIRDS_DBZ):
                classes[at] = _CLEAR_AIR
            else:
                classes[at] = _CLUTTER if fill >= _HALF or own_dbz >= _BIRDS_DBZ else _SPECK
    _confirm(verdicts, votes, own, segments)
    return verdicts, classes


@kernel
def _confirm(verdicts: Bytes, votes: _Votes, own: Tally, segments: Segments) -> None:
    """A few gates of clutter can look like rain by chance. A segment is sure if its neighbours agree."""
    summed = (
        votes.smooth,
        votes.pure,
        own.echoes,
        own.dbz,
        own.zigzag_db,
        own.cross_zigzag_db,
        own.bend_db,
        own.polarimetric,
        own.pure,
    )
    count = verdicts.shape[1]
    wide, wide_spare = np.empty((len(summed), count), np.float32), np.zeros(count + 2 * _WIDE[1], np.float32)
    near, near_spare = np.empty((1, count), np.float32), np.zeros(count + 2 * _NEAR[1], np.float32)
    smooth_around, pure_around, echoes, dbz, zigzag, cross, bend, polarimetric, pure = wide
    (core_gates,) = near
    fewest_core_gates = max(_FEWEST_CORE_GATES, _FEWEST_CORE_KM / segments.length_km * segments.gates)
    for ray in range(verdicts.shape[0]):
        window_sums(wide, summed, ray, _WIDE, wide_spare)
        window_sums(near, (votes.core_gates,), ray, _NEAR, near_spare)
        for i in range(count):
            at, cross_db = (ray, i), _cross_limit_db(segments.width_km[i])
            calm = zigzag[i] <= _CALM_DB * echoes[i] and cross[i] <= cross_db * echoes[i]
            residue = dbz[i] < _WEAK_DBZ * echoes[i] and bend[i] > _WEAK_BEND_DB * echoes[i]
            calm = calm and not (residue and polarimetric[i] < _HALF * echoes[i])
            mostly_pure = pure[i] >= _HALF * polarimetric[i]
            if (
                (votes.smooth[at] and smooth_around[i] >= _FEWEST_SMOOTH and calm)
                or (votes.pure[at] and pure_around[i] >= _FEWEST_PURE and mostly_pure)
                or (votes.core_gates[at] and core_gates[i] >= fewest_core_gates)
            ):
                verdicts[at] = max(verdicts[at], SURE)


@inlined
def _is_core(zigzag_db: float, bend_db: float, echoes: float) -> bool:
    """Smooth from gate to gate, as no ship or hill is."""
    return zigzag_db <= _CORE_ZIGZAG_DB * echoes and bend_db <= _CORE_BEND_DB * echoes


@inlined
def _cross_limit_db(width_km: float) -> float:
    """Where rays are far apart, a shower fills few of them."""
    return _ROUGH_DB * max(width_km, 1.0)
