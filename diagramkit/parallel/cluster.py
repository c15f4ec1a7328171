"""This module makes an executor of a Dask cluster, whose machines must all run the same Python and diagramkit."""

import inspect
import pickle
import platform
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from diagramkit.errors import DiagramkitError, InputError, MissingExtraError, from_extra, quoted
from diagramkit.fingerprint import FINGERPRINT
from diagramkit.parallel import remote
from diagramkit.version import VERSION

if TYPE_CHECKING:
    from distributed import Client

T = TypeVar("T")

_TIMEOUT = 10  # seconds
_PYTHON = list(platform.python_version_tuple()[:2])
_REMOTE_SOURCE = inspect.getsource(remote)


def connect(address: str) -> "Client":
    """Return a client of the Dask scheduler at this address, or raise an InputError."""
    with from_extra("dask", "`scheduler`"):
        import distributed
    advice = "The address of a running Dask scheduler is needed, such as tcp://127.0.0.1:8786."
    if not address.strip():
        raise InputError(f"scheduler: {advice}")
    try:
        return distributed.Client(address, timeout=_TIMEOUT, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"scheduler: no connection to {quoted(address)} ({error}). {advice}") from None


@contextmanager
def as_executor(given: Any) -> Iterator[Executor | None]:
    """Wrap a Dask client or its executor in checks and clear errors. Anything else is yielded as it is."""
    distributed = sys.modules.get("distributed")
    if distributed is None or not isinstance(given, distributed.Client | distributed.cfexecutor.ClientExecutor):
        yield given
        return
    try:
        if isinstance(given, distributed.Client):
            _check_pythons(given)
            given.run_on_scheduler(_guarded("the scheduler", bool))
            given = given.get_executor(pure=False)
        yield _GuardedExecutor(given)
    except MissingExtraError:
        raise
    except ImportError as error:
        raise DiagramkitError(f"Dask: {error}") from None
    except (distributed.KilledWorker, distributed.comm.CommClosedError, CancelledError) as error:
        raise DiagramkitError(
            f"Dask: the cluster did not finish a task ({error!r}). Check that its scheduler runs and its workers "
            "have enough memory, and run the same command again."
        ) from None


class _GuardedExecutor(Executor):
    """This executor makes each task check its own worker, since workers may join at any time."""

    def __init__(self, executor: Executor) -> None:
        self._executor = executor

    def submit(self, function: Callable[..., T], /, *arguments: Any, **keywords: Any) -> Future[T]:
        return self._executor.submit(_guarded("a worker", partial(function, *arguments, **keywords)))


def _check_pythons(client: "Client") -> None:
    """Refuse a cluster with another Python. Dask answers this itself, so nothing unreadable is sent there."""
    versions: Any = client.get_versions()
    machines = {"the scheduler": versions["scheduler"]}
    machines |= {f"the worker {address}": found for address, found in versions["workers"].items()}
    for machine, found in machines.items():
        if (python := found["host"]["python"].split(".")[:2]) != _PYTHON:
            raise DiagramkitError(
                f"Dask: {machine} has Python {'.'.join(python)}. "
                f"Use Python {'.'.join(_PYTHON)} on every machine, and restart the cluster."
            )


def _guarded(role: str, call: Callable[[], T]) -> Callable[[], T]:
    """Return `call`, preceded by the checks of `remote`. Its pickle holds only text, bytes and built-ins."""
    scope = {"source": _REMOTE_SOURCE, "arguments": (role, _PYTHON, VERSION, FINGERPRINT, pickle.dumps(call))}
    return partial(eval, "exec(source, globals()) or run_checked(*arguments)", scope)
