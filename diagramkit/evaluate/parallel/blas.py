"""Holding linear algebra to one thread: the matrices are small, and results then do not depend on the cores."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
"""What a library reads from the environment as it loads. Apple's Accelerate can be limited in no other way."""


class _Limit:
    """The limit belongs to the process, so the first caller saves the user's settings and the last restores them."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._callers: set[object] = set()
        self._threads: dict[str, int] = {}
        self._environment: dict[str, str] = {}

    def enter(self, caller: object) -> None:
        with self._lock:
            libraries = _libraries(len(sys.modules))
            if not self._callers:
                self._threads = {library.filepath: library.num_threads for library in libraries}
                self._environment = {name: os.environ[name] for name in ONE_THREAD if name in os.environ}
            self._callers.add(caller)
            os.environ.update(ONE_THREAD)  # For scipy's own BLAS, which may load in the middle of the work.
            for library in libraries:
                _set_threads(library, 1)

    def leave(self, caller: object) -> None:
        with self._lock:
            last = self._callers == {caller}
            self._callers.discard(caller)
            if last:
                for name in ONE_THREAD:
                    os.environ.pop(name, None)
                os.environ.update(self._environment)
                usual = max(filter(None, self._threads.values()), default=os.cpu_count() or 1)
                for library in _libraries(len(sys.modules)):
                    _set_threads(library, self._threads.get(library.filepath) or usual)


_LIMIT = _Limit()


@contextmanager
def one_core() -> Iterator[None]:
    """One BLAS thread, and no warnings from numpy. Blocks may nest, and may overlap in several threads.

    Underflow in the far tails of a spectrum is harmless, and results are checked to be finite at the end.
    """
    caller = object()
    try:
        _LIMIT.enter(caller)
        with np.errstate(all="ignore"):
            yield
    finally:
        _LIMIT.leave(caller)


@lru_cache(maxsize=1)
def _libraries(modules: int) -> list[Any]:
    """The search takes milliseconds, so it is repeated only when the number of imported `modules` has changed."""
    return list(ThreadpoolController().lib_controllers)


def _set_threads(library: Any, threads: int) -> None:
    if library.num_threads != threads:
        library.set_num_threads(threads)
        # Newer threadpoolctl would from now on ignore every thread but this one.
        if hasattr(library, "clear_controlling_thread"):
            library.clear_controlling_thread()
