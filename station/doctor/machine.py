"""Checks that need neither the settings nor the database."""

import ctypes
import os
import shutil
import stat
import sys
from collections.abc import Iterator
from pathlib import Path
from shlex import quote

import platformdirs

from processing.home import is_private
from station import environment
from station.doctor.findings import Finding, fault, ok, skipped, warning

LEAST_FREE_BYTES, COMFORTABLE_BYTES = 200 << 20, 5 << 30
_SHORTEST_KEY = 32
_TIME_ERROR = 5  # what adjtimex answers for a clock that nothing keeps


def home() -> Iterator[Finding]:
    root = environment.home_path()
    if not root.exists():
        nearest = _nearest(root)
        if nearest.is_dir() and _is_writable(nearest):
            yield fault(
                f"{root} does not exist", "give --home or AMAGUMO_HOME, or make a station: amagumo run"
            )
        else:
            yield fault(f"{root} does not exist and cannot be made", "give another --home")
    elif not root.is_dir():
        yield fault(f"{root} is not a folder", "give another --home")
    elif closed := [path for path in (root, *_entries(root)) if not _is_writable(path)]:
        fix = f"run as the station's user, or give that user all of it: chown -R USER {quote(str(root))}"
        yield fault(f"this user cannot write to {', '.join(map(str, closed))}", fix)
    else:
        yield ok(str(root))


def disk() -> Iterator[Finding]:
    root, mounts = _nearest(environment.home_path()), dict[int, Path]()
    for path in root, *(_entries(root) if root == environment.home_path() else []):
        mounts.setdefault(path.stat().st_dev, path)
    for path in mounts.values():
        free, counts = shutil.disk_usage(path).free, os.statvfs(path)
        text, fix = (
            f"{free / 1e9:.1f} GB free at {path}",
            "make room: move old files out of raw/ and rejected/",
        )
        if counts.f_files and not counts.f_favail:
            yield fault(f"no inode is left at {path}", fix)
        elif free < COMFORTABLE_BYTES:
            yield (fault if free < LEAST_FREE_BYTES else warning)(text, fix)
        else:
            yield ok(text)


def secrets() -> Iterator[Finding]:
    root = environment.home_path()
    holders = [path for path in _entries(root) if path.name.startswith(("secret-key", "station.sqlite3"))]
    key = os.environ.get("AMAGUMO_SECRET_KEY", "")
    if not key and root / "secret-key" in holders:
        key = (root / "secret-key").read_text().strip()
    elif not key:
        yield skipped("there is no key yet; the first start makes one")
        return
    exposed = [path for path in holders if path.stat().st_mode & (stat.S_IROTH | stat.S_IWOTH)]
    if exposed and root.stat().st_mode & stat.S_IXOTH:
        names = " ".join(quote(str(path)) for path in exposed)
        yield fault("every user of this machine can reach the station's secrets", f"chmod o= {names}")
    elif len(key) < _SHORTEST_KEY:
        fix = f"set AMAGUMO_SECRET_KEY to {_SHORTEST_KEY} or more random characters; everyone signs in again"
        yield fault("the key that signs sessions is short enough to guess", fix)
    else:
        yield ok("other users cannot read them")


def privacy() -> Iterator[Finding]:
    archive = os.environ.get("AMAGUMO_ARCHIVE", "").strip()
    folders = [environment.home_path(), *([Path(archive).expanduser()] if archive else [])]
    if exposed := [quote(str(path)) for path in folders if path.is_dir() and not is_private(path)]:
        text = f"every user of this machine can read {' and '.join(exposed)}"
        yield warning(
            text, f"a start makes its own folders private; otherwise: chmod 700 {' '.join(exposed)}"
        )
    else:
        yield ok("other users cannot read the data")


def kernel_root() -> Path:
    return Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("amagumo")).absolute()


def kernels(folder: Path) -> Iterator[Finding]:
    if not (_nearest(folder).is_dir() and _is_writable(_nearest(folder))):
        text = f"{folder.parent} is not writable, so every start compiles for about a minute"
        yield warning(text, "set NUMBA_CACHE_DIR to a folder that this user can write to")
    elif any(folder.rglob("*.nbi")):
        yield ok(f"compiled in {folder}")
    else:
        yield ok(f"the first start will compile them into {folder}")


def time_service() -> Iterator[Finding]:
    # With a structure of zeros it only reads. A sandbox may forbid even that.
    answer = ctypes.CDLL(None).adjtimex(ctypes.create_string_buffer(512)) if sys.platform == "linux" else -1
    if answer < 0:
        yield skipped("this system does not tell whether its clock is synchronised")
    elif answer == _TIME_ERROR:
        text = "nothing keeps the clock right; if it falls 2 minutes behind, every sweep will be refused"
        yield warning(text, "run chrony, or: timedatectl set-ntp true")
    else:
        yield ok("the clock is synchronised")


def _entries(root: Path) -> list[Path]:
    return sorted(path for path in root.glob("*") if path.exists() and path.name != "lost+found")


def _nearest(path: Path) -> Path:
    return next(each for each in (path, *path.parents) if os.path.exists(each))  # noqa: PTH110 (never raises)


def _is_writable(path: Path) -> bool:
    return os.access(path, os.R_OK | os.W_OK | (os.X_OK if path.is_dir() else 0))
