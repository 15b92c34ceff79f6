"""Reading accepted files, and recording which sweeps of which sites they hold."""

import logging
from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path

from django.conf import settings
from django.db.models import QuerySet

from constants import prepared
from constants.bands import Band
from constants.errors import BadFile, BadInput
from constants.language import about
from constants.language import gettext as _
from constants.models import Revision, Site
from processing.formats import reader
from processing.formats.header_json import header_from_json, header_to_json
from processing.formats.identify import Other
from processing.formats.join import join_headers
from processing.jobs import claims
from processing.jobs.rounds import for_each, in_batches
from processing.pipeline import inflated, ledger
from processing.pipeline.faults import clocks
from processing.pipeline.frames import external, freezing
from processing.pipeline.intake import admission, own_sites, raw_store
from processing.pipeline.models import Part, Product, RawFile, State, SweepRow
from processing.primary.noise import estimated_noise_dbz
from processing.records.sweep import Header, Moment, Scan
from processing.timetable import sites
from processing.timetable.minutes import DELIVERY_STEPS
from processing.timetable.parts import SweepKey, band_for, band_notes, is_velocity_only, may_pass_for_c_band

# A backlog is registered this many files at a time, newest first, so that a round stays short.
RECEIPTS_A_ROUND = 200
_RECEIPTS_AT_ONCE = 50
_VOLUME_SWEEPS = 30

log = logging.getLogger(__name__)


def register_receipts(now: datetime) -> None:
    found: list[tuple[Path, raw_store.Receipt]] = []

    def read(path: Path) -> None:
        if receipt := raw_store.read_receipt(settings.HOME, path):
            found.append((path, receipt))

    try:
        for_each(sorted(settings.HOME.receipts.glob("*.json")), read)
    finally:
        found.sort(key=lambda each: each[1].dated_at, reverse=True)
        in_batches(found[:RECEIPTS_A_ROUND], _RECEIPTS_AT_ONCE, lambda batch: _register(batch, now))


def _register(batch: Sequence[tuple[Path, raw_store.Receipt]], now: datetime) -> None:
    """Give accepted files their rows."""
    receipts = [receipt for _path, receipt in batch]
    with ledger.writing():
        rows = RawFile.objects.filter(sha256__in=[receipt.sha256 for receipt in receipts])
        known = set(rows.values_list("sha256", "name"))
        new: list[raw_store.Receipt] = []
        repeated: list[raw_store.Receipt] = []
        for receipt in receipts:
            (repeated if (receipt.sha256, receipt.name) in known else new).append(receipt)
            known.add((receipt.sha256, receipt.name))
        RawFile.objects.bulk_create(RawFile(**vars(receipt), due_at=now) for receipt in new)
        for receipt in repeated:
            _register_again(receipt, now)
    for path, _receipt in batch:
        path.unlink(missing_ok=True)


def _register_again(receipt: raw_store.Receipt, now: datetime) -> None:
    """A file that was refused, set aside or withdrawn before gets another hearing."""
    row = RawFile.objects.filter(sha256=receipt.sha256, name=receipt.name)
    raw = row.get()
    if (raw.received_at, raw.sender) == (receipt.received_at, receipt.sender):
        return
    if raw.state == State.REFUSED or raw.parts.exclude(withdrawal=None).exists():
        row.update(**vars(receipt), parcel=None)
        claims.again(row, now)
    elif raw.state != State.DONE and raw.sites != receipt.sites:
        # A file that two have brought may be from the sites of either.
        row.update(sites=raw.sites and receipt.sites and sorted({*raw.sites, *receipt.sites}))
    elif set_aside := Product.objects.filter(sweep__parts__raw_file=raw, message=claims.DEATHS[-1]):
        claims.again(set_aside, now)
    elif raw.parcel and raw.parcel.is_cleared:
        # It is on the disk again, and like any other goes only once a parcel vouches for it.
        row.update(parcel=None, finished_at=now)
    elif not raw.parts.filter(sweep__simulated=True).exists():
        log.info("%s: the station has this file already", raw)


def read_file(raw: RawFile, clock: ledger.Clock) -> None:
    try:
        if external.is_data_centre():
            if raw.sites is not None:
                raise BadInput(
                    _("at a data centre, sender %(sender)s needs a token for all sites", sender=raw.sender)
                )
            external.adopt_file(raw, clock)
            return
        try:
            headers, coded = reader.unpack_with_codes(raw.path, raw.name, raw.spool)
        except reader.NoSweeps as other:
            if other.kind is not Other.MODEL:
                raise
            freezing.read_model_file(raw, clock)
            return
        admission.check_real(headers)
        radars = list(dict.fromkeys(header.radar for header in headers))
        known = own_sites.known(radars)
        admission.check_sites(headers, raw.sender, raw.sites, known)
        _check_clock(raw, headers, sites.match(radars[0], known))
        noises_dbz = [_noise_dbz(raw, index, header) for index, header in enumerate(headers)]
        for index, sweep in coded.items():
            if sweep.header.step in DELIVERY_STEPS:
                inflated.keep(raw, index, sweep)
        raw_store.drop_from_memory(raw.path)
        with ledger.writing():
            claims.finish(raw, clock())
            site_of = {radar: own_sites.site_of(radar, known) for radar in radars}
            for index, (header, noise_dbz) in enumerate(zip(headers, noises_dbz, strict=True)):
                _add_part(raw, headers, index, site_of[header.radar], noise_dbz, clock())
    except BadInput as error:
        cause = error.cause if isinstance(error, BadFile) and error.name == raw.name else str(error)
        raw_store.set_aside(settings.HOME, raw.path, raw.name, cause)
        claims.refuse(RawFile.objects.filter(pk=raw.pk), clock(), cause)
    else:
        _report(raw, headers, site_of[headers[0].radar])


def _check_clock(raw: RawFile, headers: Sequence[Header], site: Site | None) -> None:
    try:
        admission.check_time(headers, raw.received_at)
    except BadInput:
        if site:
            clocks.note_fast(raw, headers, site)
        raise
    if site:
        clocks.check(raw, headers, site)


def _noise_dbz(raw: RawFile, index: int, header: Header) -> float | None:
    """Kept for the site's later sweeps that have too few echoes to give their own."""
    if header.scan is not Scan.PPI or not _giver_of_reflectivity([header]) or Moment.RATE in header.variables:
        return None
    return estimated_noise_dbz(reader.load(raw.path, raw.name, raw.spool, index))


def _add_part(
    raw: RawFile, in_file: Sequence[Header], index: int, site: Site, noise_dbz: float | None, now: datetime
) -> None:
    header = in_file[index]
    # Simulated and real moments never join.
    key, simulated = SweepKey.of(header), header.simulated
    stored = _stored_sweep(site.pk, key.scan, key.angle_cdeg, key.start, simulated)
    sweep = stored[0] if stored else SweepRow(site=site, simulated=simulated, **key._asdict())
    is_known = sweep.pk is not None
    earlier = sweep.parts.filter(withdrawal=None).select_related("raw_file") if is_known else []
    parts = [
        (part.raw_file, part.index, header_from_json(part.header))
        for part in earlier
        if (part.raw_file_id, part.index) != (raw.pk, index)
    ]
    # Workers finish in any order, and it is the file received last that wins.
    parts = sorted(
        [*parts, (raw, index, header)], key=lambda part: (part[0].received_at, part[0].name, part[1])
    )
    headers = [part[2] for part in parts]
    joined = join_headers(headers)
    sweep.header, sweep.changed_at = header_to_json(joined), now
    if header is _giver_of_reflectivity(headers):
        sweep.noise_dbz_1km = noise_dbz
    if not sweep.band and may_pass_for_c_band(joined, _beside(sweep, in_file, joined)):
        sweep.band = Band.C  # the last resort, after the site's own and its constant
    gives_rain = header.scan is Scan.PPI and not is_velocity_only(joined, in_file)
    sweep.waiting_for = SweepRow.Wait.SIBLINGS if gives_rain else ""
    sweep.save()
    if not (is_known and raw.parts.filter(index=index).update(sweep=sweep, withdrawal=None)):
        Part.objects.create(sweep=sweep, raw_file=raw, index=index, header=header_to_json(header))


@prepared.rows
def _stored_sweep(
    site: int, scan: str, angle_cdeg: int, start: datetime, simulated: bool
) -> QuerySet[SweepRow]:
    return SweepRow.objects.filter(
        site=site, scan=scan, angle_cdeg=angle_cdeg, start=start, simulated=simulated
    )


def _beside(sweep: SweepRow, in_file: Sequence[Header], header: Header) -> Iterator[Header]:
    """The same radar's sweeps in the same file, and then its latest before this one."""
    yield from (each for each in in_file if each.radar == header.radar)
    earlier = sweep.site.sweeps.filter(start__lte=sweep.start).order_by("-start")
    yield from (each.joined_header for each in earlier[:_VOLUME_SWEEPS])


def _giver_of_reflectivity(headers: Sequence[Header]) -> Header | None:
    holders = {moment: header for header in headers for moment in header.variables}
    return holders.get(Moment.ZH) or holders.get(Moment.TOTAL_ZH)


def _report(raw: RawFile, headers: Sequence[Header], site: Site) -> None:
    for scan in {header.scan for header in headers} - {Scan.PPI}:
        log.info("%s: %s scan, which gives no rain map", raw, scan)
    for note in dict.fromkeys(note for header in headers for note in header.notes):
        log.warning(about(raw, note))
    if unsaid := next(filter(may_pass_for_c_band, headers), None):
        values = Revision.objects.latest().constants.for_radar(None, site.slug)
        for note in band_notes(unsaid, band_for(unsaid, site.band, values), values):
            log.info(about(raw, note))
    # A network's own files come by the hundred each minute.
    if (count := sum(header.scan is Scan.PPI for header in headers)) and headers[0].step is None:
        log.info("%s: %s, %s, PPI sweeps: %d", raw, site, f"{headers[0].start:%Y-%m-%d %H:%M}Z", count)
