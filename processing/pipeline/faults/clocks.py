"""Refusing the files of a live radar whose clock has jumped, so that they never replace a sound past."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NoReturn

import numpy as np
from django.db.models import QuerySet

from constants import prepared
from constants.errors import BadInput
from constants.language import gettext as _
from constants.models import Site
from processing.formats import reader
from processing.formats.header_json import header_from_json
from processing.pipeline.frames import products
from processing.pipeline.models import ClockJump, Part, RawFile, Ruling, SweepRow
from processing.records.sweep import Header
from processing.timetable.minutes import minute_of
from processing.timetable.parts import SweepKey

# How far behind the site's newest sweep a file must be. What is put in the inbox may be a correction.
_FROM_A_SENDER, _FROM_THE_INBOX = timedelta(minutes=2), timedelta(minutes=10)
_FURTHEST_FROM_THE_INBOX = timedelta(hours=26)
_JUMP_LASTS = timedelta(hours=1)  # after its last file
_SAME_LAG, _IN_STEP = timedelta(seconds=90), timedelta(seconds=20)
_USUAL_LAG = timedelta(seconds=60)
_LONGEST_SWEEP = timedelta(minutes=2)


def check(raw: RawFile, headers: Sequence[Header], site: Site) -> None:
    """A backlog fills holes, and faster than the clock runs. A slow clock's files do neither."""
    behind = raw.received_at - max(header.end for header in headers)
    if behind < _FROM_A_SENDER or not (newest := newest_live(site)) or raw.parts.exists():
        return
    if _is_awaited_correction(raw, headers, site):
        return
    jump = ClockJump.objects.filter(site=site, last_at__gt=raw.received_at - _JUMP_LASTS).first()
    jump = jump if jump and is_open(jump, newest) else None
    off = abs(behind - timedelta(seconds=jump.behind_s)) if jump else timedelta.max
    is_excused = _may_be_only_late(raw, behind, newest)
    if jump and jump.is_sure and off <= _SAME_LAG and not is_excused:
        # Were the lag to follow files that come in a burst, one refusal would run through a whole backlog.
        is_burst = not raw.sender and raw.received_at - jump.last_at <= 2 * _IN_STEP
        _refuse(raw, site, timedelta(seconds=jump.behind_s) if is_burst else behind)
    gone_back = newest.start - min(header.start for header in headers)
    if not raw.sender and behind > _FURTHEST_FROM_THE_INBOX:
        return
    if gone_back >= (_FROM_A_SENDER if raw.sender or raw.is_fetched else _FROM_THE_INBOX) and any(
        _contradicts(raw, index, header, site) for index, header in enumerate(headers)
    ):
        _refuse(raw, site, behind)
    if gone_back < _FROM_THE_INBOX or (jump and jump.is_sure) or is_excused:
        return
    if any(_rivals(raw, header, site) for header in headers):  # it agrees with them, so its time is right
        return
    if not jump or off > _IN_STEP:
        _note(site, behind, raw.received_at, is_sure=False)
    elif raw.received_at - jump.last_at > 2 * _IN_STEP:
        _refuse(raw, site, behind)


def note_fast(raw: RawFile, headers: Sequence[Header], site: Site) -> None:
    _note(site, raw.received_at - max(header.end for header in headers), raw.received_at, is_sure=True)


def newest_live(site: Site) -> SweepRow | None:
    return next(iter(_newest_live(site.pk)), None)


@prepared.rows
def _newest_live(site_id: int) -> QuerySet[SweepRow]:
    return SweepRow.objects.filter(site=site_id, is_live=True).order_by("-start")[:1]


def is_open(jump: ClockJump, newest: SweepRow | None) -> bool:
    """Whether no sweep has come on time since."""
    return not newest or newest.changed_at <= jump.last_at


def _note(site: Site, behind: timedelta, received_at: datetime, *, is_sure: bool) -> None:
    found = {"behind_s": behind.total_seconds(), "last_at": received_at, "is_sure": is_sure}
    ClockJump.objects.update_or_create(site=site, defaults=found)


def _refuse(raw: RawFile, site: Site, behind: timedelta) -> NoReturn:
    _note(site, behind, raw.received_at, is_sure=True)
    message = _(
        "the clock of %(site)s seems to be %(minutes)d minutes slow, and its past is not replaced. "
        "If this file is a correction, withdraw the period on the site's page and send it again"
    )
    raise BadInput(message % {"site": site.slug, "minutes": round(behind / timedelta(minutes=1))})


def _may_be_only_late(raw: RawFile, behind: timedelta, newest: SweepRow) -> bool:
    """It is as late as the site's sound files were, or an administrator vouches for the site."""
    overrules = Ruling.objects.at(raw.received_at).filter(site=newest.site_id, kind=Ruling.Kind.KEEP)
    return abs(behind - (newest.changed_at - newest.start)) <= _USUAL_LAG or overrules.exists()


def _is_awaited_correction(raw: RawFile, headers: Sequence[Header], site: Site) -> bool:
    """It was refused, its period has been withdrawn, and it is sent again, as the refusal asks."""
    if not raw.finished_at:
        return False
    first, last = min(header.start for header in headers), max(header.end for header in headers)
    withdrawals = site.rulings.filter(kind=Ruling.Kind.WITHDRAWN, start__lte=minute_of(last), end__gte=first)
    return withdrawals.exists() and not any(
        _contradicts(raw, index, header, site) for index, header in enumerate(headers)
    )


def _contradicts(raw: RawFile, index: int, header: Header, site: Site) -> bool:
    key = SweepKey.of(header)
    for part in _parts_about(site, header).exclude(raw_file=raw):
        theirs = header_from_json(part.header)
        their_key, is_at_once = SweepKey.of(theirs), theirs.start < header.end and header.start < theirs.end
        # Some formats give every sweep of a volume one time. MLIT's does not.
        if their_key != key and is_at_once and (header.step is not None or their_key[1:] == key[1:]):
            return True
    return any(_differs(raw, index, part) for part in _rivals(raw, header, site))


def _rivals(raw: RawFile, header: Header, site: Site) -> list[Part]:
    """The parts of other files that hold one of this sweep's moments."""
    others = _parts_about(site, header).exclude(raw_file=raw)
    return [
        part
        for part, theirs in ((part, header_from_json(part.header)) for part in others)
        if SweepKey.of(theirs) == SweepKey.of(header) and header.variables.keys() & theirs.variables.keys()
    ]


def _parts_about(site: Site, header: Header) -> QuerySet[Part]:
    sweeps = site.sweeps.filter(
        start__range=(header.start - _LONGEST_SWEEP, header.end), simulated=header.simulated
    )
    return Part.objects.filter(sweep__in=list(sweeps), withdrawal=None).select_related("raw_file")


def _differs(raw: RawFile, index: int, part: Part) -> bool:
    """The same sweep may come again, packed in another way."""
    ours = reader.load(raw.path, raw.name, raw.spool, index).moments
    try:
        theirs = products.load_for_a_look({"parts": products.parts_in_order([part])}).moments
    except (OSError, BadInput):
        return True
    return not all(np.array_equal(ours[each], theirs[each], equal_nan=True) for each in ours.keys() & theirs)
