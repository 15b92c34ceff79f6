"""The primary processing of docs/method/processing.md in full: plain, slow, and in float64.

It shares only the data model with the kernels, and is given the vertical profile, which is tested against
known truth. Rays must come once each, clockwise from north.
"""

from types import SimpleNamespace

import numpy as np

from processing.records.freezing_level import Source, level_in_force
from processing.records.rain_sweep import EchoClass, RainSweep
from processing.records.sweep import GateFlag, Moment
from tests.reference import consistency, phase, quality, rain
from tests.reference.calibration import calibrate
from tests.reference.geometry import lon_lat_deg


@np.errstate(divide="ignore", invalid="ignore")
def process(
    sweep, values, *, rays=slice(None), last_noise_dbz=None, blocked_share=None, excess_db=0.0, echo_class=0
):
    """The chosen rays of the product. The noise and the fold still come from the whole sweep."""
    c = SimpleNamespace(**{name.removeprefix("radarproc_"): value for name, value in values.items()})
    header, shape = sweep.header, (sweep.header.rays, sweep.header.gates)
    level = level_in_force(None, values, header)
    c.freezing_level, c.is_guessed, c.excess_db = (
        level.height_m / 1000,
        level.source is Source.SEASON,
        excess_db,
    )
    moments = {moment: array.astype(np.float64) for moment, array in sweep.moments.items()}
    signal = calibrate(header, moments, c, last_noise_dbz)
    fields = {
        "zh": signal.zh,
        "total_zh": signal.total_zh,
        "zdr": signal.zdr,
        "snr": signal.snr,
        "filtered_snr": signal.filtered_snr,
        "phase": moments.get(Moment.PHIDP, np.full(shape, np.nan)),
        "rhohv": moments.get(Moment.RHOHV, np.full(shape, np.nan)),
        "false": np.broadcast_to(echo_class, shape) > EchoClass.WEATHER,
        "masked": _masked(sweep, c.site_masks),
        "blocked": np.zeros(shape) if blocked_share is None else blocked_share.astype(np.float64),
    }
    span = np.fmax.reduce(fields["phase"], axis=None) - np.fmin.reduce(fields["phase"], axis=None)
    shared = {"noise": signal.noise, "measured": signal.measured, "fold": 180 if span <= 180 else 360}
    shared["holds_noise"] = Moment.POWER_H in moments
    shared["has_phase"] = Moment.PHIDP in moments
    made = [
        _process_ray(
            SimpleNamespace(**shared, **{name: array[i] for name, array in fields.items()}), header, c
        )
        for i in np.arange(header.rays)[rays]
    ]
    return RainSweep(header, sweep.azimuth_deg[rays], *map(np.array, zip(*made, strict=True)), notes=())


def _process_ray(ray, header, c):
    zh, unfolded, flags = quality.control(ray, header, c)
    if c.method == "amagumo":
        if ray.holds_noise:
            zh = zh + 10 * np.log10(np.fmax(1 - 10 ** ((ray.noise - zh) / 10), 0.5))
        unfolded = consistency.without_ramp(unfolded, zh, header, c)
    smooth = phase.smooth(unfolded, header.gate_m, c)
    is_monotone = c.kdp_method == "monotone"
    smooth = phase.rising(smooth) if is_monotone else smooth
    kdp, long_kdp = phase.kdp_of(smooth, header.range_m, header.gate_m, c)
    if is_monotone:
        kdp = np.where(np.isnan(kdp), np.nan, phase.monotone_kdp(smooth, header.gate_m))
    strong_kdp, first_loss, loss, differential_loss, worst_loss = rain.attenuate(
        zh, smooth, kdp, long_kdp, header, c
    )
    kdp = kdp if is_monotone else strong_kdp
    worst_loss = worst_loss if ray.has_phase else rain.loss_without_phase(zh, header, c)
    extinct, unseen = rain.extinction(zh, ray.noise, loss, worst_loss, c)
    most_loss = np.maximum(worst_loss, loss)
    if header.attenuation_corrected:
        loss = first_loss = differential_loss = most_loss = 0
    critical = 10 * np.log10(c.b_weak * c.rr_critical**c.beta_weak)
    hides = ray.false & np.isneginf(zh) & ~extinct & ~unseen & (ray.zh + most_loss >= critical)
    zh[hides], flags[hides] = np.nan, flags[hides] | GateFlag.ABNORMAL.value
    if c.method == "amagumo":
        rate, rate_flags = rain.believable_rate(zh + loss, ray, kdp, long_kdp, extinct, header, c)
    else:
        rate, rate_flags = rain.xrain_rate(zh + loss, zh + first_loss, ray.snr, kdp, long_kdp, header, c)
    flags |= rate_flags
    flags[extinct] |= GateFlag.EXTINCTION.value
    rate[unseen | (extinct & (flags & GateFlag.KDP.value == 0))] = np.nan

    flags[np.isnan(rate)] &= ~np.uint8(GateFlag.RAIN_LAYER)

    near = header.range_m < c.range_avail_from * 1000
    if not near.all():
        first_beyond = np.argmin(near)
        rate[near & ~ray.masked], flags[near & ~ray.masked] = rate[first_beyond], flags[first_beyond]
    zh[unseen | (extinct & np.isneginf(zh))] = np.nan
    if ray.masked.any():
        bare = SimpleNamespace(**{**vars(ray), "masked": np.zeros_like(ray.masked)})
        hidden = (rate == 0) & (_process_ray(bare, header, c)[1] & GateFlag.EXTINCTION.value != 0)
        zh[hidden], rate[hidden], flags[hidden] = np.nan, np.nan, GateFlag.EXTINCTION.value
    return rate, flags, zh + loss, np.where(np.isfinite(zh), ray.zdr + differential_loss, np.nan), kdp


def _masked(sweep, masks):
    """By the winding of each polygon about each gate."""
    masked = np.zeros((sweep.header.rays, sweep.header.gates), bool)
    for mask in masks:
        low_deg, high_deg = mask["elevation_deg"]
        if low_deg <= sweep.header.angle_deg <= high_deg:
            lon, lat = lon_lat_deg(sweep.header, sweep.azimuth_deg)
            corners = np.array([(x - lon + 180) % 360 - 180 + 1j * (y - lat) for x, y in mask["polygon"]])
            masked |= np.abs(np.angle(np.roll(corners, 1, axis=0) / corners).sum(axis=0)) > np.pi
    return masked
