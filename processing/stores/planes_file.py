"""Named arrays for each block, in a zip of NumPy files.

Version 1 has `description.json`, with `format` and `blocks`, and `ROW_COLUMN/NAME.npy` for each block and
plane. The planes are the fields of `Soil`, `Spell` and `Wettest` in `processing/sums/`.
"""

import json
import zipfile
import zlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Self

import numpy as np

from constants.errors import BadFile
from constants.language import gettext as _
from processing.formats.atomic import writing
from processing.records.mesh import BlockId

VERSION = 1
_DESCRIPTION = "description.json"
_DAMAGE = (zipfile.BadZipFile, zlib.error, KeyError, ValueError, EOFError)

Planes = Mapping[str, np.ndarray]


def write(path: Path, blocks: Iterable[tuple[BlockId, Planes]], description: Mapping[str, Any]) -> None:
    with (
        writing(path) as partial,
        zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file,
    ):
        written = []
        for block_id, planes in blocks:
            written.append(block_id)
            for name, values in planes.items():
                with file.open(_member(block_id, name), "w") as member:
                    np.save(member, values)
        file.writestr(_DESCRIPTION, json.dumps({**description, "format": VERSION, "blocks": written}))


class PlanesFile:
    def __init__(self, path: Path) -> None:
        self._path = str(path)
        try:
            self._file = zipfile.ZipFile(path)
            self.description: dict[str, Any] = json.loads(self._file.read(_DESCRIPTION))
        except _DAMAGE as error:
            raise BadFile(self._path, _("the description is damaged")) from error
        if (version := self.description["format"]) != VERSION:
            raise BadFile(self._path, _("sum format %(version)s needs a newer Amagumo", version=version))
        self.blocks = [BlockId(*block) for block in self.description["blocks"]]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self._file.close()

    def planes(self, block_id: BlockId, names: Iterable[str]) -> dict[str, np.ndarray]:
        try:
            return {name: self._read(_member(block_id, name)) for name in names}
        except _DAMAGE as error:
            raise BadFile(self._path, _("a block is damaged")) from error

    def _read(self, name: str) -> np.ndarray:
        with self._file.open(name) as member:
            return np.lib.format.read_array(member)


def _member(block_id: BlockId, name: str) -> str:
    return f"{block_id.row}_{block_id.column}/{name}.npy"
