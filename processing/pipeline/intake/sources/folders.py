"""Finding a source's files: through wildcards and dates in its path, the newest folder first."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from fnmatch import fnmatchcase
from pathlib import PurePosixPath
from typing import NamedTuple

from constants.errors import BadInput
from constants.language import gettext as _
from processing.formats.folders import is_named_as_partial, is_visible
from processing.pipeline.intake.sources.servers import Entry, Server

MOST_FILES = 100_000
LONGEST_PATH = 600
_ALWAYS_WATCHED = 2  # dates: a file may come late to the one before the newest
_WATCHED_FOR_LATE = 48
_DIGITS = {"Y": 4, "y": 2, "m": 2, "d": 2, "j": 3, "H": 2, "M": 2}
_CODE = re.compile(f"%([{''.join(_DIGITS)}])")
_SPAN_DAYS = {"M": 1 / 1440, "H": 1 / 24, "d": 1, "j": 1, "m": 31}
_BESIDE_DATA = re.compile(r"(?i)^(readme|licen[cs]e)|\.(html?|md5|sha\d*|sig|png|gif|jpe?g|pdf)$")


class _Folder(NamedTuple):
    path: str
    date: dict[str, str]  # by code, as far as its path tells


def files(
    server: Server, parts: Sequence[str], pattern: str, since: datetime | None, late_since: datetime | None
) -> list[Entry]:
    """Of dated folders, the newest two, those that reach past `since`, and some back to `late_since`."""
    first_dated = next((index for index, part in enumerate(parts) if _CODE.search(part)), len(parts))
    found: dict[str, Entry] = {}
    for top in _expand(server, _Folder("", {}), parts[:first_dated]):
        dates = set()
        for folder in _expand(server, top, parts[first_dated:]):
            dates.add(end := _end_of(folder.date))
            may_be_late = late_since and end and end >= late_since and len(dates) <= _WATCHED_FOR_LATE
            if len(dates) > _ALWAYS_WATCHED and since and end and end < since and not may_be_late:
                break
            with suppress(*[FileNotFoundError] * any(map(_is_wild, parts))):
                found |= {each.path: each for each in _files_in(server, folder.path, pattern)}
            if len(found) > MOST_FILES:
                message = _("it lists over %(count)s files; put the date in its path, or start later")
                raise BadInput(message % {"count": f"{MOST_FILES:,}"})
    return list(found.values())


def _is_wild(name: str) -> bool:
    return bool(re.search(r"[*?\[]", name) or _CODE.search(name))


def _expand(server: Server, folder: _Folder, parts: Sequence[str]) -> Iterator[_Folder]:
    """Lazily, so that an archive's earlier years are never opened."""
    if not parts:
        yield folder
    elif not _is_wild(parts[0]):
        yield from _expand(server, folder._replace(path=f"{folder.path}/{parts[0]}"), parts[1:])
    else:
        found = []
        with suppress(*[FileNotFoundError] * bool(folder.date)):  # a day may lack a folder that others have
            for each in server.entries(folder.path):
                if (
                    each.is_folder
                    and is_visible(each.name)
                    and (date := _date_in(each.name, parts[0])) is not None
                ):
                    found.append(_Folder(each.path, folder.date | date))
        found.sort(key=lambda each: [each.date.get(code, "") for code in _DIGITS], reverse=True)
        for inner in found:
            yield from _expand(server, inner, parts[1:])


def _date_in(name: str, part: str) -> dict[str, str] | None:
    """None if the name does not fit."""
    if not (codes := _CODE.findall(part)):
        return {} if fnmatchcase(name, part) else None
    shape = _CODE.sub(lambda code: f"([0-9]{{{_DIGITS[code[1]]}}})", re.escape(part).replace(r"\*", ".*?"))
    found = re.fullmatch(shape, name)
    return dict(zip(codes, found.groups(), strict=True)) if found else None


def _end_of(date: dict[str, str]) -> datetime | None:
    if not date.keys() & {"Y", "y"}:
        return None
    try:
        start = datetime.strptime(" ".join(date.values()), "%" + " %".join(date)).replace(tzinfo=UTC)
    except ValueError:
        return None
    return start + timedelta(days=next((days for code, days in _SPAN_DAYS.items() if code in date), 366))


def _files_in(server: Server, folder: str, pattern: str) -> Iterator[Entry]:
    if not _is_wild(pattern):  # a server need not list a file whose name is known
        yield server.entry(f"{folder}/{pattern}")
        return
    shape = _CODE.sub(lambda code: "[0-9]" * _DIGITS[code[1]], pattern)
    for each in server.entries(folder):
        if not each.is_folder and fnmatchcase(each.name, shape) and _may_be_data(each):
            yield each


def _may_be_data(entry: Entry) -> bool:
    return (
        bool(entry.name)
        and is_visible(entry.name)
        and len(entry.path) <= LONGEST_PATH
        and entry.path.replace("\u3000", " ").isprintable()
        and not is_named_as_partial(PurePosixPath(entry.name))
        and not _BESIDE_DATA.search(entry.name)
    )
