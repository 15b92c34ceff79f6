"""Quality control of power, on one ray.

In `zh` a gate is an echo (a number), dry (`NO_ECHO`) or missing (`NO_DATA`). In `phase` it is a number or
`NO_DATA`.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from constants.values import Values
from processing.kernels import kernel, lanes
from processing.kernels.lanes import WIDTH
from processing.primary.calibration import Calibrated
from processing.primary.lengths import own_gates
from processing.records.rain_sweep import EchoClass
from processing.records.sweep import NO_DATA, NO_ECHO, Bytes, Doubles, Floats, GateFlag, Header

_MASK, _ABNORMAL, _BLOCKED = int(GateFlag.MASK), int(GateFlag.ABNORMAL), int(GateFlag.BLOCKED)
_WEATHER = int(EchoClass.WEATHER)
_NO_DATA, _NO_ECHO = np.float32(NO_DATA), np.float32(NO_ECHO)


class QualityRules(NamedTuple):
    first_gate: int
    dry_level_db: float
    clutter_level_db: float
    clutter_db: float
    clutter_gates: int
    harmless_dbz: float  # weaker echo cannot hide the critical rain rate
    blocked_share: float
    point_gates: int
    point_gap: int
    point_db: float


def quality_rules(header: Header, values: Values, inputs: Calibrated, critical_dbz: float) -> QualityRules:
    echo_level_db = inputs.level_at(values["radarproc_snr_minimum"])
    return QualityRules(
        first_gate=int(np.searchsorted(header.range_m, values["radarproc_range_avail_from"] * 1000)),
        # An estimated noise level is that of real echoes, so it cannot tell which are dry.
        dry_level_db=echo_level_db if inputs.noise_is_known else NO_ECHO,
        clutter_level_db=echo_level_db,
        clutter_db=values["radarproc_clutter_remove"],
        clutter_gates=int(np.searchsorted(header.range_m, values["radarproc_clutter_range"] * 1000, "right")),
        harmless_dbz=critical_dbz if values["radarproc_method"] == "amagumo" else NO_ECHO,
        blocked_share=values["radarproc_blockrate_cutoff"] / 100,
        point_gates=max(1, own_gates(values["radarproc_pointclutter1"], header.gate_m)),
        point_gap=own_gates(values["radarproc_pointclutter2"], header.gate_m),
        point_db=values["radarproc_pointclutter_threshold"],
    )


@kernel
def drop_masked(zh: Floats, flags: Bytes, masked: NDArray[np.bool_]) -> None:
    for i in range(masked.size):
        zh[i] = _NO_DATA if masked[i] else zh[i]
        flags[i] |= np.uint8(_MASK * masked[i])


@kernel
def drop_near(zh: Floats, rules: QualityRules) -> None:
    for i in range(rules.first_gate):
        zh[i] = NO_DATA


@kernel
def drop_noise(zh: Floats, level_db: Floats, rules: QualityRules) -> None:
    for i in range(zh.size):
        zh[i] = _NO_ECHO if (level_db[i] <= rules.dry_level_db) & (zh[i] == zh[i]) else zh[i]


@kernel
def echoes_of(zh: Floats, total: Floats, level_db: Floats, noise: Doubles, rules: QualityRules) -> Floats:
    """A whole sweep's Zh, less the nearest gates, the noise, and what the clutter filter emptied."""
    echoes = zh.copy()
    for ray in range(zh.shape[0]):
        row, unfiltered = echoes[ray], total[ray]
        for i in range(row.size):
            emptied = (unfiltered[i] - row[i] >= rules.clutter_db) & (row[i] - noise[i] <= rules.dry_level_db)
            row[i] = _NO_ECHO if emptied else row[i]
        drop_near(row, rules)
        drop_noise(row, level_db[ray], rules)
    return echoes


@kernel
def has_false_echo(classes: Bytes) -> bool:
    found = False
    for i in range(classes.size):
        found |= classes[i] > _WEATHER
    return found


@kernel
def drop_false_echo(zh: Floats, total: Floats, flags: Bytes, classes: Bytes, rules: QualityRules) -> None:
    """Of a whole sweep. A false echo is dry, or missing if it could hide the critical rain rate."""
    for ray in range(zh.shape[0]):
        for i in range(zh.shape[1] if has_false_echo(classes[ray]) else 0):
            if classes[ray, i] <= _WEATHER:
                continue
            if zh[ray, i] >= rules.harmless_dbz:
                zh[ray, i] = NO_DATA
                flags[ray, i] |= _ABNORMAL
                continue
            if total[ray, i] - zh[ray, i] < rules.clutter_db:
                total[ray, i] = NO_ECHO  # or `drop_clutter` would take this for the radar's own filtering
            zh[ray, i] = NO_ECHO


@kernel
def mark_hidden_rain(
    zh: Floats, flags: Bytes, echoes: Floats, classes: Bytes, loss_db: Floats, rules: QualityRules
) -> None:
    """Behind a storm, a weaker false echo can hide the critical rain rate."""
    for i in range(classes.size):
        hides = (classes[i] > _WEATHER) & (zh[i] == _NO_ECHO) & (echoes[i] + loss_db[i] >= rules.harmless_dbz)
        zh[i] = _NO_DATA if hides else zh[i]
        flags[i] |= np.uint8(_ABNORMAL * hides)


@kernel
def drop_clutter(
    zh: Floats,
    phase: Floats,
    flags: Bytes,
    total: Floats,
    level_db: Floats,
    noise: Doubles,
    rules: QualityRules,
) -> None:
    """Where the filter took much, a far gate keeps what the filter left.

    A near one is missing, unless nothing is left and what was taken is harmless.
    """
    end = np.int32(0)  # of the gates that this can change; most rays have none past the first few kilometres
    for i in range(zh.size):
        cluttered = (level_db[i] > rules.clutter_level_db) & (total[i] - zh[i] >= rules.clutter_db)
        end = max(end, np.int32(i + 2) if cluttered else np.int32(0))
    blanked = 0  # how many gates just before this one the filter left empty
    for i in range(min(int(end), zh.size)):
        if level_db[i] > rules.clutter_level_db and total[i] - zh[i] >= rules.clutter_db:
            phase[i] = NO_DATA
            emptied = zh[i] - noise[i] <= rules.dry_level_db
            if i < rules.clutter_gates and not (emptied and total[i] < rules.harmless_dbz):
                zh[i] = NO_DATA
                flags[i] |= _ABNORMAL
            elif emptied:
                zh[i] = NO_ECHO
                blanked += 1
                continue
        if 0 < blanked < i and zh[i] > NO_ECHO and zh[i - blanked - 1] > NO_ECHO:
            for j in range(i - blanked, i):
                zh[j] = NO_DATA
                flags[j] |= _ABNORMAL
        blanked = 0


@kernel
def correct_blockage(zh: Floats, flags: Bytes, blocked_share: Floats, rules: QualityRules) -> None:
    for i in range(zh.size):
        if blocked_share[i] >= rules.blocked_share:
            zh[i] = NO_DATA
            flags[i] |= _BLOCKED
        elif blocked_share[i] > 0:
            zh[i] -= 10 * math.log10(1 - blocked_share[i])


@kernel
def drop_point_echoes(zh: Floats, flags: Bytes, noise: Doubles, spare: Floats, rules: QualityRules) -> None:
    """A side with no known gate has a mean of NaN, and so never condemns an echo."""
    margin = rules.point_gap + rules.point_gates
    known, means = spare[0], spare[1]  # the means are of the gates from each one on
    inside = known[margin:]
    known[:margin], inside[zh.size :] = _NO_DATA, _NO_DATA
    for i in range(zh.size):
        inside[i] = np.float32(noise[i]) if zh[i] == _NO_ECHO else zh[i]
    for start in range(0, zh.size + 2 * margin, WIDTH):
        total = count = lanes.spread(np.float32(0))
        for gate in range(start, start + rules.point_gates):
            dbz = lanes.load(known, gate)
            total += lanes.where(dbz <= dbz, dbz, np.float32(0))
            count += lanes.where(dbz <= dbz, np.float32(1), np.float32(0))
        lanes.store(means, start, total / count)
    outer = means[margin + rules.point_gap + 1 :]
    for i in range(zh.size):
        alone = (zh[i] - means[i] >= rules.point_db) & (zh[i] - outer[i] >= rules.point_db)
        zh[i] = _NO_DATA if alone else zh[i]
        flags[i] |= np.uint8(_ABNORMAL * alone)


@kernel
def keep_only_at_echoes(moment: Floats, zh: Floats) -> None:
    for i in range(zh.size):
        moment[i] = moment[i] if math.isfinite(zh[i]) & math.isfinite(moment[i]) else _NO_DATA
