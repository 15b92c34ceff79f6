"""A primary product as the station stores it. docs/stored-formats.md has the layout."""

import json
import zipfile
import zlib
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from constants.errors import BadFile
from processing.formats.atomic import writing
from processing.formats.header_json import header_from_json, header_to_json
from processing.rain_sweep import RainSweep
from processing.sweep import NO_DATA, NO_ECHO, Floats

VERSION = 1
_DESCRIPTION = "description.json"
_EXACT = ("azimuth_deg", "rate_mm_h", "flags")
_IN_HUNDREDTHS = ("zh_dbz", "zdr_db", "kdp_deg_km")
_NO_DATA, _NO_ECHO, _LARGEST = -32768, -32767, 32766


def write(path: Path, product: RainSweep) -> None:
    arrays = {name: getattr(product, name) for name in _EXACT}
    arrays |= {name: _to_hundredths(getattr(product, name)) for name in _IN_HUNDREDTHS}
    description = {"format": VERSION, "header": header_to_json(product.header), "notes": product.notes}
    with (
        writing(path) as partial,
        zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        archive.writestr(_DESCRIPTION, json.dumps(description))
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w") as member:
                np.save(member, array)


def read(path: Path) -> RainSweep:
    try:
        with zipfile.ZipFile(path) as archive:
            description = json.loads(archive.read(_DESCRIPTION))
            if description["format"] != VERSION:
                raise BadFile(str(path), f"product format {description['format']} needs a newer Amagumo")
            arrays = {name: _array(archive, name) for name in _EXACT}
            arrays |= {name: _from_hundredths(_array(archive, name)) for name in _IN_HUNDREDTHS}
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError) as error:
        raise BadFile(str(path), f"the product is damaged ({error})") from error
    return RainSweep(header_from_json(description["header"]), notes=tuple(description["notes"]), **arrays)


def _array(archive: zipfile.ZipFile, name: str) -> NDArray:
    with archive.open(f"{name}.npy") as member:
        return np.lib.format.read_array(member)


def _to_hundredths(values: Floats) -> NDArray[np.int16]:
    counts = np.clip(np.rint(values * 100), -_LARGEST, _LARGEST)
    return np.select([np.isnan(values), values == NO_ECHO], [_NO_DATA, _NO_ECHO], counts).astype("<i2")


def _from_hundredths(counts: NDArray[np.int16]) -> Floats:
    values = counts.astype(np.float32) / np.float32(100)
    values[counts == _NO_DATA], values[counts == _NO_ECHO] = NO_DATA, NO_ECHO
    return values
