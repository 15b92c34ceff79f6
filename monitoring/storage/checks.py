"""Whether the archive is being written, and whether the disk will last."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from django.conf import settings
from django.utils.translation import gettext_noop

from constants.models import Revision
from monitoring.alarms.readings import STATION, Condition, Level, Reading
from monitoring.alarms.registry import alarm_check
from monitoring.health.station_checks import NO_ROOM
from processing.archive import room, writer
from processing.pipeline.intake import reserve
from processing.pipeline.models import Chore, Frame, SweepRow

UNSET = Condition(STATION, "archive_unset")
HELD = Condition(STATION, "backlogs_held")
FAILING = Condition(STATION, "storage_failing")
BEHIND = Condition(STATION, "archive_behind")
FULL = Condition(STATION, "archive_full")
FLAWED = Condition(STATION, "storage_damaged")

WARNING_DAYS, CRITICAL_DAYS = 14, 2
_DELETING_SOON_DAYS = 0.1
_STALLED_AFTER = timedelta(minutes=10)
_BEHIND_AFTER = timedelta(hours=1)
_FLAW_TOLD_FOR = timedelta(hours=24)
_MINUTE = timedelta(minutes=1)


@alarm_check("storage", may_rest=True)
def storage(now: datetime) -> Iterator[Reading]:
    chores = Chore.objects.in_bulk()
    values = Revision.objects.latest().constants.station
    flaw = chores.pop(Chore.Name.FLAWS, None)
    if flaw and flaw.at and now - flaw.at < _FLAW_TOLD_FOR:
        message = gettext_noop("A stored file is lost or damaged: %(cause)s")
        yield Reading(FLAWED, Level.WARNING, message, {"cause": flaw.problem})
    else:
        yield Reading(FLAWED, Level.OK)
    yield _failing(list(chores.values()), now)
    yield Reading(
        HELD,
        Level.WARNING if reserve.is_reached(settings.HOME) else Level.OK,
        gettext_noop("The disk's last room is kept for the live map, so old files wait where they are."),
        clear_after=_MINUTE,
        explained_by=(NO_ROOM,),
    )
    if settings.ARCHIVE:
        yield Reading(UNSET, Level.OK)
        yield _behind(now)
        if measured := chores.get(Chore.Name.ARCHIVING, Chore()).notes.get("room"):
            percent = 100 - room.Room(**measured).free_percent
            level = Level.WARNING if percent >= values["station_disk_warning"] else Level.OK
            message = gettext_noop("The archive's disk is %(percent)s%% full.")
            yield Reading(FULL, level, message, {"percent": int(percent)}, clear_after=_MINUTE)
    elif kept_days := values["station_days_without_archive"]:
        yield _kept_too_long(chores.get(Chore.Name.ROOM, Chore()), kept_days, now)
    else:
        yield _unset(chores.get(Chore.Name.ROOM, Chore()), values["station_free_space"])


def _failing(chores: list[Chore], now: datetime) -> Reading:
    if causes := [chore.problem for chore in chores if chore.problem]:
        message = gettext_noop("Archiving or deleting fails, so the disk will fill: %(cause)s")
        return Reading(FAILING, Level.WARNING, message, {"cause": causes[0]}, _MINUTE)
    if any(chore.at and now - chore.at > _STALLED_AFTER for chore in chores):
        message = gettext_noop("Archiving and deleting have stopped or hang, so the disk will fill.")
        return Reading(FAILING, Level.WARNING, message, raise_after=_MINUTE)
    return Reading(FAILING, Level.OK)


def _behind(now: datetime) -> Reading:
    waiting = writer.waiting_raw_files(), writer.waiting_frames()
    oldest = [rows.order_by("pk").values_list("finished_at", flat=True).first() for rows in waiting]
    level = Level.WARNING if any(at and now - at > _BEHIND_AFTER for at in oldest) else Level.OK
    message = gettext_noop("The archive is behind: files have waited for over an hour.")
    return Reading(BEHIND, level, message, raise_after=5 * _MINUTE, explained_by=(FAILING,))


def _kept_too_long(chore: Chore, kept_days: int, now: datetime) -> Reading:
    """A disk that is filling is no trouble if deleting begins before it is full."""
    days = room.days_left(chore.notes)
    first = (
        Frame.objects.exclude(finished_at=None).order_by("finished_at").values_list("finished_at", flat=True)
    )
    if days is None or days >= WARNING_DAYS or not (oldest := first.first()):
        return Reading(UNSET, Level.OK, clear_after=30 * _MINUTE)
    until_deleting = kept_days - (now - oldest) / timedelta(days=1)
    # Once deleting has begun, a disk that still fills has no relief to wait for.
    in_time = _DELETING_SOON_DAYS < until_deleting < days - CRITICAL_DAYS
    level = Level.OK if in_time else Level.CRITICAL if days < CRITICAL_DAYS else Level.WARNING
    message = gettext_noop(
        "The disk cannot hold %(kept)s days of data. At this rate it is full in %(days)s days."
    )
    return Reading(
        UNSET, level, message, {"kept": kept_days, "days": round(days, 1)}, clear_after=30 * _MINUTE
    )


def _unset(chore: Chore, least_free_percent: int) -> Reading:
    # A data centre has frames and no sweeps.
    if not chore.at or not any(model.objects.filter(simulated=False).exists() for model in (SweepRow, Frame)):
        return Reading(UNSET, Level.OK)
    days = room.days_left(chore.notes)
    if days is not None and days < WARNING_DAYS:
        message = gettext_noop(
            "No archive is set, so nothing real is deleted. At this rate the disk is full in %(days)s days."
        )
        level = Level.CRITICAL if days < CRITICAL_DAYS else Level.WARNING
        return Reading(UNSET, level, message, {"days": round(days, 1)}, clear_after=30 * _MINUTE)
    short = any(
        room.is_short(folder, least_free_percent) for folder in (settings.HOME.raw, settings.HOME.frames)
    )
    message = gettext_noop("No archive is set, so nothing real is deleted, and the disk is short of room.")
    return Reading(UNSET, Level.WARNING if short else Level.OK, message, clear_after=30 * _MINUTE)
