"""A primary product as the station stores it.

Version 1 is a zip of `description.json` (`format`, `header`, `notes` and sometimes `freezing`) and a gzipped
NumPy file, `NAME.npy.gz`, for each array. Zh, Zdr and Kdp are i16 hundredths, and the others are exact.

`freezing` gives the `source`, `time` and `height_m` of the 0 C height at the radar. From a model it also has
`rings_m`: four rings, `ring_step_m` apart, each with 16 heights clockwise from north.
"""

import errno
import io
import json
import struct
import zipfile
import zlib
from functools import lru_cache
from pathlib import Path
from typing import Literal

import numpy as np
from isal import isal_zlib
from numpy.typing import NDArray

from constants.errors import BadFile
from constants.language import gettext as _
from constants.language import pack, unpack
from processing.formats.atomic import writing
from processing.formats.header_json import header_from_json, header_to_json
from processing.kernels import kernel
from processing.records.freezing_level import FreezingLevel
from processing.records.rain_sweep import RainSweep
from processing.records.sweep import NO_DATA, NO_ECHO, Floats

VERSION = 1
_DESCRIPTION = "description.json"
_EXACT = ("azimuth_deg", "rate_mm_h", "flags")
_ECHO_CLASS = "echo_class"  # only if the echo was classified
_IN_HUNDREDTHS = ("zh_dbz", "zdr_db", "kdp_deg_km")
_NO_DATA, _NO_ECHO, _LARGEST = -32768, -32767, 32766
# Each array is gzipped by itself: zipfile's own deflate would take longer than making the product.
_GZIP = 16 + isal_zlib.MAX_WBITS
_DENSE_SHARE, _EVERY_NTH_RAY = 0.7, 16
_NPY_HEAD = struct.Struct("<8xH")  # of a NumPy file of version 1: its magic, and its header's length
# By where it is damaged, zipfile may think a member encrypted, or seek to before the file's start.
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    isal_zlib.error,
    struct.error,
    EOFError,
    KeyError,
    ValueError,
    RuntimeError,
)
_UNREADABLE = (None, errno.EINVAL, errno.EIO)


def write(path: Path, product: RainSweep) -> None:
    arrays = {name: np.ascontiguousarray(getattr(product, name)) for name in _EXACT}
    if product.echo_class is not None:
        arrays[_ECHO_CLASS] = np.ascontiguousarray(product.echo_class)
    for name in _IN_HUNDREDTHS:
        values = np.ascontiguousarray(getattr(product, name), np.float32)
        arrays[name] = _to_hundredths(values.ravel()).reshape(values.shape)
    description = {"format": VERSION, "header": header_to_json(product.header), "notes": pack(product.notes)}
    if product.freezing:
        description["freezing"] = product.freezing.to_json()
    with writing(path) as partial, zipfile.ZipFile(partial, "w") as archive:
        archive.writestr(_DESCRIPTION, json.dumps(description))
        for name, array in arrays.items():
            archive.writestr(f"{name}.npy.gz", _packed(array))


def _packed(array: NDArray) -> bytes:
    """The rates of wide rain would shrink by only a fifth, and each frame would wait for them to inflate."""
    np.lib.format.write_array_header_1_0(
        head := io.BytesIO(), np.lib.format.header_data_from_array_1_0(array)
    )
    is_dense = array.dtype == np.float32 and (array[::_EVERY_NTH_RAY] > 0).mean() > _DENSE_SHARE
    packer = zlib.compressobj(0, wbits=_GZIP) if is_dense else isal_zlib.compressobj(1, wbits=_GZIP)
    return b"".join([packer.compress(head.getvalue()), packer.compress(array.data), packer.flush()])


def read(path: Path, *, rain_only: bool = False) -> RainSweep:
    """With `rain_only`, which is all that the composite needs, Zh, Zdr, Kdp and the class are not read."""
    try:
        with zipfile.ZipFile(path) as archive:
            description = json.loads(archive.read(_DESCRIPTION))
            if description["format"] != VERSION:
                message = _("product format %(format)s needs a newer Amagumo", format=description["format"])
                raise BadFile(str(path), message)
            arrays = {name: _array(archive, name) for name in _EXACT}
            missing = np.broadcast_to(np.float32(NO_DATA), arrays["flags"].shape)
            for name in _IN_HUNDREDTHS:
                arrays[name] = missing if rain_only else _from_hundredths(_array(archive, name))
            if not rain_only and f"{_ECHO_CLASS}.npy.gz" in archive.namelist():
                arrays[_ECHO_CLASS] = _array(archive, _ECHO_CLASS)
    except (*_DAMAGE, OSError) as error:  # type: ignore[misc]
        if isinstance(error, OSError) and error.errno not in _UNREADABLE:
            raise
        raise BadFile(str(path), _("the product is damaged (%(cause)s)", cause=error)) from error
    if (
        not arrays["rate_mm_h"].shape
        == missing.shape
        == arrays.get(_ECHO_CLASS, missing).shape
        == (arrays["azimuth_deg"].size, description["header"]["gates"])
    ):
        raise BadFile(str(path), _("the product is damaged (its arrays differ in shape)"))
    header, freezing = (
        header_from_json(description["header"]),
        FreezingLevel.from_json(description.get("freezing")),
    )
    return RainSweep(header, notes=tuple(unpack(description["notes"])), freezing=freezing, **arrays)


def _array(archive: zipfile.ZipFile, name: str) -> NDArray:
    packed = archive.read(f"{name}.npy.gz")
    size = min(int.from_bytes(packed[-4:], "little"), 1 << 26)
    plain = isal_zlib.decompress(packed, _GZIP, size + 1)  # with no byte to spare, it would double its buffer
    start = _NPY_HEAD.size + _NPY_HEAD.unpack_from(plain)[0]
    shape, dtype, order = _layout(plain[:start])
    return np.frombuffer(plain, dtype, offset=start).reshape(shape, order=order).copy()


@lru_cache(maxsize=256)
def _layout(head: bytes) -> tuple[tuple[int, ...], np.dtype, Literal["C", "F"]]:
    """NumPy parses a header as Python, which takes as long as inflating a small sweep."""
    np.lib.format.read_magic(file := io.BytesIO(head))
    shape, is_fortran, dtype = np.lib.format.read_array_header_1_0(file)
    return shape, dtype, "F" if is_fortran else "C"


@kernel
def _to_hundredths(values: Floats) -> NDArray[np.int16]:
    counts, largest = np.empty(values.size, np.int16), np.float32(_LARGEST)
    for i in range(values.size):
        count = np.rint(values[i] * np.float32(100))
        count = count if count > -largest else -largest
        count = count if count < largest else largest
        count = np.float32(_NO_ECHO) if values[i] == NO_ECHO else count
        counts[i] = np.int32(count if values[i] == values[i] else np.float32(_NO_DATA))
    return counts


def _from_hundredths(counts: NDArray[np.int16]) -> Floats:
    values = counts.astype(np.float32) / np.float32(100)
    values[counts == _NO_DATA], values[counts == _NO_ECHO] = NO_DATA, NO_ECHO
    return values
