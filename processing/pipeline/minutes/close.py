"""Closing minutes: asking for the products that each needs, and deciding when its frame is made."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

from django.db.models import Exists, Min, OuterRef, Q, QuerySet

from constants import prepared
from constants.language import gettext as _
from constants.models import Absence, Revision
from processing.jobs import claims
from processing.jobs.rounds import for_each
from processing.pipeline import ledger
from processing.pipeline.faults import checkups, decisions
from processing.pipeline.frames import manifest, melting_probes, products
from processing.pipeline.minutes.readiness import PATIENCE, is_quiet
from processing.pipeline.models import Frame, Minute, Product, RawFile, State, SweepRow
from processing.pipeline.models.sweeps import IMPORTED_AFTER
from processing.timetable.minutes import MINUTE

# A backlog is worked off this many minutes at a time, newest first, so that a round stays short.
MINUTES_A_ROUND = 16
_EVER = (datetime(1900, 1, 1, tzinfo=UTC), datetime(3000, 1, 1, tzinfo=UTC))


class _Standing(NamedTuple):
    """What a minute has, and waits for. Absent sites count for nothing."""

    has_own_sweep: bool
    lacks_products: bool  # they are still to be ordered
    awaits_products: bool
    expects_sites: bool
    awaits_sites: bool
    awaits_own_files: bool
    awaits_earlier_files: bool  # whose sweeps it would hold over
    has_frame: bool
    follows_a_frame: bool
    is_overtaken: bool


def close_minutes(now: datetime) -> None:
    def close(minute_id: int) -> None:
        with ledger.writing():
            for minute in _if_unsettled(minute_id):
                minute.revision = Revision.objects.numbered(minute.revision_id)
                if _settle(minute, now):
                    minute.unsettled_since = None
                    minute.save(update_fields=["unsettled_since", "listed"])

    for_each((minute_id for (minute_id,) in _newest_unsettled()), close)


@prepared.rows
def _newest_unsettled() -> QuerySet[Any]:
    # As a range, since for "is not null" SQLite reads every minute that it has.
    unsettled = Minute.objects.filter(unsettled_since__range=_EVER)
    return unsettled.order_by("-time").values_list("pk")[:MINUTES_A_ROUND]


@prepared.rows
def _if_unsettled(minute_id: int) -> QuerySet[Minute]:
    return Minute.objects.filter(pk=minute_id, unsettled_since__isnull=False)


def _settle(minute: Minute, now: datetime) -> bool:
    """Order the minute's next frame, if the time has come. False while it must wait."""
    standing = _standing_of(minute, now)
    if not standing.has_own_sweep:
        return _withdraw(minute, now)
    if standing.lacks_products:
        new = products.wanted(_without_product(minute.time, minute.revision_id), minute.revision, now)
        standing = standing._replace(awaits_products=standing.awaits_products or _any_awaited(new, now))
    # Most rounds end here, at a cost that follows what is new and not the size of the network.
    if not _may_close(minute, standing, now):
        return False
    wanted = products.wanted(list(_held(minute.time).select_related("site")), minute.revision, now)
    if not _may_close(minute, standing._replace(awaits_products=_any_awaited(wanted, now)), now):
        return False
    done = [product for product in wanted if product.state == State.DONE]
    if checkups.measure_again(minute.time, done, now):
        return False
    # Without a new sweep, whatever is listed stays. A product that is finished later unsettles the minute.
    if any(product.sweep.minute == minute.time for product in done):
        unprocessed = [product for product in wanted if product.state != State.DONE]
        absent = dict(Absence.objects.at(minute.time).values_list("site", "kind"))
        made = decisions.decide(minute, done, now)
        _order_frame(minute, done, made.used, manifest.describe(minute, made, unprocessed, absent), now)
    return True


def _order_frame(
    minute: Minute,
    done: Sequence[Product],
    used: Sequence[Product],
    description: dict[str, Any],
    now: datetime,
) -> None:
    """If every site is faulty, the frame has none, and is missing everywhere."""
    last = minute.frames.order_by("version").last()
    stands = last and (last.pk == minute.listed_id or last.state in (State.PENDING, State.RUNNING))
    if last and stands and last.manifest == description:
        return
    claims.refuse(
        minute.frames.exclude(message=""), now, _("it was failing, and a later version took its place")
    )
    files = RawFile.objects.filter(parts__sweep__in=[product.sweep_id for product in done])
    first_came = files.aggregate(at=Min("received_at"))["at"] or minute.opened_at
    frame = Frame.objects.create(
        minute=minute,
        version=last.version + 1 if last else 1,
        manifest=description,
        simulated=any(product.sweep.simulated for product in used or done),
        imported=min(first_came, minute.opened_at) - minute.time > IMPORTED_AFTER,
        held_until=max(product.sweep.held_until or minute.time for product in done),
        due_at=now,
    )
    frame.products.set(used)


def _present(sweeps: QuerySet[SweepRow], time: datetime) -> QuerySet[SweepRow]:
    return sweeps.exclude(site__in=Absence.objects.at(time).values("site"))


def _held(time: datetime) -> QuerySet[SweepRow]:
    return _present(SweepRow.objects.held_at(time), time)


def _lacking_products(time: datetime, revision_id: int) -> QuerySet[SweepRow]:
    is_current = Q(finished_at=None) | Q(finished_at__gte=OuterRef("changed_at"))
    return _held(time).exclude(
        Exists(Product.objects.filter(is_current, sweep=OuterRef("pk"), revision=revision_id))
    )


_without_product = prepared.rows(_lacking_products)


def _any_awaited(wanted: Sequence[Product], now: datetime) -> bool:
    unfinished = [product.pk for product in wanted if product.state in (State.PENDING, State.RUNNING)]
    return claims.awaited(Product, now).filter(pk__in=unfinished).exists()


def _standing_of(minute: Minute, now: datetime) -> _Standing:
    """A minute still to come also waits for the sites that are due before it.

    Otherwise one radar whose clock is fast would have the newest frame to itself.
    """
    due_from = min(minute.time, now.replace(second=0, microsecond=0))
    return _Standing(**_survey(minute.pk, minute.time, minute.revision_id, due_from, now))


@prepared.exist
def _survey(
    minute_id: int, time: datetime, revision_id: int, due_from: datetime, now: datetime
) -> dict[str, QuerySet[Any]]:
    held, unread = _held(time), claims.awaited(RawFile, now)
    due = _present(SweepRow.objects.filter(next_due__range=(due_from, time)), time)
    # A site that came early is no longer due.
    reported = SweepRow.objects.held_at(time).filter(next_due__gt=time).values("site")
    return {
        "has_own_sweep": held.filter(minute=time),
        "lacks_products": _lacking_products(time, revision_id),
        "awaits_products": claims.awaited(Product, now).filter(revision=revision_id, sweep__in=held),
        "expects_sites": due,
        "awaits_sites": due.exclude(site__in=reported),
        "awaits_own_files": unread.filter(RawFile.delivered_in(time)),
        "awaits_earlier_files": unread.filter(RawFile.delivered_in(time - MINUTE)),
        "has_frame": Frame.objects.filter(minute=minute_id),
        "follows_a_frame": _listed_between(time - MINUTE, time - MINUTE),
        "is_overtaken": _listed_between(time + MINUTE, now),
    }


def _listed_between(first: datetime, last: datetime) -> QuerySet[Minute]:
    return Minute.objects.live_between(first, last).filter(listed__isnull=False)


def _may_close(minute: Minute, standing: _Standing, now: datetime) -> bool:
    # The newest minute waits only for its own files. An older one also waits for those that it holds over.
    awaits_files = standing.awaits_own_files or (standing.awaits_earlier_files and standing.is_overtaken)
    busy = standing.awaits_products or awaits_files
    deadline = minute.time + timedelta(seconds=minute.revision.constants.station["station_deadline"])
    if not standing.has_frame:
        is_ready = standing.expects_sites and not standing.awaits_sites and not busy
        if minute.opened_at < deadline and now >= deadline:
            return True
        if minute.opened_at < deadline and standing.expects_sites:
            return is_ready
        # Of a late minute, only a finished predecessor tells truly which sites are due.
        if is_ready and standing.follows_a_frame:
            return True
    return not busy and (_has_waited(minute, now) or _has_all_input(minute, now))


def _has_all_input(minute: Minute, now: datetime) -> bool:
    return is_quiet(minute.changed_at, minute.time, now) and not melting_probes.is_under_way(minute.time, now)


def _has_waited(minute: Minute, now: datetime) -> bool:
    return minute.unsettled_since is not None and now - minute.unsettled_since >= PATIENCE


def _withdraw(minute: Minute, now: datetime) -> bool:
    """A minute whose sweeps have moved to another has no frame. Its old one stays while that is made."""
    if minute.listed and minute.listed.is_adopted:  # it never had sweeps here
        return True
    if minute.listed_id and not _has_waited(minute, now):
        return False
    minute.listed = None
    claims.refuse(minute.frames.all(), now, "withdrawn")
    return True
