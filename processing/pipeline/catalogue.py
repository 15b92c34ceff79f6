"""Reading accepted files, and recording which sweeps of which sites they hold."""

import logging
from collections.abc import Sequence
from datetime import datetime, timedelta

from django.conf import settings

from constants.errors import BadFile, BadInput
from constants.models import Absence, Site
from processing.formats import reading
from processing.formats.header_json import header_from_json, header_to_json
from processing.formats.join import join_headers
from processing.pipeline import jobs, ledger, raw_store
from processing.pipeline.models import Part, RawFile, State, SweepRow
from processing.primary.noise import estimated_noise_dbz
from processing.sweep import Header, Moment, Radar, Scan
from processing.timetable import sites
from processing.timetable.parts import SweepKey

FURTHEST_AHEAD = timedelta(minutes=2)

log = logging.getLogger(__name__)


def register_receipts(now: datetime) -> None:
    """Give each accepted file its row. One that was refused before gets another hearing."""
    for receipt in raw_store.receipts(settings.HOME):
        raw, new = RawFile.objects.get_or_create(
            sha256=receipt.sha256,
            name=receipt.name,
            defaults={"received_at": receipt.received_at, "due_at": now},
        )
        if not new and raw.received_at != receipt.received_at:
            if raw.state == State.REFUSED:
                RawFile.objects.filter(pk=raw.pk).update(received_at=receipt.received_at)
                jobs.again(RawFile.objects.filter(pk=raw.pk), now)
            elif not raw.parts.filter(sweep__simulated=True).exists():
                log.info("%s: the station has this file already", raw)
        receipt.path.unlink(missing_ok=True)


def read_file(raw: RawFile, clock: ledger.Clock) -> None:
    try:
        headers = reading.unpack(raw.path, raw.name, raw.spool)
        _check_welcome(headers, raw.received_at)
        noises_dbz = [_noise_dbz(raw, index, header) for index, header in enumerate(headers)]
        with ledger.writing():
            jobs.finish(raw, clock())
            site_of = {radar: _site_of(radar) for radar in dict.fromkeys(header.radar for header in headers)}
            for index, (header, noise_dbz) in enumerate(zip(headers, noises_dbz, strict=True)):
                _add_part(raw, index, header, site_of[header.radar], noise_dbz, clock())
    except BadInput as error:
        cause = error.cause if isinstance(error, BadFile) and error.name == raw.name else str(error)
        raw_store.set_aside(settings.HOME, raw.path, raw.name, cause)
        jobs.finish(raw, clock(), State.REFUSED, cause)
    else:
        _report(raw, headers, site_of[headers[0].radar])


def _check_welcome(headers: Sequence[Header], received_at: datetime) -> None:
    if (end := max(header.end for header in headers)) > received_at + FURTHEST_AHEAD:
        raise BadInput(
            f"it is dated {end:%Y-%m-%d %H:%M:%S}Z, in the future; check both clocks and time zones"
        )
    if settings.PRODUCTION and not settings.DRILL and any(header.simulated for header in headers):
        raise BadInput(
            "it is simulated, and this production station is not set up as a drill (AMAGUMO_DRILL)"
        )


def _noise_dbz(raw: RawFile, index: int, header: Header) -> float | None:
    """Kept for the site's later sweeps that have too few echoes to give their own."""
    holds_reflectivity = Moment.ZH in header.variables or Moment.TOTAL_ZH in header.variables
    if header.scan is not Scan.PPI or not holds_reflectivity or Moment.RATE in header.variables:
        return None
    return estimated_noise_dbz(reading.load(raw.path, raw.name, raw.spool, index))


def _site_of(radar: Radar) -> Site:
    known = list(Site.objects.all())
    if site := sites.match(radar, known):
        if radar.band and not site.band:
            site.band = radar.band
            site.save()
        return site
    identity = sites.new_identity(radar, known)
    site = Site.objects.create(
        name=radar.name[:200] or identity.slug, altitude_m=radar.altitude_m, **vars(identity)
    )
    if settings.PRODUCTION:
        Absence.objects.create(
            site=site, kind=Absence.Kind.TRIAL, reason="A radar that the station did not know"
        )
    standing = "on trial, and so stays off the map" if settings.PRODUCTION else "accepted"
    log.info("New site %s at %.3f, %.3f is %s", site, site.lat_deg, site.lon_deg, standing)
    return site


def _add_part(
    raw: RawFile, index: int, header: Header, site: Site, noise_dbz: float | None, now: datetime
) -> None:
    key = SweepKey.of(header)._asdict()
    sweep = SweepRow.objects.filter(site=site, **key).first() or SweepRow(site=site, **key)
    joined = header
    if sweep.pk:
        # Workers finish in any order, and it is the file received last that wins.
        parts = [(part.raw_file, part.index, header_from_json(part.header)) for part in sweep.parts.all()]
        parts = sorted(
            [*parts, (raw, index, header)], key=lambda part: (part[0].received_at, part[0].name, part[1])
        )
        joined = join_headers([part[2] for part in parts])
    sweep.header, sweep.simulated, sweep.changed_at = header_to_json(joined), joined.simulated, now
    sweep.noise_dbz_1km = sweep.noise_dbz_1km if noise_dbz is None else noise_dbz
    sweep.waiting_for = SweepRow.Wait.SIBLINGS if header.scan is Scan.PPI else ""
    sweep.save()
    Part.objects.create(sweep=sweep, raw_file=raw, index=index, header=header_to_json(header))


def _report(raw: RawFile, headers: Sequence[Header], site: Site) -> None:
    for scan in {header.scan for header in headers} - {Scan.PPI}:
        log.info("%s: %s scan, which gives no rain map", raw, scan)
    # A network's own files come by the hundred each minute.
    if (count := sum(header.scan is Scan.PPI for header in headers)) and headers[0].step is None:
        log.info("%s: %s, %s, PPI sweeps: %d", raw, site, f"{headers[0].start:%Y-%m-%d %H:%M}Z", count)
