"""The folders of a station's home."""

import stat
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

_FOR_OTHER_USERS = ("inbox", "emergency")  # whoever is let into the home may be meant to reach these


def is_private(path: Path) -> bool:
    return not path.stat().st_mode & stat.S_IRWXO


def make_private(path: Path) -> None:
    """What is open to everyone becomes its owner's alone. What is open only to a group was meant to be.

    A shared folder such as /tmp is left, and so is another user's. `amagumo doctor` reports those.
    """
    with suppress(OSError):
        if not is_private(path) and not (mode := path.stat().st_mode) & stat.S_ISVTX:
            path.chmod(stat.S_IMODE(mode) & ~0o077)


@dataclass(frozen=True)
class Home:
    root: Path

    def make(self) -> None:
        """Make it, or tighten it. Each store is tightened too, since it may be a link to another disk."""
        self.root.mkdir(mode=0o700, parents=True, exist_ok=True)
        make_private(self.root)
        for name, member in vars(Home).items():
            if isinstance(member, property) and name not in _FOR_OTHER_USERS:
                make_private(getattr(self, name))

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def rejected(self) -> Path:
        """Files that could not be used, each with a note of the cause."""
        return self.root / "rejected"

    @property
    def receipts(self) -> Path:
        """One small file per accepted RAW file that the database does not know yet."""
        return self.root / "receipts"

    @property
    def senders(self) -> Path:
        """A file of who may send, for a station that starts while its database is away."""
        return self.root / "senders.json"

    @property
    def raw(self) -> Path:
        return self.root / "raw"

    @property
    def decoded(self) -> Path:
        """A cache of other makers' sweeps, which are slow to decode."""
        return self.root / "decoded"

    @property
    def products(self) -> Path:
        return self.root / "products"

    @property
    def tables(self) -> Path:
        """Blockage tables and clutter maps. Revisions name them, so none is ever removed."""
        return self.root / "tables"

    @property
    def frames(self) -> Path:
        return self.root / "frames"

    @property
    def plots(self) -> Path:
        """The broad maps of the latest frames."""
        return self.root / "plots"

    @property
    def on_request(self) -> Path:
        """The products that were last asked for."""
        return self.root / "on-request"

    @property
    def sums(self) -> Path:
        """Rain summed over time. All of it can be made again from the frames."""
        return self.root / "sums"

    @property
    def forecasts(self) -> Path:
        """The grids of the last 3 hours' forecasts."""
        return self.root / "forecasts"

    @property
    def emergency(self) -> Path:
        """The emergency page. No other folder may be a web root."""
        return self.root / "emergency"

    @property
    def certificate(self) -> Path:
        """With its key, for senders and receivers. Their tokens name it."""
        return self.root / "sweeps.pem"

    def raw_file(self, sha256: str) -> Path:
        return self.raw / sha256[:2] / sha256
