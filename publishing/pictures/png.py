"""RGB pictures as PNG.

Pillow tries each of PNG's filters on every row, and packs with zlib. Maps and graphs have few colours, so
they pack as well with no filter, and with ISA-L that takes a third of the time.
"""

import struct

import numpy as np
from isal import isal_zlib
from PIL import Image

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_BITS, _RGB = 8, 2


def as_png(picture: Image.Image) -> bytes:
    head = struct.pack(">IIBBxxx", *picture.size, _BITS, _RGB)
    rows = np.frombuffer(picture.tobytes("raw", "RGB"), np.uint8).reshape(picture.height, -1)
    unfiltered = np.pad(rows, ((0, 0), (1, 0)))  # each row begins with the number of its filter
    chunks = b"IHDR" + head, b"IDAT" + isal_zlib.compress(unfiltered.data, 2), b"IEND"
    return _SIGNATURE + b"".join(
        (len(chunk) - 4).to_bytes(4) + chunk + isal_zlib.crc32(chunk).to_bytes(4) for chunk in chunks
    )
