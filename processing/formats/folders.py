"""Which files of a folder are meant as input."""

import os
from pathlib import Path

# Left behind by file managers and archivers.
_LITTER = frozenset({"thumbs.db", "desktop.ini", "__macosx"})


def visible_files(folder: Path) -> list[Path]:
    """The regular files at any depth, sorted, without hidden ones."""
    found = []
    for parent, folders, names in os.walk(folder):
        folders[:] = filter(_is_visible, folders)
        found += [path for name in filter(_is_visible, names) if (path := Path(parent, name)).is_file()]
    return sorted(found)


def _is_visible(name: str) -> bool:
    return not name.startswith(".") and name.lower() not in _LITTER
