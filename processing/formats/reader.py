"""Any radar file to sweeps. The format is recognised by content, never by name.

`BadFile` is final: the file is at fault. `OSError` is the machine's trouble, and worth another try.
"""

import hashlib
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, lru_cache
from pathlib import Path

from constants.errors import BadFile, BadInput
from constants.language import gettext as _
from processing.formats import grib, identify, isolation, limits, sweep_store
from processing.formats.archives import unpacking
from processing.formats.archives.streams import BadArchive, CutShort
from processing.formats.archives.unpacking import Member
from processing.formats.atomic import PARTIAL_SUFFIX
from processing.formats.identify import Container, Other
from processing.formats.mlit import layout, polar
from processing.formats.mlit.coded import CodedSweep
from processing.records.sweep import Header, Moment, Sweep

_LARGE_BYTES = 8 << 20
_FORMATS = "MLIT, JMA, CfRadial, ODIM, GAMIC, IRIS, Rainbow, Furuno, NEXRAD Level II, UF"


class NoSweeps(BadFile):
    """The file is of another known kind, which the caller may have a reader for."""

    def __init__(self, name: str, kind: Other) -> None:
        super().__init__(name, kind.value)
        self.kind = kind


def warm_up() -> None:
    """Start the decoder without waiting for it, so that its imports overlap the caller's."""
    isolation.warm_up()


def unpack(path: Path, name: str, spool: Path) -> list[Header]:
    """The header of each sweep in a file. Other makers' sweeps are left in `spool`, for `load`.

    `name` is the file's original name. Several files may share one spool. What had to be left out of the file
    is told in the first header's notes.
    """
    return unpack_with_codes(path, name, spool)[0]


def unpack_with_codes(path: Path, name: str, spool: Path) -> tuple[list[Header], dict[int, CodedSweep]]:
    """Also MLIT's sweeps by their index, since they had to be inflated to be checked."""
    contents = _Contents(path, name, spool)
    with _members(path, name) as members:
        for member in members:
            contents.add(member)
    coded = dict(enumerate(contents.mlit_sweeps(), len(contents.spooled)))
    headers = [*contents.spooled, *(sweep.header for sweep in coded.values())]
    if notes := contents.notes():
        headers[0] = replace(headers[0], notes=(*headers[0].notes, *notes))
    return headers, coded


def load(path: Path, name: str, spool: Path, index: int, unwanted: Collection[Moment] = ()) -> Sweep:
    """The sweep at `index` in the list that `unpack` gave. The file is decoded again if need be.

    It may lack the `unwanted` moments.
    """
    contents = _Contents(path, name, spool)
    with _members(path, name) as members:
        for member in members:
            if not contents.spooled and _container_of(member) and (sweep := contents.stored(index)):
                return sweep
            contents.add(member)
    sweeps, spooled = contents.mlit_sweeps(), len(contents.spooled)
    if not 0 <= index < (count := spooled + len(sweeps)):
        message = _("there is no sweep %(index)d; the file holds %(count)d", index=index, count=count)
        raise BadFile(name, message)
    if index >= spooled:
        return sweeps[index - spooled].without(unwanted).decoded()
    if sweep := contents.stored(index):
        return sweep
    message = _("sweep %(index)s was removed from %(spool)s as soon as it was written")
    raise OSError(message % {"index": index, "spool": spool})


def is_cut_short(path: Path) -> bool:
    """Whether this looks like the beginning of a radar file that is still being copied. Never raises."""
    try:
        if not path.is_file() or path.stat().st_size > limits.FILE_BYTES:
            return False
        with unpacking.members(path, "", limits.MLIT_BYTES) as members:
            return any(member.stream.on_disk and _ends_early(path, member) for member in members)
    except (BadInput, OSError) as error:
        return isinstance(error, CutShort)


def is_iq(path: Path) -> bool:
    """Whether this begins as a file of I/Q samples, bare or packed."""
    try:
        with unpacking.members(path, "", unpacking.GLANCE_BYTES, unpacking.GLANCE_PARTS) as members:
            first = next(members, None)
            return first is not None and not first.archive and identify.other_of(first.head) is Other.IQ
    except BadInput:
        return False


def _ends_early(path: Path, bare: Member) -> bool:
    head = bare.stream.peek(layout.POLAR.itemsize)
    with path.open("rb") as file:
        if container := _container_of(bare):
            return identify.is_truncated(container, file)
        if identify.other_of(head) is Other.MODEL:
            return grib.is_cut_short(file)
    return path.stat().st_size < max(identify.SIGNATURE_BYTES, polar.promised_bytes(head, path))


def _container_of(member: Member) -> Container | None:
    return None if layout.is_polar(member.head) else identify.container_of(member.head)


@contextmanager
def _members(path: Path, name: str) -> Iterator[Iterator[Member]]:
    size = path.stat().st_size
    if not path.is_file():
        raise BadFile(name, _("not a regular file"))
    if size > limits.FILE_BYTES:
        if is_iq(path):
            raise NoSweeps(name, Other.IQ)
        raise BadFile(name, limits.too_large(size))
    with unpacking.blaming(name), unpacking.members(path, name) as members:
        yield members


class _Contents:
    """What is found in one file, member by member. Other makers' sweeps are numbered first, then MLIT's."""

    def __init__(self, path: Path, name: str, spool: Path) -> None:
        self._path, self._name, self._spool = path, name, spool
        self._mlit = polar.Gathering(name)
        self._has_read = False
        self._problems: list[str] = []  # of whole members
        self._notes: list[str] = []
        self._others: list[Other] = []
        self.spooled: list[Header] = []

    def add(self, member: Member) -> None:
        """An archive's other contents, such as notes, pictures and macOS's `._` files, are passed over."""
        if container := _container_of(member):
            self._add_decoded(member, container)
        elif polar.is_meant(member):
            self._mlit.add(member)
        elif other := identify.other_of(member.head):
            if not member.archive:
                raise NoSweeps(self._name, other)
            self._others.append(other)
        elif not member.archive:
            raise BadInput(self._foreign() if member.head else _("the file is empty"))

    def stored(self, index: int) -> Sweep | None:
        return sweep_store.read(sweep_store.location(self._spool, self._key, index))

    def mlit_sweeps(self) -> list[CodedSweep]:
        """Ends the reading, and refuses the file if nothing in it could be read."""
        sweeps = self._mlit.sweeps()
        self._problems += self._mlit.problems
        if sweeps or self._has_read:
            return sweeps
        if self._others and not self._problems:
            raise NoSweeps(self._name, self._others[0])
        raise BadFile(self._name, self._problems[0] if self._problems else self._foreign())

    def notes(self) -> list[str]:
        causes = [*self._problems, *dict.fromkeys(other.value for other in self._others)]
        return [
            *self._notes,
            *(_("part of the archive is left out: %(cause)s", cause=each) for each in causes),
        ]

    def _add_decoded(self, member: Member, container: Container) -> None:
        try:
            headers, notes = self._decode(member, container)
        except BadInput as error:
            self._problems.append(member.blamed(error))
            if isinstance(error, BadArchive) or not member.archive:
                raise BadInput(self._problems[-1]) from None
            if len(self._problems) > limits.BAD_MEMBERS:
                cause = _("more than %(limit)d of its files cannot be read; the first is %(cause)s")
                raise BadInput(cause % {"limit": limits.BAD_MEMBERS, "cause": self._problems[0]}) from None
            return
        self._has_read = True
        self.spooled += headers
        self._notes += (member.blamed(BadInput(note)) for note in notes)
        limits.check_sweep_count(self._name, len(self.spooled))
        limits.check_value_count(
            self._name, sum(each.rays * each.gates * len(each.variables) for each in self.spooled)
        )

    def _decode(self, member: Member, container: Container) -> tuple[list[Header], list[str]]:
        self._spool.mkdir(parents=True, exist_ok=True)
        with self._plain_file(member) as plain:
            with plain.open("rb") as stream:
                if identify.is_truncated(container, stream):
                    cause = _("truncated: this %(format)s file ends early, after %(size)s bytes")
                    raise BadInput(cause % {"format": container.value, "size": f"{plain.stat().st_size:,}"})
            try:
                return isolation.decode(
                    plain, self._name, container, self._spool, self._key, len(self.spooled)
                )
            except BadFile:
                sweep_store.discard(self._spool, self._key, len(self.spooled))
                raise

    @contextmanager
    def _plain_file(self, member: Member) -> Iterator[Path]:
        """The file as the decoding libraries need it: not packed, and at a path that they can encode."""
        if member.stream.on_disk and str(self._path.absolute()).isprintable():
            yield self._path
            return
        with tempfile.NamedTemporaryFile(dir=self._spool, prefix=".", suffix=PARTIAL_SUFFIX) as plain:
            member.copy_to(plain)
            yield Path(plain.name)

    @cached_property
    def _key(self) -> str:
        status = self._path.stat()
        if status.st_size < _LARGE_BYTES:
            return _digest(self._path)
        return _kept_digest(self._path, status.st_ino, status.st_size, status.st_ctime_ns)

    @staticmethod
    def _foreign() -> str:
        return _("not a radar file in a known format (%(formats)s)", formats=_FORMATS)


def _digest(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()[:32]


@lru_cache(maxsize=8)
def _kept_digest(path: Path, *_version: int) -> str:
    """An archive's hundreds of sweeps are loaded one by one. A small file could change and keep its time."""
    return _digest(path)
