"""How every kernel is compiled.

Kernels release the GIL, so threads scale. None uses `parallel`, which does not survive a fork, or `fastmath`,
which loses NaN and would let two machines differ in their sums.
"""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from processing.kernels.heap import keep_freed_memory

Function = TypeVar("Function", bound=Callable[..., Any])

_LOCATOR = "processing.kernels.cache.Locator"

log = logging.getLogger(__name__)


class _CompileNotice(event.Listener):
    said = False

    def on_start(self, _event: object) -> None:
        if not self.said:
            self.said = True
            log.info("Compiling the processing kernels. This takes about a minute, once.")

    def on_end(self, _event: object) -> None:
        pass


keep_freed_memory()
event.register("numba:compile", _CompileNotice())


def kernel(function: Function) -> Function:
    return _compiled(function, forceinline=False)


def inlined(function: Function) -> Function:
    """A kernel called for every gate or cell. It counts no references to arrays, and so can make none."""
    return _compiled(function, forceinline=True)


def _compiled(function: Function, *, forceinline: bool) -> Function:
    # numba reads the locator as it decorates; other libraries' kernels keep their own.
    usual, numba.config.CACHE_LOCATOR_CLASSES = numba.config.CACHE_LOCATOR_CLASSES, _LOCATOR
    try:
        compile_lazily = numba.njit(
            nogil=True, cache=True, error_model="numpy", forceinline=forceinline, _nrt=not forceinline
        )
        return cast(Function, compile_lazily(function))
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = usual
