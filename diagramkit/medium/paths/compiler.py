"""This module compiles the inner loops with numba, and keeps their machine code on disk.

No other module imports numba, and none that uses this one is loaded before photons are due.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from diagramkit.errors import from_extra
from diagramkit.files.writing import draft_beside
from diagramkit.fingerprint import fingerprint_of

with from_extra("paths", "The Monte Carlo of photon paths"):
    import numba
    from numba.core import caching, serialize

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"nsz", "arcp", "contract"}}
_INNER: dict[str, Any] = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_SOURCE = fingerprint_of(Path(__file__).parent)
"""This hash covers all the code that is compiled. numba itself notices a change only in an entry point's file."""
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def compiled(function: F) -> F:
    """Compile a function that only compiled code calls, and that makes no array, so that it counts no references.

    It is inlined, since a call would copy all the tables' descriptors.
    """
    return cast(F, numba.njit(function, **_INNER, **_OPTIONS))


def entry_point(function: F) -> F:
    """Compile a function that Python calls. It is kept on disk, and lets a worker's other thread run meanwhile."""
    dispatcher: Any = numba.njit(function, nogil=True, **_OPTIONS)
    with suppress(RuntimeError):  # No folder can be written.
        dispatcher._cache = _Cache(function)  # type: ignore[no-untyped-call]
    return cast(F, dispatcher)


class _Cache(caching.FunctionCache):
    """This cache keeps machine code in numba's folder, in one file whose name stands for all that it depends on.

    numba's own cache saves an index first and the code after it, under a name that it uses again. If the disk is full
    in between, the new index leads to the old code. It also runs a damaged file, so ours starts with a checksum.
    """

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Return the stored code. Without a sound file return None, so that numba compiles."""
        target_context.refresh()
        try:
            stored = self._file(sig, target_context.codegen()).read_bytes()
        except OSError:
            return None
        checksum, code = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        if checksum != hashlib.sha256(code).digest():
            return None
        return self._impl.rebuild(target_context, pickle.loads(code))

    def save_overload(self, sig: Any, data: Any) -> None:
        """Store the code, and remove that of other sources. If nothing can be written, the next run compiles again."""
        file = self._file(sig, data.codegen)
        code = serialize.dumps(self._impl.reduce(data))
        with suppress(OSError):
            for other in file.parent.glob(f"{self._py_func.__name__}-*.code"):
                if _SOURCE not in other.name:
                    other.unlink()
        draft = draft_beside(file)
        with suppress(OSError):
            try:
                draft.write_bytes(hashlib.sha256(code).digest() + code)
                draft.replace(file)
            finally:
                draft.unlink(missing_ok=True)

    def _file(self, signature: Any, codegen: Any) -> Path:
        """Return the file of the code. Different processors and different versions may share its folder."""
        setting = signature, codegen.magic_tuple(), sys.version, numba.__version__, np.__version__
        digest = hashlib.sha256(str(setting).encode()).hexdigest()[:16]
        return Path(self.cache_path) / f"{self._py_func.__name__}-{_SOURCE}-{digest}.code"
