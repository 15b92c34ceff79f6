"""Closing minutes: asking for the products that each needs, and deciding when its frame is made."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from constants.models import Absence
from processing.pipeline import jobs, ledger, manifest, products
from processing.pipeline.models import Frame, Minute, Product, State, SweepRow
from processing.pipeline.scheduling import PATIENCE, is_quiet

# A backlog is worked off this many minutes at a time, newest first, so that a round stays short.
MINUTES_A_ROUND = 16
IMPORTED_AFTER = timedelta(minutes=40)


def close_minutes(now: datetime) -> None:
    unsettled = Minute.objects.filter(unsettled_since__isnull=False).select_related("revision")
    for minute_id in unsettled.order_by("-time").values_list("pk", flat=True)[:MINUTES_A_ROUND]:
        with ledger.writing():
            if (minute := unsettled.filter(pk=minute_id).first()) and _settle(minute, now):
                minute.unsettled_since = None
                minute.save(update_fields=["unsettled_since", "listed"])


def _settle(minute: Minute, now: datetime) -> bool:
    """Order the minute's next frame, if the time has come. False while it must wait."""
    absent = dict(Absence.objects.at(minute.time).values_list("site", "kind"))
    sweeps = SweepRow.objects.held_at(minute.time).exclude(site__in=absent).select_related("site")
    if not any(sweep.minute == minute.time for sweep in sweeps):
        return _withdraw(minute, now)
    wanted = products.wanted(sweeps, minute.revision, now)
    if not _may_close(minute, wanted, _is_complete(minute, sweeps, list(absent)), now):
        return False
    done = [product for product in wanted if product.state == State.DONE]
    if not done:
        return _withdraw(minute, now)
    description = manifest.describe(
        minute, done, [product for product in wanted if product not in done], absent
    )
    last = minute.frames.order_by("version").last()
    stands = last and (last.pk == minute.listed_id or last.state in (State.PENDING, State.RUNNING))
    if not (last and stands and last.manifest == description):
        frame = Frame.objects.create(
            minute=minute,
            version=last.version + 1 if last else 1,
            manifest=description,
            simulated=any(product.sweep.simulated for product in done),
            imported=minute.opened_at - minute.time > IMPORTED_AFTER,
            held_until=max(product.sweep.held_until or minute.time for product in done),
            due_at=now,
        )
        frame.products.set(done)
    return True


def _is_complete(minute: Minute, sweeps: Sequence[SweepRow], absent: Sequence[int]) -> bool | None:
    """Whether every live site that is due has reported. None if no site is known to be due."""
    due = set(
        SweepRow.objects.filter(next_due=minute.time).exclude(site__in=absent).values_list("site", flat=True)
    )
    # A site that came early is no longer due.
    reported = {sweep.site_id for sweep in sweeps if sweep.next_due and sweep.next_due > minute.time}
    return due <= reported if due else None


def _may_close(minute: Minute, wanted: Sequence[Product], complete: bool | None, now: datetime) -> bool:
    busy = any(jobs.is_awaited(product) for product in wanted)
    deadline = minute.time + timedelta(seconds=minute.revision.constants.station["station_deadline"])
    if minute.opened_at < deadline and not minute.frames.exists():
        if now >= deadline:
            return not busy or any(product.state == State.DONE for product in wanted)
        if complete is not None:
            return complete and not busy
    return not busy and (is_quiet(minute.changed_at, now) or _has_waited(minute, now))


def _has_waited(minute: Minute, now: datetime) -> bool:
    return minute.unsettled_since is not None and now - minute.unsettled_since >= PATIENCE


def _withdraw(minute: Minute, now: datetime) -> bool:
    """A minute whose sweeps have moved to another has no frame. Its old one stays until the other's is out."""
    if minute.listed_id and not _has_waited(minute, now):
        return False
    minute.listed = None
    unfinished = minute.frames.filter(state__in=[State.PENDING, State.RUNNING])
    unfinished.update(state=State.REFUSED, message="withdrawn", finished_at=now)
    return True
