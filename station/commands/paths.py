"""The files that PATH arguments name."""

from collections.abc import Sequence
from pathlib import Path

from constants.errors import BadInput
from processing.formats.folders import visible_files


def files_under(paths: Sequence[Path]) -> list[Path]:
    """Each file once, with folders opened at any depth."""
    found: dict[Path, Path] = {}
    for path in paths:
        if not path.exists():
            raise BadInput(f"{path}: no such file or folder")
        if not (path.is_dir() or path.is_file()):
            raise BadInput(f"{path}: not a regular file")
        for file in visible_files(path) if path.is_dir() else [path]:
            found.setdefault(file.resolve(), file)
    if not found:
        raise BadInput(f"no files in {', '.join(map(str, paths))}")
    return list(found.values())
