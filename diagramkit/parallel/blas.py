"""This module holds linear algebra to one thread. The matrices are small, and results then do not depend on the cores.

threadpoolctl finds the libraries and sets their threads. Its `threadpool_limits` alone is not enough, as version 3.8
shows. When two threads overlap, the first to leave lifts the limit of the other. A limit that the user has set in
another thread prevails over ours. And scipy's BLAS stays unlimited if it loads inside the block.
"""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import numpy as np
import threadpoolctl
from threadpoolctl import ThreadpoolController

ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
"""A library reads these variables as it loads. Apple's Accelerate can be limited in no other way."""

_MOST_THREADS: dict[str, int] = {}
"""This holds the highest setting that each library has been seen to have."""


class _Limit:
    """A limit is shared by its callers. The first saves the settings of the libraries, and the last restores them."""

    def __init__(self, *, per_thread: bool) -> None:
        self._per_thread = per_thread
        self.callers: set[object] = set()
        self._threads: dict[str, int] = {}

    def enter(self, caller: object) -> None:
        if not self.callers:
            self._threads = {library.filepath: library.num_threads for library in self._covered()}
        self.callers.add(caller)
        for library in self._covered():
            _set_threads(library, 1)

    def leave(self, caller: object) -> None:
        last = self.callers == {caller}
        self.callers.discard(caller)
        if last:
            usual = max(filter(None, self._threads.values()), default=os.cpu_count() or 1)
            for library in self._covered():
                if (threads := self._threads.get(library.filepath) or usual) > 1:
                    _set_threads(library, threads)

    def _covered(self) -> list[Any]:
        return [library for library in _libraries(len(sys.modules)) if _is_per_thread(library) == self._per_thread]


class _ThreadLimit(threading.local):
    """Each thread has a limit of its own, for the libraries whose setting holds for one thread."""

    def __init__(self) -> None:
        self.limit = _Limit(per_thread=True)


class _Limits:
    """The environment and some libraries have one setting for the process, and others one for each thread."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._shared, self._thread = _Limit(per_thread=False), _ThreadLimit()
        self._environment: dict[str, str] = {}

    def enter(self, caller: object) -> None:
        with self._lock:
            if not self._shared.callers:
                self._environment = {name: os.environ[name] for name in ONE_THREAD if name in os.environ}
            self._thread.limit.enter(caller)  # First, since the setting of a BLAS can change that of its OpenMP.
            self._shared.enter(caller)
            os.environ.update(ONE_THREAD)  # For scipy's own BLAS, which may load in the middle of the work.

    def leave(self, caller: object) -> None:
        with self._lock:
            if self._shared.callers == {caller}:
                for name in ONE_THREAD:
                    os.environ.pop(name, None)
                os.environ.update(self._environment)
            self._shared.leave(caller)
            self._thread.limit.leave(caller)


_LIMITS = _Limits()


@contextmanager
def one_core() -> Iterator[None]:
    """Run a block with one BLAS thread and no warnings from numpy. Blocks may nest, and may overlap in several threads.

    Underflow in the far tails of a spectrum is harmless, and results are checked to be finite at the end.
    """
    caller = object()
    try:
        _LIMITS.enter(caller)
        with np.errstate(all="ignore"):
            yield
    finally:
        _LIMITS.leave(caller)


def threads_that_yield_to_fork() -> int:
    """Count the threads that OpenBLAS keeps waiting, whatever its limit is now. It ends them itself before a fork."""
    return sum(
        max(_MOST_THREADS.get(library.filepath, 1), library.num_threads or 1) - 1
        for library in _libraries(len(sys.modules))
        if library.internal_api == "openblas" and library.threading_layer == "pthreads"
    )


@lru_cache(maxsize=1)
def _libraries(modules: int) -> list[Any]:
    """Find the loaded libraries.

    That takes milliseconds, so it is repeated only when the number of `modules` has changed.
    """
    return list(ThreadpoolController().lib_controllers)


def _is_per_thread(library: Any) -> bool:
    """Return whether the library's setting holds only for the thread that makes it.

    That is so for OpenMP, but for Microsoft's. It is so for MKL and an OpenBLAS on OpenMP if threadpoolctl is 3.7 or
    later. Earlier versions call `MKL_Set_Num_Threads` and `openblas_set_num_threads`, which hold for the process.
    """
    if library.internal_api == "mkl" or (library.internal_api == "openblas" and library.threading_layer == "openmp"):
        return tuple(map(int, threadpoolctl.__version__.split(".")[:2])) >= (3, 7)
    return bool(library.internal_api == "openmp" and library.prefix != "vcomp")


def _set_threads(library: Any, threads: int) -> None:
    if (before := library.num_threads) != threads:
        _MOST_THREADS[library.filepath] = max(_MOST_THREADS.get(library.filepath, 1), before or 1, threads)
        # Newer threadpoolctl obeys only the thread that last set a limit: the user's before this, and ours after it.
        release = getattr(library, "clear_controlling_thread", lambda force: None)
        release(force=True)
        library.set_num_threads(threads)
        release(force=True)
