"""numba, for the inner loops. No other module imports it, and none that uses this one loads before photons are due."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

from diagramkit.errors import from_extra

with from_extra("paths", "The Monte Carlo of photon paths"):
    import numba

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"nsz", "arcp", "contract"}}
_INNER: dict[str, Any] = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def compiled(function: F) -> F:
    """For a function that only compiled code calls, and that makes no array, so that it need not count references.

    It is inlined, since a call would copy all the tables' descriptors.
    """
    return cast(F, numba.njit(function, **_INNER, **_OPTIONS))


def entry_point(function: F) -> F:
    """For the function that Python calls. It is kept on disk, and lets a worker's other thread run meanwhile."""
    try:
        return cast(F, numba.njit(function, cache=True, nogil=True, **_OPTIONS))
    except RuntimeError:  # No folder can be written.
        return cast(F, numba.njit(function, nogil=True, **_OPTIONS))


def fingerprint() -> int:
    """That of this package's source. numba notices a change only in the file of an entry point, or in its closure."""
    source = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    return int(hashlib.sha256(source).hexdigest()[:15], 16)
