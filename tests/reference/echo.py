"""The classification of docs/method/echo.md in full: whole arrays in float64, and SciPy's graph searches.

Arrays are (rays, gates) or (rays, segments), and the last ray lies beside the first.
"""

from types import SimpleNamespace

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse import csgraph

from processing.records.rain_sweep import EchoClass
from processing.records.sweep import Moment
from tests.reference.calibration import calibrate
from tests.reference.geometry import height_and_distance_m

FALSE, UNLIKELY, DRY, DOUBTFUL, LIKELY, SURE, HEAVY = range(7)


@np.errstate(divide="ignore", invalid="ignore")
def classify(sweep, values, freezing_m, above=None):
    """The class of each gate. Both sweeps have the same rays, evenly spaced all round."""
    c = SimpleNamespace(**{name.removeprefix("radarproc_"): value for name, value in values.items()})
    header, gates = sweep.header, _gates(sweep, c)
    s = _segments(header)
    own = _tally(gates, s, warm=height_and_distance_m(header)[0] < freezing_m)
    own.power = np.where(own.echoes > 0, own.dbz / own.echoes, -np.inf) - 20 * np.log10(s.km)
    signs = SimpleNamespace(repeated=_repeated(own, header, s), **_spokes(own.power, s))
    signs.surface, signs.shallow = _surface(own, sweep, above, gates.noise, s, c)
    verdicts, classes = _judge(own, signs, s, freezing_m - header.radar.altitude_m, c)
    classes[_rain(verdicts, s, c.echo_fringe)] = EchoClass.WEATHER
    return np.repeat(classes, s.gates, axis=1)[:, : header.gates] * np.isfinite(gates.zh)


def _gates(sweep, c):
    moments = {moment: array.astype(float) for moment, array in sweep.moments.items()}
    signal = calibrate(sweep.header, moments, c, None)
    floor = c.snr_minimum if signal.measured else -np.inf
    emptied = (signal.total_zh - signal.zh >= c.clutter_remove) & (signal.filtered_snr <= floor)
    zh = np.where(~np.isnan(signal.zh) & (emptied | (signal.snr <= floor)), -np.inf, signal.zh)
    zh[:, sweep.header.range_m < c.range_avail_from * 1000] = np.nan
    phase, rhohv = (moments.get(each, np.full_like(zh, np.nan)) for each in (Moment.PHIDP, Moment.RHOHV))
    return SimpleNamespace(
        zh=zh, snr=signal.snr, noise=signal.noise, zdr=signal.zdr, phase=phase, rhohv=rhohv
    )


def _segments(header):
    s = SimpleNamespace(gates=max(1, round(900 / header.gate_m)), ray_deg=360 / header.rays)
    s.sum = lambda by_gate: np.add.reduceat(by_gate * 1.0, np.arange(0, header.gates, s.gates), axis=-1)
    s.mean = lambda by_gate: s.sum(by_gate) / s.sum(np.ones(header.gates))
    s.km, s.length = s.mean(header.range_m) / 1000, s.gates * header.gate_m / 1000
    s.width = s.km * np.radians(s.ray_deg)
    s.height = s.mean(height_and_distance_m(header)[0]) - header.radar.altitude_m
    return s


def _shifted(array, steps, fill=np.nan):
    """What lies so many steps further along the ray."""
    padded = np.pad(array, ((0, 0), (abs(steps),) * 2), constant_values=fill)
    return padded[:, abs(steps) + steps :][:, : array.shape[1]]


def _tally(g, s, warm):
    echo, seen = np.isfinite(g.zh), np.where(np.isneginf(g.zh), g.noise, g.zh)

    def zigzag(one, other):
        rise, fall = g.zh - one, g.zh - other
        return np.where(rise * fall > 0, np.minimum(abs(rise), abs(fall)).clip(max=8), 0)

    before, after = _shifted(seen, -1), _shifted(seen, 1)
    jumps = abs((g.phase - _shifted(g.phase, -1) + 90) % 180 - 90) > 20
    plausible = ~jumps & ~((g.zdr > 4) & (g.zh < 25) & warm)
    snr = 10 ** (g.snr.clip(0, 40) / 10)
    least_coherent = 0.85 / (1 + 2 / snr)
    by_gate = {
        "echoes": 1,
        "dbz": g.zh,
        "zigzag": zigzag(before, after),
        "cross": zigzag(np.roll(seen, 1, 0), np.roll(seen, -1, 0)),
        "bend": np.nan_to_num(abs(before - 2 * g.zh + after)),
        "polarimetric": ~np.isnan(g.rhohv),
        "coherent": plausible & (g.rhohv >= least_coherent),
        "pure": plausible & (g.rhohv >= 0.95 / (1 + 1 / snr)),
        "unpolarised": g.rhohv < least_coherent / 2,
    }
    sums = {name: s.sum(np.where(echo, each, 0)) for name, each in by_gate.items()}
    return SimpleNamespace(known=s.sum(~np.isnan(g.zh)), **sums)


def _window(array, rays, segments):
    across = sum(np.roll(array * 1.0, turn, 0) for turn in range(-rays, rays + 1))
    return sum(_shifted(across, step, 0) for step in range(-segments, segments + 1))


def _repeated(own, header, s):
    repeated = np.zeros(own.power.shape, bool)
    for name in {"prf_hz", "dual_prf_1_hz", "dual_prf_2_hz"} & header.details.keys():
        trip = round(299_792.458 / 2 / header.details[name] / s.length)
        repeated |= abs(own.power - _shifted(own.power, trip)) <= 5
    return own.echoes * repeated


def _spokes(power, s):
    flank = range(1, max(2, round(6 / s.ray_deg)) + 1)
    left, right = (np.any([power - np.roll(power, side * n, 0) >= 5 for n in flank], 0) for side in (1, -1))
    ridge, far, level = left & right, s.km > 0.2 * s.km[-1], np.full((len(power), 1), np.nan)
    for ray in np.flatnonzero((ridge & far).sum(axis=1) >= 0.3 * far.sum()):
        on = ridge[ray] & far
        middle = np.median(power[ray, on])
        on &= abs(power[ray] - middle) <= 7
        x, y = 20 * np.log10(s.km[on]), power[ray, on] - middle
        if (abs(y) <= 3.5).sum() >= 0.3 * far.sum():
            slope = np.polyfit(x, y, 1)[0]
            if (x.std() > 2.8 and slope > -0.3) or (x.std() > 1.5 and abs(slope) < 0.2 and (y**2).mean() < 1):
                level[ray] = middle
    skirt = np.any([power <= np.roll(level, turn, 0) + 3.5 for turn in range(-3, 4)], 0)
    return {"ridge": ridge, "spoke": ridge & (power <= level + 7), "skirt": skirt}


def _surface(own, sweep, above, noise, s, c):
    dbz = own.power + 20 * np.log10(s.km)
    if above is None or not np.isfinite(zh := calibrate(above.header, above.moments, c, None).zh).any():
        return np.zeros((2, *dbz.shape), bool)
    by_gate = height_and_distance_m(above.header)[0] - above.header.radar.altitude_m
    height, usable = s.mean(by_gate), s.sum(by_gate <= 2500) == s.gates
    over = np.nan_to_num(s.mean(np.maximum(zh, noise)), nan=np.inf, posinf=np.inf)
    drift_km = 0.5 + 0.015 * abs((above.header.start - sweep.header.start).total_seconds())
    along = int(np.ceil(drift_km / s.length))
    nearby = ndimage.maximum_filter1d(np.where(usable, over, -np.inf), 2 * along + 1, mode="nearest")
    for i, across in enumerate(np.ceil(np.minimum(drift_km / s.width, 45 / s.ray_deg)).astype(int)):
        nearby[:, i] = ndimage.maximum_filter1d(nearby[:, i], 2 * across + 1, mode="wrap")
    drop = np.where(usable, dbz - nearby, np.nan)
    surface = (drop >= 15) & (height <= 1000)
    bare = (own.echoes > 0) & (dbz < 5) & (over <= np.maximum(dbz - 8, s.mean(noise) + 1))
    suspect = (
        usable & (height <= 1500) & ((drop >= 8) | bare | ((own.echoes > 0) & (nearby <= s.mean(noise) + 1)))
    )
    field_km2 = _over_patch(suspect, surface * (height <= 700) * s.length * s.width)
    return surface | (field_km2 >= 30), drop >= 15


def _judge(own, signs, s, mild_m, c):
    near = SimpleNamespace(**{name: _window(each, 1, 1) for name, each in vars(own).items()})
    wide = SimpleNamespace(**{name: _window(each, 4, 3) for name, each in vars(own).items()})
    echo, own_dbz = own.echoes > 0, own.dbz / own.echoes
    fill, dbz, rough = near.echoes / near.known, near.dbz / near.echoes, near.zigzag > 2 * near.echoes
    insects_fly = (s.height < min(mild_m, 2000)) & (mild_m > 800)
    faint = (dbz < -10) | (insects_fly & (dbz < c.echo_insect_dbz))
    ghost = _window(signs.repeated, 1, 1) >= near.echoes / 2
    spoke = signs.spoke | (signs.ridge & (own.unpolarised > own.echoes / 2))
    smooth = echo & ~rough & ~spoke & ~ghost & (fill >= 0.5)

    has_rhohv, agreeing = near.polarimetric >= near.echoes / 2, near.coherent / near.polarimetric
    backed = has_rhohv & (agreeing > 0.5) & ~ghost
    excused = ~has_rhohv | ((s.height > 1500) & (dbz >= 25))
    stormy = smooth & (own_dbz >= 40) & (excused | (agreeing >= 0.3))
    shaded = _shifted(np.cumsum(stormy, axis=1), -1, 0) * s.length >= 2
    excused |= shaded
    opposed = ~excused & (agreeing < 0.3)
    may_fly = (dbz < 25) & (faint | ~excused)
    grounded = signs.surface | (signs.shallow & rough)
    critical = 10 * np.log10(c.b_weak * c.rr_critical**c.beta_weak)
    incoherent = ~excused & (own.coherent < 0.3 * own.polarimetric)
    verdicts = _first(
        DOUBTFUL,
        (~echo, np.where(own.known > 0, DRY, DOUBTFUL)),
        (grounded | (incoherent & rough & (own_dbz >= critical)), FALSE),
        (smooth & (fill >= 0.75) & (dbz >= 35) & ~opposed & ~signs.skirt, HEAVY),
        (backed & shaded, SURE),
        (backed | (smooth & ~may_fly & ~(opposed & (dbz < 35))), LIKELY),
        (opposed | ghost | spoke, UNLIKELY),
    )

    votes, cross_db = echo & (verdicts != FALSE) & ~ghost, 2 * np.maximum(s.width, 1)
    even = (near.cross <= cross_db * near.echoes) & (near.bend <= 7 * near.echoes)
    by_zh = votes & smooth & even & ~faint & ~signs.skirt & (excused | (agreeing >= 0.75))
    by_rhohv = votes & has_rhohv & (near.pure >= 0.75 * near.polarimetric) & (fill >= 0.3) & ~rough
    core = own.pure * (votes & (own.pure >= 0.75 * own.echoes) & (own.zigzag <= 1.3 * own.echoes))
    suspect = rough | spoke | signs.skirt | signs.shallow
    is_even = (own.zigzag <= 0.8 * own.echoes) & (own.bend <= 3.5 * own.echoes)
    core += own.echoes * (votes & (core == 0) & ~has_rhohv & is_even & (own_dbz >= 25) & ~suspect)
    calm = (wide.zigzag <= 1.3 * wide.echoes) & (wide.cross <= cross_db * wide.echoes)
    calm &= (
        (wide.dbz >= 10 * wide.echoes)
        | (wide.bend <= 5 * wide.echoes)
        | (wide.polarimetric >= wide.echoes / 2)
    )
    sure = (
        (by_zh & (_window(by_zh, 4, 3) >= 6) & calm)
        | (by_rhohv & (_window(by_rhohv, 4, 3) >= 4) & (wide.pure >= wide.polarimetric / 2))
        | ((core > 0) & (_window(core, 1, 1) >= max(12, 1.8 / s.length * s.gates)))
    )
    return np.maximum(verdicts, SURE * sure), _first(
        EchoClass.SPECK,
        (grounded, EchoClass.CLUTTER),
        (spoke | signs.skirt, EchoClass.INTERFERENCE),
        (ghost, EchoClass.SECOND_TRIP),
        (faint | (opposed & ~rough & (dbz < 25)), EchoClass.CLEAR_AIR),
        ((fill >= 0.5) | (own_dbz >= 25), EchoClass.CLUTTER),
    )


def _first(otherwise, *rules):
    return np.select(*zip(*rules, strict=True), otherwise)


def _rain(verdicts, s, fringe_km):
    member, km2 = verdicts >= LIKELY, np.broadcast_to(s.length * s.width, verdicts.shape)
    sure = verdicts >= SURE
    sure_km2 = _over_patch(member, km2 * sure)
    is_rain = member & (
        (sure_km2 >= _over_patch(member, km2) / 4)
        | (_over_patch(member, sure) >= 300)
        | (_over_patch(member, km2 * (verdicts == HEAVY)) >= 20)
    )
    # Every path begins at one more node, and enters a patch with all but that patch's fringe used up.
    start, cost = verdicts.size, np.array([np.inf, 3, 2, 1, 0, 0, 0])[verdicts].ravel()
    used_km = fringe_km - np.minimum(fringe_km, 3 * np.sqrt(sure_km2[is_rain]))
    edges = [(np.full(used_km.size, start), np.flatnonzero(is_rain), used_km)]
    for turn, step in np.ndindex(3, 3):
        one, other = _neighbours(verdicts.shape, turn - 1, step - 1)
        km = np.hypot((turn - 1) * s.width[other % s.width.size], (step - 1) * s.length)
        edges += [(one, other, cost[other] * km)] * ((turn, step) != (1, 1))
    one, other, km = map(np.concatenate, zip(*edges, strict=True))
    graph = sparse.csr_array((km + 1e-12, (one, other)), (start + 1,) * 2)
    return csgraph.dijkstra(graph, indices=start)[:-1].reshape(verdicts.shape) <= fringe_km + 1e-9


def _neighbours(shape, turn, step):
    numbers = np.arange(np.prod(shape)).reshape(shape)
    others = _shifted(np.roll(numbers, turn, 0), step, -1)
    return numbers[others >= 0], others[others >= 0]


def _over_patch(member, amounts):
    """At each member, the sum over all that are joined to it side to side."""
    one, other = np.hstack([_neighbours(member.shape, *side) for side in ((1, 0), (0, 1))])
    joined = member.flat[one] & member.flat[other]
    graph = sparse.csr_array((np.ones(joined.sum()), (one[joined], other[joined])), (member.size,) * 2)
    _, patch = csgraph.connected_components(graph, directed=False)
    return np.bincount(patch, (amounts * member).ravel())[patch].reshape(member.shape)
