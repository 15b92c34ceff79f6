"""One poll of one source: list it, and fetch the files that have stopped changing, newest first."""

import hashlib
import logging
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from django.conf import settings
from django.db import Error
from django.db.models import F, Min

from constants.errors import BadFile, BadInput
from constants.language import about, cleaned
from constants.language import gettext as _
from processing.formats import limits, reader
from processing.formats.named_time import time_in
from processing.jobs import claims
from processing.jobs.rounds import Clock
from processing.pipeline.intake import reserve
from processing.pipeline.intake.sources import address, folders, handover, register, servers
from processing.pipeline.intake.sources.models import RemoteFile, Source
from processing.pipeline.intake.sources.servers import Entry, Server
from processing.pipeline.models import RawFile

# How long a file must stay unchanged. Nothing but that tells whether a table is whole.
STILL, STILL_IF_A_TABLE = timedelta(seconds=3), timedelta(seconds=15)
STILL_IF_CUT_SHORT = timedelta(minutes=10)
FILES_A_POLL = 100
MOST_UNREAD = 200  # with this many files waiting for a worker, a backlog waits at its source
_LONGEST_POLL = timedelta(seconds=15)  # and then it lists again, so that a backlog holds up no new file
_FAILURES_A_POLL = 3
_ANY_ZONE = timedelta(hours=14)  # a folder's date may be local
_REMEMBERED = timedelta(days=7)
_LOOKS_BACK_EVERY, _LATEST_FILE = timedelta(minutes=10), timedelta(days=3)
_BATCH = 500

State = RemoteFile.State
log = logging.getLogger(__name__)


def poll(source: Source, clock: Clock) -> None:
    """Whatever goes wrong with the source is kept as its `problem`."""
    # If the source is edited meanwhile, what this poll learns is out of date.
    unchanged, problem = Source.objects.filter(pk=source.pk, changed_at=source.changed_at), ""
    where, password = address.read(source.url).address, register.password_of(source)

    def pin(fingerprint: str) -> None:
        unchanged.update(host_key=fingerprint)

    try:
        with servers.connected(source, where, password, pin) as server:
            visit, started = _Visit(source, server, clock, unchanged.exists), clock()
            floors = _floor(source, started), _floor_of_late_files(source, started)
            visit.note(folders.files(server, where.parts, source.pattern, *floors))
            unchanged.update(listed_at=started)
            visit.fetch()
    except Error:
        if unchanged.exists():
            raise
    except Exception as error:  # four libraries, each with errors of its own
        problem = _told(error, password)
        if problem != source.problem:
            log.warning(_("Source %(source)s cannot be polled: %(cause)s", source=source.name, cause=problem))
    due_at = clock() + timedelta(seconds=source.every_s)
    if not problem and (
        soonest := source.remote_files.filter(state=State.WAITING).aggregate(at=Min("due_at"))["at"]
    ):
        due_at = min(due_at, max(soonest, clock() + timedelta(seconds=1)))
    unchanged.update(problem=problem, due_at=due_at)


def _floor(source: Source, now: datetime) -> datetime | None:
    """How far back the dated folders may hold files that have not been seen."""
    if source.listed_at is None:
        return source.since and source.since - _ANY_ZONE
    return source.listed_at - _ANY_ZONE * (now - source.listed_at > timedelta(minutes=30))


def _floor_of_late_files(source: Source, now: datetime) -> datetime | None:
    """Now and then: a radar whose own link was down fills its earlier folders afterwards."""
    slot_s = _LOOKS_BACK_EVERY.total_seconds()
    if not source.listed_at or source.listed_at.timestamp() // slot_s == now.timestamp() // slot_s:
        return None
    return max(now - _LATEST_FILE, source.since - _ANY_ZONE) if source.since else now - _LATEST_FILE


def _told(error: BaseException, password: str) -> str:
    """A server's words may repeat the password, and be of any length."""
    return cleaned(
        servers.trouble(error),
        lambda text: " ".join(
            (text.replace(password, "***") if password else text).replace("\0", "").split()
        )[:300],
    )


class _Visit:
    def __init__(self, source: Source, server: Server, clock: Clock, is_current: Callable[[], bool]) -> None:
        self._source, self._server, self._clock, self._is_current = source, server, clock, is_current
        self._listed: dict[str, Entry] = {}

    def note(self, entries: list[Entry]) -> None:
        """Bring the rows up to the listing."""
        if not self._is_current():
            return
        rows, now = self._source.remote_files, self._clock()
        self._listed = {each.path: each for each in entries}
        known = {row.path: row for row in rows.values_list("path", "pk", "version", "gone_at", named=True)}
        new = [self._new(each, now) for each in entries if each.path not in known]
        RemoteFile.objects.bulk_create(new, _BATCH, ignore_conflicts=True)
        for each in entries:
            if each.version and each.path in known and each.version != known[each.path].version:
                row = rows.get(path=each.path)
                self._learn(row, each, now)
                row.save()
        for gone_at in None, now:
            turned = [
                row.pk
                for row in known.values()
                if (row.path not in self._listed) == bool(gone_at) != bool(row.gone_at)
            ]
            for start in range(0, len(turned), _BATCH):
                rows.filter(pk__in=turned[start : start + _BATCH]).update(gone_at=gone_at)
        rows.filter(gone_at__lt=now - _REMEMBERED).exclude(state=State.WAITING).delete()

    def fetch(self) -> None:
        started, failures = self._clock(), 0
        due = self._source.remote_files.filter(due_at__lte=started).order_by("-dated_at", "-path")
        if RawFile.objects.filter(claims.UNFINISHED).count() > MOST_UNREAD or reserve.is_reached(
            settings.HOME
        ):
            due.filter(was_there=True, state=State.WAITING).update(due_at=started + STILL_IF_A_TABLE)
        rows = [
            *due.filter(state=State.WAITING)[:FILES_A_POLL],
            *due.exclude(state=State.WAITING)[:FILES_A_POLL],
        ]
        for row in rows:
            if (
                failures == _FAILURES_A_POLL
                or self._clock() - started > _LONGEST_POLL
                or not self._is_current()
            ):
                return
            try:
                self._look_at(row)
            except Error:
                raise
            except Exception as error:
                if isinstance(error, FileNotFoundError) and row.gone_at:
                    row.delete()
                    continue
                failures += 1
                row.problem = _told(error, register.password_of(self._source))
                row.due_at = self._later(row)
            row.save()

    def _new(self, entry: Entry, now: datetime) -> RemoteFile:
        source, named_at = self._source, time_in(entry.name)
        row = RemoteFile(
            source=source,
            path=entry.path,
            was_there=source.listed_at is None,
            dated_at=named_at or now,
            changed_at=now,
            due_at=now,
        )
        if entry.version is not None:
            self._learn(row, entry, now)
        elif named_at and len(self._listed) > FILES_A_POLL and self._is_too_old(row):
            row.state, row.due_at = State.TOO_OLD, None  # a web server would have to be asked about each
        return row

    def _is_too_old(self, row: RemoteFile) -> bool:
        return bool(row.was_there and self._source.since and row.dated_at < self._source.since)

    def _learn(self, row: RemoteFile, entry: Entry, now: datetime) -> None:
        """Of a version that is new to the row."""
        came_later = entry.modified_at and entry.modified_at > self._source.added_at
        row.was_there = row.was_there and row.version is None and not came_later
        row.dated_at = time_in(entry.name) or entry.modified_at or now
        row.version, row.size, row.changed_at, row.problem = entry.version, entry.size, now, ""
        if self._is_too_old(row):
            row.state, row.due_at = State.TOO_OLD, self._next_look(row)
        else:
            row.state, row.due_at = State.WAITING, now + self._still(row)

    def _still(self, row: RemoteFile) -> timedelta:
        return STILL_IF_A_TABLE if handover.may_be_table(self._source, row.name) else STILL

    def _later(self, row: RemoteFile) -> datetime:
        """The longer that nothing has changed, the less often it is asked about."""
        now = self._clock()
        wait = min(
            max((now - row.changed_at) / 10, timedelta(seconds=self._source.every_s)), timedelta(hours=1)
        )
        return now + wait

    def _next_look(self, row: RemoteFile) -> datetime | None:
        """Only if the listing would not show a change. One that is named for its time soon stops changing."""
        if row.gone_at or (row.path in self._listed and self._listed[row.path].version):
            return None
        watched_for = (
            timedelta(days=2) if handover.may_be_table(self._source, row.name) else timedelta(minutes=2)
        )
        if time_in(row.name) and (row.was_there or self._clock() - row.changed_at > watched_for):
            return None
        return self._later(row)

    def _look_at(self, row: RemoteFile) -> None:
        entry = self._listed.get(row.path)
        if entry is None or entry.version is None:
            entry = self._server.entry(row.path)
        if entry.version != row.version:
            self._learn(row, entry, self._clock())
        elif row.state == State.WAITING or (not entry.version and row.state != State.TOO_OLD):
            self._take(row)
        else:
            row.problem = row.problem if row.state == State.REFUSED else ""
            row.due_at = self._next_look(row)

    def _take(self, row: RemoteFile) -> None:
        source = self._source
        try:
            if (row.size or 0) > limits.FILE_BYTES:
                raise BadInput(limits.too_large(row.size or 0))
            with TemporaryDirectory(prefix=".fetching-", dir=settings.HOME.root) as folder:
                self._server.download(row.path, copy := Path(folder, "copy"))
                if not self._is_whole(row, copy):
                    row.due_at = self._later(row)
                    return
                with copy.open("rb") as file:
                    sha256 = hashlib.file_digest(file, "sha256").hexdigest()
                if sha256 != row.sha256:
                    kind, now = handover.kind_of(source, row.name, copy), self._clock()
                    handover.hand_over(source, row, copy, kind, now)
                    Source.objects.filter(pk=source.pk).update(
                        files=F("files") + 1, last_file_at=now, last_kind=kind
                    )
            row.state, row.sha256, row.problem = State.FETCHED, sha256, ""
        except BadInput as error:
            row.state, row.problem = State.REFUSED, error.cause if isinstance(error, BadFile) else str(error)
            log.warning(about(f"{source}: {row.name}", row.problem))
        row.done_at, row.due_at = self._clock(), self._next_look(row)

    def _is_whole(self, row: RemoteFile, copy: Path) -> bool:
        """One that stays cut short is handed over in the end, so that it is refused with its cause."""
        size = copy.stat().st_size
        if row.size is not None and size != row.size:
            if self._clock() - row.changed_at > STILL_IF_CUT_SHORT:
                row.problem = _(
                    "%(size)d bytes came, and the server lists %(listed)d", size=size, listed=row.size
                )
            return False
        is_short = not size or (
            not handover.may_be_table(self._source, row.name) and reader.is_cut_short(copy)
        )
        return not is_short or self._clock() - row.changed_at >= STILL_IF_CUT_SHORT
