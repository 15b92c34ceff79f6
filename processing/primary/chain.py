"""Primary processing of one sweep, step by step. docs/method/processing.md describes each step."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from constants.errors import BadInput
from constants.language import gettext as _
from constants.values import Values
from processing.kernels import inlined, kernel, lanes
from processing.kernels.lanes import WIDTH
from processing.primary import (
    attenuation,
    consistency,
    kdp,
    monotone,
    phase,
    phase_convention,
    phaseless,
    powers,
    quality,
    rain,
    vertical_profile,
)
from processing.primary.calibration import calibrate
from processing.primary.echo import classification
from processing.primary.echo.texture import Gates
from processing.primary.finished import from_finished_product
from processing.primary.intrinsics import borrowed, prefetch
from processing.primary.masks import masked_gates
from processing.primary.position import placed
from processing.primary.rays import in_order
from processing.records.freezing_level import FreezingLevel, level_in_force
from processing.records.rain_sweep import RainSweep
from processing.records.sweep import (
    NO_DATA,
    RAIN_SOURCES,
    Bytes,
    Doubles,
    Floats,
    GateFlag,
    Moment,
    Scan,
    Sweep,
)

NOT_FOR_RAIN = frozenset({Moment.VELOCITY, Moment.WIDTH, Moment.TOTAL_POWER_V})  # need not be decoded


class _Fields(NamedTuple):
    """Arrays of (rays, gates)."""

    zh: Floats
    total: Floats
    level: Floats
    zdr: Floats
    phidp: Floats
    rhohv: Floats
    masked: NDArray[np.bool_]  # with no gates, if the site has no mask
    blocked: Floats  # with no gates, if it is not known
    echoes: Floats  # Zh as it was classified; with no gates if it was not, like the classes
    classes: Bytes
    kdp: Floats
    kdp_share: Floats  # how far Kdp-R counts
    rate: Floats
    flags: Bytes


class _Rules(NamedTuple):
    noise_dbz: Doubles
    holds_noise: bool  # whether the noise is to be taken off Zh
    rain_share: Floats  # with a row for each ray, or one for all
    quality: quality.QualityRules
    phase: phase.PhaseRules
    kdp: kdp.KdpRules
    monotone: monotone.MonotoneRules
    attenuation: attenuation.AttenuationRules
    phaseless: phaseless.PhaselessRules
    extinction: attenuation.ExtinctionRules
    consistency: consistency.ConsistencyRules
    kdp_rain: rain.KdpRainRules


class _Work(NamedTuple):
    """Arrays by gate that every ray uses in turn. Making them anew would add a tenth to its time."""

    first: attenuation.FirstPass
    light_kdp: Floats
    sure_zh: Floats
    loss_db: Floats
    worst_db: Floats
    no_loss_db: Floats
    # Rows that any step may overwrite, with room for the widest window to run past both ends of the ray.
    spare: Floats  # three
    doubles: Doubles  # five

    @classmethod
    def of(cls, gates: int, rules: _Rules) -> "_Work":
        margin = max(
            rules.quality.point_gap + 2 * rules.quality.point_gates,
            rules.phase.mean_half,
            rules.kdp.wide_taps.size // 2,
            rules.kdp.first_half,
            rules.kdp.light_half,
        )
        room = ((gates + 2 * margin) // WIDTH + 5) * WIDTH
        rows, doubles = lanes.zeros(8, room)[:, :gates], lanes.zeros(5, 2 * room).view(np.float64)
        return cls._make((attenuation.FirstPass(*rows[:3]), *rows[3:], lanes.zeros(3, room), doubles))


@inlined
def _fetch(ray: int, one: Floats, other: Floats) -> None:
    """Have a ray of two fields come from memory while a slow step works on the ray before."""
    for at in range(ray * one.shape[1], (ray + 1) * one.shape[1], WIDTH):
        prefetch(one, at)
        prefetch(other, at)


@kernel
def _process_rays(fields: _Fields, rules: _Rules, work: _Work) -> None:
    """All but Z-R, which waits for the whole sweep's vertical profile."""
    fields, rules, work = borrowed((fields, rules, work))
    noise, noise_floats = rules.noise_dbz, rules.noise_dbz.astype(np.float32)
    first, light_kdp, sure_zh, loss_db, worst_db, no_loss_db, spare, doubles = work
    for ray in range(fields.zh.shape[0]):
        zh, zdr, level, flags = fields.zh[ray], fields.zdr[ray], fields.level[ray], fields.flags[ray]
        phidp, rhohv, ray_kdp, rate = fields.phidp[ray], fields.rhohv[ray], fields.kdp[ray], fields.rate[ray]
        rain_share = rules.rain_share[ray % rules.rain_share.shape[0]]

        quality.drop_masked(zh, flags, fields.masked[ray])
        quality.drop_near(zh, rules.quality)
        quality.drop_noise(zh, level, rules.quality)
        quality.drop_clutter(zh, phidp, flags, fields.total[ray], level, noise, rules.quality)
        quality.keep_only_at_echoes(phidp, zh)
        if phase.has_any(phidp):
            phase.unfold(phidp, rhohv, rules.phase)
            phase.drop_rough_phase(phidp, spare, rules.phase)
            phase.drop_incoherent_phase(phidp, rhohv, rules.phase)
        if fields.blocked.size:
            quality.correct_blockage(zh, flags, fields.blocked[ray], rules.quality)
        quality.drop_point_echoes(zh, flags, noise, spare, rules.quality)
        quality.keep_only_at_echoes(phidp, zh)
        quality.keep_only_at_echoes(zdr, zh)
        if rules.holds_noise:
            powers.take_off_noise(zh, noise_floats)

        has_phase = phase.has_any(phidp)
        if has_phase:
            if rules.consistency.applies:
                consistency.straighten_ramp(phidp, zh, rules.consistency)
            kdp.smooth_phase(phidp, spare, rules.kdp)
            if rules.monotone.is_chosen:
                monotone.make_rising(phidp)
            _fetch(ray + 1, fields.zh, fields.level)
            kdp.fit_kdp(phidp, ray_kdp, light_kdp, doubles, spare, rules.kdp)
            if rules.monotone.is_chosen:
                monotone.refit_kdp(phidp, ray_kdp, rules.monotone)
            _fetch(ray + 1, fields.total, fields.phidp)
            attenuation.first_pass(first, zh, ray_kdp, light_kdp, spare, doubles, rules.attenuation)
            attenuation.loss_at_worst(worst_db, first, ray_kdp, rules.attenuation)
            attenuation.add_hidden_loss(worst_db, first.zh, first.kdp, phidp, rules.attenuation)
            path_kdp = first.kdp
            if rules.consistency.applies:
                lacking_db = first.loss_db if rules.attenuation.lacking else no_loss_db
                _fetch(ray + 1, fields.rhohv, fields.zdr)
                consistency.credible_zh(sure_zh, zh, lacking_db, rain_share, spare, rules.consistency)
                consistency.attenuating_kdp(
                    path_kdp, sure_zh, ray_kdp, light_kdp, rain_share, spare, rules.consistency
                )
                attenuation.extend_to_radar(path_kdp, rules.attenuation)
            else:
                attenuation.drop_weak_kdp(path_kdp, first.zh, rules.attenuation)
            if not rules.monotone.is_chosen:
                attenuation.drop_weak_kdp(ray_kdp, first.zh, rules.attenuation)
            _fetch(ray + 1, fields.rate, fields.kdp)
            attenuation.final_pass(zh, zdr, loss_db, path_kdp, spare, rules.attenuation)
        else:
            ray_kdp[:], loss_db[:], worst_db[:] = NO_DATA, 0, 0
            if rules.phaseless.applies:
                worst_db[:] = phaseless.loss_by_reflectivity(zh, rain_share, rules.phaseless)
        attenuation.mark_extinction(zh, flags, loss_db, worst_db, noise, rules.extinction)
        classes = fields.classes[ray]
        if quality.has_false_echo(classes):
            most_db = rules.attenuation.lacking * np.maximum(worst_db, loss_db)
            quality.mark_hidden_rain(zh, flags, fields.echoes[ray], classes, most_db, rules.quality)

        made = rate, fields.kdp_share[ray], flags
        if not has_phase:
            rate[:], fields.kdp_share[ray] = 0, 0
        elif rules.consistency.applies:
            measured = zh, ray_kdp, light_kdp, rhohv, level
            rain.by_believable_kdp(*made, *measured, rain_share, spare, rules.kdp_rain, rules.consistency)
        else:
            rain.by_kdp(*made, first.zh, ray_kdp, light_kdp, level, rain_share, rules.kdp_rain)


def process_sweep(
    sweep: Sweep,
    values: Values,
    *,
    last_noise_dbz: float | None = None,
    blocked_share: Floats | None = None,
    freezing: FreezingLevel | None = None,
    above: Sweep | None = None,
) -> RainSweep:
    """The rain of a PPI sweep. `blocked_share` has a row for each ray, clockwise from north.

    `freezing` is the best 0 C height that is known. Without it, the constant is used.
    `above` is the sweep's `elevation_above`, if it has one.
    """
    if sweep.header.scan is not Scan.PPI:
        raise BadInput(_("a %(scan)s scan gives no rain map", scan=sweep.header.scan.value))
    sweep = in_order(placed(sweep, values))
    header, moments, shape = sweep.header, sweep.moments, (sweep.header.rays, sweep.header.gates)
    freezing = level_in_force(freezing, values, header)
    if Moment.RATE in moments and Moment.POWER_H not in moments:
        return from_finished_product(sweep, values, freezing)
    if not RAIN_SOURCES & moments.keys():
        raise BadInput(_("the sweep has no reflectivity"))
    if blocked_share is not None and blocked_share.shape != shape:
        cause = _("the blockage table has shape %(table)s, but the sweep has %(sweep)s")
        raise BadInput(cause % {"table": str(blocked_share.shape), "sweep": str(shape)})

    inputs = calibrate(sweep, values, last_noise_dbz)
    fields = _Fields(
        zh=inputs.zh_dbz,
        total=inputs.total_dbz,
        level=inputs.level_db,
        zdr=inputs.zdr_db,
        phidp=_moment(sweep, Moment.PHIDP).copy(),
        rhohv=np.require(_moment(sweep, Moment.RHOHV), requirements="W"),  # or numba would compile anew
        masked=masked_gates(sweep, masks)
        if (masks := values["site_masks"])
        else np.empty((header.rays, 0), bool),
        blocked=np.empty((header.rays, 0), np.float32)
        if blocked_share is None
        else blocked_share.astype(np.float32, "C"),
        echoes=np.empty((header.rays, 0), np.float32),
        classes=np.empty((header.rays, 0), np.uint8),
        kdp=np.empty(shape, np.float32),
        kdp_share=inputs.total_dbz,  # which each ray has done with by then
        rate=np.empty(shape, np.float32),
        flags=np.zeros(shape, np.uint8),
    )
    consistent = consistency.consistency_rules(header, values, header.attenuation_corrected)
    notes = phase_convention.to_rising_degrees(
        fields.phidp, fields.zh, fields.rhohv, header.gate_m, consistent.implied
    )
    extinction = attenuation.extinction_rules(values)
    rules = _Rules(
        inputs.noise_dbz,
        inputs.level_holds_noise and values["radarproc_method"] == "amagumo",
        rain.rain_share(sweep, values, freezing),
        quality.quality_rules(header, values, inputs, extinction.critical_dbz),
        phase.phase_rules(header, values, fields.phidp),
        kdp.kdp_rules(header, values),
        monotone.monotone_rules(header, values),
        attenuation.attenuation_rules(header, values, header.attenuation_corrected),
        phaseless.phaseless_rules(sweep, values),
        extinction,
        consistent,
        rain.kdp_rain_rules(header, values, inputs.level_at(values["radarproc_snr_minimum_rkdp"]), freezing),
    )
    echo_class = None
    if values["radarproc_method"] == "amagumo" and values["radarproc_echo_filter"]:
        echoes = quality.echoes_of(fields.zh, fields.total, fields.level, rules.noise_dbz, rules.quality)
        gates = Gates(echoes, fields.level, fields.zdr, fields.phidp, fields.rhohv)
        setting = classification.Setting(
            rules.noise_dbz.astype(np.float32),
            inputs.level_holds_noise,
            freezing.height_m,
            extinction.critical_dbz,
        )
        echo_class = classification.classify(
            sweep, gates, setting, values, above and _calibrated(above, values)
        )
        fields = fields._replace(echoes=echoes, classes=echo_class)
        quality.drop_false_echo(fields.zh, fields.total, fields.flags, echo_class, rules.quality)
    shadow = _shadow_without_masks(fields, rules)
    _process_rays(fields, rules, _Work.of(header.gates, rules))
    notes += _add_rain_by_reflectivity(fields, rules, sweep, values, freezing)
    if shadow is not None:
        hidden = shadow & (fields.rate == 0)
        fields.zh[hidden], fields.rate[hidden], fields.flags[hidden] = NO_DATA, NO_DATA, GateFlag.EXTINCTION
    notes = [*inputs.notes, *notes, *_notes(sweep, blockage_known=blocked_share is not None), freezing.note]
    return RainSweep(
        header,
        sweep.azimuth_deg,
        fields.rate,
        fields.flags,
        fields.zh,
        fields.zdr,
        fields.kdp,
        tuple(notes),
        freezing,
        echo_class,
    )


def _calibrated(above: Sweep, values: Values) -> Sweep | None:
    """With Zh alone. A bad sweep is refused in its own turn, and must not cost the one below."""
    try:
        above = in_order(above)
        return replace(above, moments={Moment.ZH: calibrate(above, values, None).zh_dbz})
    except BadInput:
        return None


def _add_rain_by_reflectivity(
    fields: _Fields, rules: _Rules, sweep: Sweep, values: Values, freezing: FreezingLevel
) -> list[str]:
    """Returns its notes."""
    excess_db = np.zeros(sweep.header.gates, np.float32)
    if values["radarproc_method"] == "amagumo":
        excess_db = vertical_profile.excess_db(fields.zh, sweep.header, sweep.azimuth_deg, freezing, values)
    rain.add_by_reflectivity(
        fields.rate,
        fields.flags,
        fields.kdp_share,
        fields.zh,
        excess_db,
        rules.rain_share,
        rain.zr_rules(sweep, values, freezing),
        rules.quality.first_gate,
    )
    return [vertical_profile.note(excess_db)] if excess_db.any() else []


def _moment(sweep: Sweep, moment: Moment) -> Floats:
    if moment in sweep.moments:
        return sweep.moments[moment]
    return np.full((sweep.header.rays, sweep.header.gates), NO_DATA, np.float32)


def _shadow_without_masks(fields: _Fields, rules: _Rules) -> NDArray[np.bool_] | None:
    """The gates that would be extinct with no mask. Masking a storm must not make its shadow dry."""
    if not fields.masked.any():
        return None
    rays = np.flatnonzero(fields.masked.any(axis=1))
    bare = _Fields._make(array[rays] for array in fields)
    bare.masked[:] = False
    _process_rays(bare, rules, _Work.of(bare.zh.shape[1], rules))
    shadow = np.zeros_like(fields.masked)
    shadow[rays] = bare.flags & np.uint8(GateFlag.EXTINCTION) != 0
    return shadow


def _notes(sweep: Sweep, *, blockage_known: bool) -> list[str]:
    notes = []
    if sweep.header.attenuation_corrected:
        notes.append(_("the file's Zh is corrected for attenuation already"))
    elif Moment.PHIDP not in sweep.moments:
        notes.append(_("no phidp: the rain is from Z-R alone, with no correction for attenuation"))
    if Moment.PHIDP in sweep.moments and Moment.RHOHV not in sweep.moments:
        notes.append(_("no rhohv: the rhohv test is skipped"))
    if not blockage_known:
        notes.append(_("blockage is unknown: dry may be shadow"))
    return notes
