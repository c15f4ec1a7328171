"""An executor on a Dask cluster, all of whose machines must run this version of diagramkit."""

import pickle
import pkgutil
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from diagramkit.errors import DiagramkitError, InputError, from_extra, quoted
from diagramkit.version import VERSION

if TYPE_CHECKING:
    from distributed import Client

T = TypeVar("T")

_TIMEOUT = 10  # seconds


def connect(address: str) -> "Client":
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
    """A Dask client or its executor, with checks and clear errors. Anything else stays as it is."""
    distributed = sys.modules.get("distributed")
    if distributed is None or not isinstance(given, distributed.Client | distributed.cfexecutor.ClientExecutor):
        yield given
        return
    try:
        if isinstance(given, distributed.Client):
            given.run_on_scheduler(_guarded("the scheduler", bool))
            given = given.get_executor(pure=False)
        yield _GuardedExecutor(given)
    except ImportError as error:
        raise DiagramkitError(
            f"Dask: {error}. Install diagramkit {VERSION} on every machine, and restart the cluster."
        ) from None
    except (distributed.KilledWorker, distributed.comm.CommClosedError, CancelledError) as error:
        raise DiagramkitError(
            f"Dask: the cluster did not finish a task ({error!r}). Check that its scheduler runs and its workers "
            "have enough memory, and run the same command again."
        ) from None


class _GuardedExecutor(Executor):
    """Each task checks its own worker, since workers may join at any time."""

    def __init__(self, executor: Executor) -> None:
        self._executor = executor

    def submit(self, function: Callable[..., T], /, *arguments: Any, **keywords: Any) -> Future[T]:
        return self._executor.submit(_guarded("a worker", partial(function, *arguments, **keywords)))


def _guarded(machine: str, call: Callable[[], T]) -> Callable[[], T]:
    """`call`, preceded by a check of the version where it runs.

    Dask sends a nested function with its code, and this one names nothing of the package until the check has passed.
    So it can be read, and can complain, on a machine without diagramkit.
    """
    packed = pickle.dumps(call)

    def diagramkit_task() -> Any:
        try:
            version = pkgutil.resolve_name("diagramkit.version:VERSION")
        except (ImportError, AttributeError):
            raise ImportError(f"{machine} has no diagramkit") from None
        if version != VERSION:
            raise ImportError(f"{machine} has diagramkit {version}")
        return pickle.loads(packed)()

    return diagramkit_task
