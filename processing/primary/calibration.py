"""Power or reflectivity, from any maker, as the one set of inputs that the kernels take."""

import math
from dataclasses import dataclass

import numpy as np

from constants.errors import BadInput
from constants.language import gettext as _
from constants.values import Values
from processing.primary.noise import estimated_noise_dbz, measured_noise_dbz, spreading_db
from processing.records.sweep import NO_DATA, Doubles, Floats, Moment, Receiver, Sweep


@dataclass(frozen=True)
class Calibrated:
    """Fresh arrays, which the kernels change in place."""

    zh_dbz: Floats  # MTI
    total_dbz: Floats  # NOR
    zdr_db: Floats
    noise_dbz: Doubles  # by gate
    level_db: Floats  # the echo's level above the noise
    level_holds_noise: bool  # received power is signal plus noise; a file's SNR is signal alone
    noise_is_known: bool
    notes: tuple[str, ...]

    def level_at(self, snr_db: float) -> float:
        """The `level_db` of an echo with this SNR. Comparing levels saves a logarithm per gate."""
        return 10 * math.log10(1 + 10 ** (snr_db / 10)) if self.level_holds_noise else snr_db


def calibrate(sweep: Sweep, values: Values, last_noise_dbz: float | None) -> Calibrated:
    """`last_noise_dbz` is the site's last good estimate, for a sweep with too few echoes to give its own."""
    moments, notes = sweep.moments, []
    from_power = Moment.POWER_H in moments
    if from_power:
        fields, noise_dbz = _from_power(sweep, values)
        known = True
    else:
        fields = dict(moments)
        noise_1km_dbz, note = _noise_of(sweep, values, last_noise_dbz)
        noise_dbz, known = noise_1km_dbz + spreading_db(sweep.header), not note
        notes += [note] if note else []
    if Moment.ZH not in fields and Moment.TOTAL_ZH not in fields:
        raise BadInput(_("the sweep has no reflectivity"))
    if Moment.ZH not in fields or Moment.TOTAL_ZH not in fields:
        lacking = _("unfiltered") if Moment.ZH in fields else _("clutter-filtered")
        notes.append(_("no %(lacking)s reflectivity: the clutter test is skipped", lacking=lacking))

    own = fields if from_power else {}  # arrays that may be overwritten
    zh_dbz = fields[Moment.ZH if Moment.ZH in fields else Moment.TOTAL_ZH]
    total_dbz = np.fmax(fields.get(Moment.TOTAL_ZH, zh_dbz), zh_dbz, out=own.get(Moment.TOTAL_ZH))
    level_db = total_dbz - noise_dbz.astype(np.float32)
    if Moment.SNR in fields:
        level_db = np.where(np.isnan(fields[Moment.SNR]), level_db, fields[Moment.SNR])
    offset_db = np.float32(values["radarproc_zh_offset"])
    zdr_db = _zdr_db(fields, zh_dbz, own.get(Moment.ZV))
    zdr_db += np.float32(values["radarproc_zdr_offset"])
    total_dbz += offset_db
    return Calibrated(
        zh_dbz=np.add(zh_dbz, offset_db, out=own.get(Moment.ZH)),
        total_dbz=total_dbz,
        zdr_db=zdr_db,
        noise_dbz=noise_dbz + offset_db,
        level_db=level_db,
        level_holds_noise=from_power,
        noise_is_known=known,
        notes=tuple(notes),
    )


def _noise_of(sweep: Sweep, values: Values, last_noise_dbz: float | None) -> tuple[float, str]:
    """The noise at 1 km, and how it was found if the file does not say."""
    if (noise_dbz := measured_noise_dbz(sweep)) is not None:
        return noise_dbz, ""
    if (noise_dbz := estimated_noise_dbz(sweep)) is not None:
        how = _("estimated from the weakest echoes")
    elif last_noise_dbz is not None:
        noise_dbz, how = last_noise_dbz, _("taken from an earlier sweep")
    else:
        noise_dbz, how = values["radarproc_noise_assumed"], _("assumed")
    return noise_dbz, _("no SNR: the noise level, %(dbz).1f dBZ at 1 km, is %(how)s", dbz=noise_dbz, how=how)


def _from_power(sweep: Sweep, values: Values) -> tuple[dict[Moment, Floats], Doubles]:
    header = sweep.header
    if header.receiver_h is None:
        raise BadInput(_("the sweep holds power, but no radar constant"))
    range_m = np.maximum(header.range_m, 1.0)
    loss_db = 20 * np.log10(range_m) + 2 * values["radarproc_gas_loss"] * range_m / 1000
    # Z = received - C + loss, and corrected power already holds the loss.
    to_add_db = loss_db
    if values["radarproc_range_corrected"]:
        to_add_db = np.full_like(loss_db, 20 * math.log10(values["radarproc_normalising_range"]))
    fields = {
        reflectivity: sweep.moments[power] + (to_add_db - receiver.constant_db).astype(np.float32)
        for power, reflectivity, receiver in (
            (Moment.POWER_H, Moment.ZH, header.receiver_h),
            (Moment.TOTAL_POWER_H, Moment.TOTAL_ZH, header.receiver_h),
            (Moment.POWER_V, Moment.ZV, header.receiver_v),
        )
        if power in sweep.moments and receiver
    }
    return fields, _noise_dbm(header.receiver_h, range_m) - header.receiver_h.constant_db + loss_db


def _noise_dbm(receiver: Receiver, range_m: Doubles) -> Doubles:
    return np.where(range_m < receiver.long_pulse_from_m, receiver.noise_short_dbm, receiver.noise_long_dbm)


def _zdr_db(fields: dict[Moment, Floats], zh_dbz: Floats, out: Floats | None) -> Floats:
    if Moment.ZDR in fields:
        return fields[Moment.ZDR].copy()
    if Moment.ZV in fields:
        with np.errstate(invalid="ignore"):
            return np.subtract(zh_dbz, fields[Moment.ZV], out=out)
    return np.full_like(zh_dbz, NO_DATA)
