"""Taking files from the inbox, once they have finished arriving."""

import logging
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from constants.errors import cause_of
from constants.language import gettext as _
from processing.formats import limits, reader
from processing.formats.folders import is_named_as_partial, is_open_for_writing, name_of, visible_files
from processing.formats.glance import glance
from processing.formats.identify import IQ_SAMPLES
from processing.home import Home
from processing.pipeline.intake import raw_store, reserve
from processing.pipeline.ledger import Clock

# How long a file must stay unchanged.
STILL = timedelta(seconds=1)
STILL_IF_CUT_SHORT = timedelta(seconds=15)
STILL_IF_NAMED_AS_PARTIAL = timedelta(minutes=10)
_RETRY = timedelta(seconds=30)
# A backlog is taken this many files at a time, newest first, so that a new file never waits for all of it.
FILES_A_ROUND = 100

log = logging.getLogger(__name__)


class _Signature(NamedTuple):
    modified_ns: int
    inode: int
    size: int


@dataclass
class _Seen:
    signature: _Signature
    since: datetime
    wait: timedelta
    examined: bool = False
    held_open: bool = False
    trouble: str = ""


class Inbox:
    def __init__(self, home: Home) -> None:
        self._home = home
        self._seen: dict[Path, _Seen] = {}

    @property
    def is_well(self) -> bool:
        """Whether no file is stuck."""
        return not any(seen.trouble for seen in self._seen.values())

    def collect(self, clock: Clock) -> int:
        """Accept files that are ready, and say how many. This needs no database."""
        self._look(clock)
        accepted = 0
        for path in sorted(self._seen, key=lambda path: self._seen[path].since, reverse=True):
            try:
                accepted += self._is_ready(path, clock()) and self._accept(path, clock())
            except OSError as error:
                self._put_off(path, error, clock())
            if accepted == FILES_A_ROUND:
                break
        return accepted

    def _look(self, clock: Clock) -> None:
        """Note since when each file has been as it is. Those that piled up meanwhile keep their order."""
        self._home.inbox.mkdir(parents=True, exist_ok=True)
        signatures = {}
        for path in visible_files(self._home.inbox):
            with suppress(FileNotFoundError):
                signatures[path] = _signature(path)
        self._seen = {
            path: seen for path, seen in self._seen.items() if seen.signature == signatures.get(path)
        }
        for path in sorted(signatures.keys() - self._seen.keys(), key=signatures.__getitem__):
            partial = is_named_as_partial(path)
            self._seen[path] = _Seen(
                signatures[path], clock(), STILL_IF_NAMED_AS_PARTIAL if partial else STILL
            )

    def _is_ready(self, path: Path, now: datetime) -> bool:
        seen = self._seen[path]
        if now - seen.since < seen.wait:
            return False
        if is_open_for_writing(path):
            if now - seen.since > STILL_IF_CUT_SHORT and not seen.held_open:
                seen.held_open = True
                message = _("%(name)s stays in the inbox while another program has it open for writing")
                log.warning(message % {"name": path.name})
            return False
        if not seen.examined:
            seen.examined = True
            if reader.is_cut_short(path):
                seen.wait = max(seen.wait, STILL_IF_CUT_SHORT)
        return now - seen.since >= seen.wait

    def _accept(self, path: Path, now: datetime) -> bool:
        header, seen = glance(path, name := name_of(path)), self._seen[path]
        if not header and reader.is_iq(path):  # far too large to copy only to refuse it
            raw_store.set_aside(self._home, path, name, IQ_SAMPLES, move=True)
            return False
        if (size := path.stat().st_size) > limits.FILE_BYTES:
            cause = _(
                "the file has %(size)s bytes; the limit is %(limit)s",
                size=f"{size:,}",
                limit=f"{limits.FILE_BYTES:,}",
            )
            raw_store.set_aside(self._home, path, name, cause, move=True)
            return False
        modified_at = datetime.fromtimestamp(seen.signature.modified_ns / 1e9, UTC)
        if reserve.holds_back(
            self._home, header.end if header else reserve.latest_guess(name, modified_at), now
        ):
            seen.wait = now - seen.since + _RETRY
            return False
        sha256 = raw_store.keep(self._home, path)
        if _signature(path) != seen.signature:
            return False
        raw_store.give_receipt(self._home, sha256, name, seen.since, header=header)
        path.unlink()
        return True

    def _put_off(self, path: Path, error: OSError, now: datetime) -> None:
        if path.exists():
            seen = self._seen[path]
            seen.wait = now - seen.since + _RETRY
            if seen.trouble != (trouble := cause_of(error)):
                seen.trouble = trouble
                log.error(_("%(name)s stays in the inbox: %(trouble)s", name=path.name, trouble=trouble))


def _signature(path: Path) -> _Signature:
    status = path.stat()
    return _Signature(status.st_mtime_ns, status.st_ino, status.st_size)
