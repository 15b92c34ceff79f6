"""How every kernel is compiled.

Kernels release the GIL, so threads scale. None uses `parallel`, which does not survive a fork, or `fastmath`,
which loses NaN and would let two machines differ in their sums.
"""

import atexit
import hashlib
import logging
import os
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event

from processing.heap import keep_freed_memory

Function = TypeVar("Function", bound=Callable[..., Any])

_KERNELS_SOURCE = (
    "kernels.py",
    "lanes.py",
    "mesh.py",
    "sweep.py",
    "primary/*.py",
    "composite/*.py",
    "formats/product_file.py",
)

log = logging.getLogger(__name__)


def _cache_folder() -> str:
    """A writable folder for this exact source.

    numba notices a change only in a cached function's own file, and would go on running old code after a
    change to a step that the function calls.
    """
    source = hashlib.sha256()
    here = Path(__file__).parent
    for pattern in _KERNELS_SOURCE:
        for path in sorted(here.glob(pattern)):
            source.update(path.read_bytes())
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("amagumo")
    folder = Path(root, f"kernels-{source.hexdigest()[:16]}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        log.warning("%s is not writable, so every start compiles. Set NUMBA_CACHE_DIR.", root)
        scratch = tempfile.mkdtemp(prefix="amagumo-kernels-")
        atexit.register(shutil.rmtree, scratch, ignore_errors=True)
        return scratch
    return str(folder)


class _CompileNotice(event.Listener):
    said = False

    def on_start(self, _event: object) -> None:
        if not self.said:
            self.said = True
            log.info("Compiling the processing kernels. This takes about half a minute, once.")

    def on_end(self, _event: object) -> None:
        pass


keep_freed_memory()
_CACHE = _cache_folder()
event.register("numba:compile", _CompileNotice())


def kernel(function: Function) -> Function:
    return _compiled(function, forceinline=False)


def inlined(function: Function) -> Function:
    """A kernel called for every gate or cell. It counts no references to arrays, and so can make none."""
    return _compiled(function, forceinline=True)


def _compiled(function: Function, *, forceinline: bool) -> Function:
    # numba reads the folder as it decorates; other libraries' kernels keep their own.
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _CACHE
    try:
        compile_lazily = numba.njit(
            nogil=True, cache=True, error_model="numpy", forceinline=forceinline, _nrt=not forceinline
        )
        return cast(Function, compile_lazily(function))
    finally:
        numba.config.CACHE_DIR = usual
