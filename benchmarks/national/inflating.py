"""The unit of the national measures: the processor time to read and inflate one minute's files."""

import time
from collections.abc import Sequence
from pathlib import Path

from isal import isal_zlib


def inflate_s(files: Sequence[Path]) -> float:
    began_s = time.thread_time()
    for path in files:
        isal_zlib.decompress(path.read_bytes(), 31, 16 << 20)
    return time.thread_time() - began_s
